"""Helpers that tests and benchmarks share: real processes, real servers and requests of known behaviour."""
