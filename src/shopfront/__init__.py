"""Pareto fronts for factory schedules and production plans."""
