"""Production and maintenance plans."""
