"""Dominance, the archive, indicators and choosing a point."""
