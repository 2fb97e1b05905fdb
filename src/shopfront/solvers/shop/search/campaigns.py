"""Annealing along the front: which way to aim, from where, and how hot."""

import os
from collections.abc import Iterator

import numpy as np

from shopfront.solvers.shop.search.annealing import Annealer
from shopfront.solvers.shop.search.lane import Lane, Vector

def P(name, default):
    return float(os.environ.get(name, default))


def pref(x):
    x = 1 / (1 + np.exp(-P("RANGE", 3.5) * (2 * x - 1)))
    return np.array([x, 1 - x])


def anneal_front(lane: Lane) -> Iterator[None]:
    annealer = Annealer(lane)
    size = len(lane.shop.operations)
    hot, cold = P("HOT", 0.06), P("COLD", 0.003)
    began = lane.run.spent()
    end = P("END", 0.8)
    if lane.objectives == 2 and P("MODE", 0) == 1:
        genes = lane.best_for(pref(0.5) * lane.scale())
        while (p := (lane.run.spent() - began) / (end - began)) < 1:
            x = abs((0.5 + p * P("NS", 4)) % 2 - 1)
            annealer.chunk(genes, pref(x) * lane.scale(), hot * (cold / hot) ** p, 10**9)
            yield
    if lane.objectives == 2 and P("MODE", 0) == 2:
        k = int(P("K", 4))
        for i in range(k):
            yield from _cool(lane, annealer, pref((i + 0.5) / k), hot, cold, 10**9, (end - began) / k)
    if lane.objectives == 2 and P("MODE", 0) == 3:
        chains = [lane.best_for(pref(0.5) * lane.scale())]
        levels = int(P("K", 4))
        for level in range(levels):
            for i, genes in enumerate(chains):
                b = began + (end - began) * (level + i / len(chains)) / levels
                while (p := (lane.run.spent() - b) / ((end - began) / levels / len(chains))) < 1:
                    annealer.chunk(genes, pref((i + 0.5) / len(chains)) * lane.scale(), hot * (cold / hot) ** ((level + p) / levels), 10**9)
                    yield
            chains = [g.copy() for g in chains for _ in range(2)]
    while True:
        preference = pref(lane.random.random()) if lane.objectives == 2 else lane.random.dirichlet(np.full(lane.objectives, 0.6)) + 1e-3
        yield from _cool(lane, annealer, preference, P("PH", 0.01), P("PC", 0.001), 10**9, P("PS", 0.01))


def _cool(lane: Lane, annealer: Annealer, preference: Vector, hot: float, cold: float, trials: int, share: float) -> Iterator[None]:
    weights = preference * lane.scale()
    genes = lane.best_for(weights)
    began, made, progress = lane.run.spent(), 0, 0.0
    while progress < 1:
        made += annealer.chunk(genes, weights, hot * (cold / hot) ** progress, trials // 10 + 1)
        progress = max(made / trials, (lane.run.spent() - began) / share)
        yield
