"""Compiled search over a shop's schedules."""
