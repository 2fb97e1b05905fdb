"""Searches for the shortest schedule, in shops plain enough to be a graph of precedences."""
