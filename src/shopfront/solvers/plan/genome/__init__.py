"""The matrix chromosome of plans, with its operators and its compiled repair."""
