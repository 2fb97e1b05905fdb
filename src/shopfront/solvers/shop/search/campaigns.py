"""Annealing along the front: which way to aim, from where, and how hot."""

import os
from collections.abc import Iterator

import numpy as np

from shopfront.solvers.shop.search.annealing import Annealer
from shopfront.solvers.shop.search.lane import Lane, Vector


def P(name, default):
    return float(os.environ.get(name, default))


def anneal_front(lane: Lane) -> Iterator[None]:
    annealer = Annealer(lane)
    size = len(lane.shop.operations)
    most_trials = 200 * size
    while True:
        preference = lane.random.dirichlet(np.full(lane.objectives, 0.6)) + 1e-3
        yield from _cool(lane, annealer, preference, 0.05, 0.002, most_trials, 0.05)
        most_trials = min(int(most_trials * 1.1), 100 * size * size)


def _cool(
    lane: Lane, annealer: Annealer, preference: Vector, hot: float, cold: float, trials: int, share: float
) -> Iterator[None]:
    weights = preference * lane.scale()
    genes = lane.best_for(weights)
    began, made, progress = lane.run.spent(), 0, 0.0
    while progress < 1:
        made += annealer.chunk(genes, weights, hot * (cold / hot) ** progress, trials // 10 + 1)
        progress = max(made / trials, (lane.run.spent() - began) / share)
        yield
