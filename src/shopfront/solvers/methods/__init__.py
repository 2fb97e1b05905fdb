"""Algorithms, written once against the problem interface."""
