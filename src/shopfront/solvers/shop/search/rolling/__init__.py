"""Annealing with a rolling horizon: a trial decodes a short way past its change; shadow prices stand for the rest."""
