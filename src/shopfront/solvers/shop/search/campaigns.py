"""Annealing along the front: which way to aim, from where, and how hot.

A *sweep* cools one solution while its aim swings from end to end of the front, so that what it learns about the
sequence serves every point. *Polishing* then starts again from single points, briefly and cold. Heat is stated as the
share of uphill moves that are taken, which means the same in every shop.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from shopfront.solvers.shop.search.annealing import Annealer
from shopfront.solvers.shop.search.lane import Lane, Stretch, Vector
from shopfront.solvers.shop.search.records import Genes

LEAN = 3.5  # at an end of the front, the logarithm of the ratio of the weights
OVERLAP = 1.2  # of neighbouring lanes' parts: a solution lags behind its aim, which would leave a gap between them
SWINGS = 4
COOLING = 14  # a sweep's first heat over its last
QUENCHES = 8  # per swing: a copy is cooled fast, to see what the sweep's present region holds
QUENCH_SHARE = 0.2
IDLE_DISCOUNT = 0.6  # early in a sweep: no single operation pays for leaving a machine on until the next night
POLISH_HEAT, FROZEN = 0.01, 0.001
SWEEP_SHARE = 0.85
FIRST_ROUND = 0.04  # of the budget: a short round gives a good front early, and the scales for the long one
LONGEST_ROUND = 300  # trials, times the square of the number of operations; a small shop gains more by starting anew
SMALL = 60  # operations: each lane covers the whole front, since the prover may take most of another's time


def anneal_front(lane: Lane) -> Iterator[None]:
    annealer, run, size = Annealer(lane), lane.run, len(lane.shop.operations)
    until, trials, affordable = run.spent() + FIRST_ROUND, 30.0 * size * size + 2000, 100.0 * size
    for turn in itertools.count(lane.number):
        began = run.spent()
        sweep = Stretch(run, began + SWEEP_SHARE * (until - began), trials)
        # The more trials each operation gets, the more can be melted and still set again.
        heat = float(np.clip(0.04 * (min(affordable, trials) / size / 1000) ** 0.4, 0.005, 0.18))
        yield from _sweep(lane, annealer, sweep, _waypoints(lane, turn), heat)
        pace = (sweep.made + 1) / max(run.spent() - began, 1e-9)
        polishes = 6 * lane.objectives
        for left in range(polishes, 0, -1):
            stretch = Stretch(run, run.spent() + (until - run.spent()) / left, trials / polishes / 5)
            weights, caps = _polishing_aim(lane)
            yield from _cool(annealer, lane.best_for(weights, caps), weights, stretch, POLISH_HEAT, caps)
        until, affordable = 1.0, pace * (1 - run.spent())
        trials = min(3 * trials, LONGEST_ROUND * size * size + 20_000)
        if affordable < 8 * trials:  # one long round does better than two short ones
            trials = max(trials, 2 * affordable)


def _waypoints(lane: Lane, turn: int) -> Vector:
    """Logarithms of weights. With two objectives, each lane swings over its own part of the front."""
    count = 1 + SWINGS * max(1, lane.objectives - 1)
    if lane.objectives != 2:
        return 0.75 * lane.random.uniform(-LEAN, LEAN, (count, lane.objectives))
    parts = lane.count if len(lane.shop.operations) > SMALL else 1
    ends = LEAN * (2 * (turn % parts + np.array([0, 1])) / parts - 1)
    ends = np.clip(ends + np.array([-OVERLAP, OVERLAP]), -LEAN, LEAN)
    swings = np.resize(lane.random.permutation(ends), count)
    swings[0] = ends.mean()
    return np.column_stack((swings / 2, -swings / 2))


def _weights(lane: Lane, logarithms: Vector) -> Vector:
    preference = np.exp(logarithms)
    return np.asarray(preference / preference.sum() * lane.scale())


def _sweep(lane: Lane, annealer: Annealer, stretch: Stretch, waypoints: Vector, heat: float) -> Iterator[None]:
    genes, legs, quenched = lane.best_for(_weights(lane, waypoints[0])), len(waypoints) - 1, 0
    while True:
        progress = min(stretch.progress(), 0.999)
        leg, part = divmod(progress * legs, 1)
        weights = _weights(lane, (1 - part) * waypoints[int(leg)] + part * waypoints[int(leg) + 1])
        uphill_share = heat / COOLING**progress
        if int(progress * legs * QUENCHES) > quenched:
            quenched, share = int(progress * legs * QUENCHES), QUENCH_SHARE / (legs * QUENCHES)
            quench = Stretch(lane.run, lane.run.spent() + share * stretch.share, share * stretch.trials)
            temperature = annealer.temperature
            yield from _cool(annealer, genes.copy(), weights, quench, uphill_share / 2)
            annealer.temperature = temperature
            stretch.made += quench.made
        discount = IDLE_DISCOUNT * min(1, max(0, 2 - 4 * progress))
        stretch.made += annealer.chunk(genes, weights, uphill_share, stretch.trials / (legs * QUENCHES), None, discount)
        yield
        if stretch.is_over():
            return


def _cool(
    annealer: Annealer, genes: Genes, weights: Vector, stretch: Stretch, heat: float, caps: Vector | None = None
) -> Iterator[None]:
    while not stretch.is_over():
        uphill_share = heat * (FROZEN / heat) ** stretch.progress()
        stretch.made += annealer.chunk(genes, weights, uphill_share, stretch.trials / 3, caps)
        yield


def _polishing_aim(lane: Lane) -> tuple[Vector, Vector | None]:
    """Weights, and half of the time a cap on one objective: no weighted sum reaches a hollow of the front."""
    random, values = lane.random, lane.known_values()
    weights = _weights(lane, 0.8 * random.uniform(-LEAN, LEAN, lane.objectives))
    if lane.objectives == 1 or not len(values) or random.random() < 0.5:
        return weights, None
    caps, capped, scale = np.full(lane.objectives, np.inf), random.integers(lane.objectives), lane.scale()
    caps[capped] = values[(values @ weights).argmin(), capped] + random.normal(0, 0.05) / scale[capped]
    if lane.objectives == 2:
        ordered = values[np.lexsort(values.T[::-1])]
        ordered = ordered[ordered[:, 1] <= np.minimum.accumulate(ordered[:, 1])]
        sides = np.abs(np.diff(ordered, axis=0)) * scale
        if (areas := sides.prod(axis=1)).sum() > 0:
            gap = random.choice(len(areas), p=areas / areas.sum())
            weights = sides[gap, ::-1] / sides[gap].sum() * scale
            caps[capped] = ordered[gap : gap + 2, capped].mean()
    weights[capped] /= 2
    return weights, caps
