"""Annealing along the front: which way to aim, from where, and how hot.

A *sweep* cools one solution while its aim swings from end to end of the front, so that what it learns about the
sequence serves every point. *Polishing* then starts again from single points, briefly and cold.
"""

import itertools
import os
from collections.abc import Iterator

import numpy as np

from shopfront.solvers.shop.search.annealing import Annealer
from shopfront.solvers.shop.search.lane import Lane, Stretch, Vector
from shopfront.solvers.shop.search.records import Genes


def P(name: str, default: float) -> float:
    return float(os.environ.get(name, default))


LEAN = 3.5  # at an end of the front, the logarithm of the ratio of the weights
SWINGS = 4
STATIONS = 8  # per swing
SWEEP_SHARE = 0.85
FIRST_ROUND = 0.1  # of the budget: a short round gives a good front early, and the scales for the long one
LONGEST_ROUND = 300  # trials, times the square of the number of operations
CHUNKS = 12  # at least, in one cooling


def anneal_front(lane: Lane) -> Iterator[None]:
    annealer, run, size = Annealer(lane), lane.run, len(lane.shop.operations)
    until, trials = run.spent() + P("FR", FIRST_ROUND), 30.0 * size * size + 2000
    expected = 100.0 * size
    for number in itertools.count(lane.number):
        began = run.spent()
        sweep = Stretch(run, began + P("SS", SWEEP_SHARE) * (until - began), trials)
        yield from _sweep(lane, annealer, sweep, number, min(expected, trials) / size)
        pace = (sweep.made + 1) / max(run.spent() - began, 1e-9)
        polishes = 6 * lane.objectives
        for left in range(polishes, 0, -1):
            stretch = Stretch(run, run.spent() + (until - run.spent()) / left, trials / polishes / 5)
            yield from _polish(lane, annealer, stretch)
        until, expected = 1.0, pace * (1 - run.spent())
        trials = min(3 * trials, LONGEST_ROUND * size * size + 20_000)
        if expected < P("LAST", 8) * trials:  # one long round does better than two short ones
            trials = max(trials, 2 * expected)


def _waypoints(lane: Lane, count: int, turn: int) -> Vector:
    """Logarithms of weights. With two objectives, each lane swings over its own part of the front."""
    if lane.objectives != 2:
        return lane.random.uniform(-LEAN / 2, LEAN / 2, (count, lane.objectives)) * 1.5
    if P("SPLIT", 1) and len(lane.shop.operations) > 60:
        ends = P("LEAN", LEAN) * (2 * (turn % lane.count + np.array([0, 1])) / lane.count - 1)
    else:
        ends = P("LEAN", LEAN) * np.array([-1, 1])
    swings = np.resize(lane.random.permutation(ends), count)
    swings[0] = ends.mean()
    return np.column_stack((swings / 2, -swings / 2))


def _weights(lane: Lane, logarithms: Vector, scale: Vector) -> Vector:
    preference = np.exp(logarithms)
    return np.asarray(preference / preference.sum() * scale)


def _sweep(lane: Lane, annealer: Annealer, stretch: Stretch, turn: int, trials_per_operation: float) -> Iterator[None]:
    waypoints = _waypoints(lane, 1 + int(P("NS", SWINGS)) * max(1, lane.objectives - 1), turn)
    genes = lane.best_for(_weights(lane, waypoints[0], lane.scale()))
    hot = P("HOT", 1) * float(np.clip(0.04 * (trials_per_operation / 1000) ** 0.4, 0.005, 0.25))
    cold = hot / P("COOL", 20)
    # Some of what a swing undoes does not grow back, so the sweep leaves solutions on its way and may pick them up.
    left: list[tuple[Vector, Genes]] = []
    station = 0
    while True:
        progress = stretch.progress()
        along = min(progress, 0.999) * (len(waypoints) - 1)
        leg, part = divmod(along, 1)
        weights = _weights(lane, (1 - part) * waypoints[int(leg)] + part * waypoints[int(leg) + 1], lane.scale())
        if int(along * STATIONS) > station and P("PICK", 1) and lane.consider(genes) == 0:
            station = int(along * STATIONS)
            left.append((lane.board.values[: lane.objectives].copy(), genes))
            genes = min(left, key=lambda each: float(each[0] @ weights))[1].copy()
        stretch.made += annealer.chunk(genes, weights, hot * (cold / hot) ** progress, stretch.trials / CHUNKS / 2)
        yield
        if stretch.is_over():
            return


def _polish(lane: Lane, annealer: Annealer, stretch: Stretch) -> Iterator[None]:
    random, scale, values = lane.random, lane.scale(), lane.known_values()
    weights, caps = _weights(lane, random.uniform(-1, 1, lane.objectives) * LEAN * 0.8, scale), None
    if lane.objectives > 1 and len(values) and random.random() < P("CAPS", 0.5):
        # No weighted sum reaches a hollow of the front. A cap just under a known point does.
        caps, capped = np.full(lane.objectives, np.inf), random.integers(lane.objectives)
        caps[capped] = values[(values @ weights).argmin(), capped] + random.normal(0, 0.05) / scale[capped]
        weights[capped] /= 2
    genes = lane.best_for(weights, caps)
    hot, cold = P("PH", 0.01), P("PC", 0.001)
    while not stretch.is_over():
        stretch.made += annealer.chunk(
            genes, weights, hot * (cold / hot) ** stretch.progress(), stretch.trials / 3, caps
        )
        yield
