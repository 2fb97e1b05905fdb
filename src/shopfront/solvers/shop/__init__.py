"""Scheduling a shop."""
