"""Rolling-horizon annealing along the front.

Each of a few chains cools while its *place* on the front swings to and fro, and so leaves points all along its part.
A place gives each objective a share. The chain's weights grow on the objective in which it falls short of its place:
they are the slope of a smooth Chebyshev function. *Polishing* then visits place after place, briefly and cold.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from shopfront.solvers.shop.decoder.chromosome import Chromosome
from shopfront.solvers.shop.search.rolling.annealer import RollingAnnealer
from shopfront.solvers.shop.search.specialists.cooling import between
from shopfront.solvers.shop.search.thread import Budget, SearchThread, Vector

LEAN = 4.5  # at an end of the front, the logarithm of the ratio of the weights
SMOOTHING = 0.2  # the shortfall, in ranges of an objective, that raises its weight e-fold
DAMPING = 0.1  # how much of the way to their aim the weights go in a pass. With more they oscillate
CHAINS = 2  # on each thread
OVERLAP = 0.25  # of a chain's part, at each end
SWINGS = 3
CHUNKS_PER_SCALING = 8

# Heat is a share of what a typical duration of a machine's time costs. The more trials an operation gets, the more can
# be melted and still set again.
HEAT, AT_TRIALS, HEAT_POWER, MOST_HEAT = 0.12, 250, 0.45, 0.7
COLD, FROZEN = 0.008, 0.003
POLISH_SHARE, POLISHES = 0.15, 12
FIRST_ROUND = 0.08  # of the budget: a short round gives a good front early, and the pace for the long one
FIRST_TRIALS = 50  # for each operation: what the first round's heat counts on
LONGEST_ROUND = 3000  # trials, times the square of the number of operations; a small shop gains more by starting anew


def roll_front(thread: SearchThread) -> Iterator[None]:
    run, size = thread.run, len(thread.shop.operations)
    annealers = [RollingAnnealer(thread) for _ in range(CHAINS if thread.objectives > 1 else 1)]
    until, trials = run.spent() + FIRST_ROUND, LONGEST_ROUND * size * size
    affordable = float(FIRST_TRIALS * size * len(annealers))
    while True:
        began = run.spent()
        budget = Budget(run, began + (1 - POLISH_SHARE) * (until - began), trials)
        heat = min(HEAT * (min(affordable, trials) / len(annealers) / size / AT_TRIALS) ** HEAT_POWER, MOST_HEAT)
        sweeps = [
            _sweep(thread, annealer, _places(thread, part, len(annealers), SWINGS), budget, (max(heat, COLD), COLD))
            for part, annealer in enumerate(annealers)
        ]
        for _ in zip(*sweeps, strict=False):
            yield
        pace = (budget.made + 1) / max(run.spent() - began, 1e-9)
        polishes = POLISHES if thread.objectives > 1 else 1
        for part in range(polishes):
            share = (until - run.spent()) / (polishes - part)
            budget = Budget(run, run.spent() + share, POLISH_SHARE * trials / polishes)
            yield from _sweep(thread, annealers[0], _places(thread, part, polishes, 1), budget, (COLD, FROZEN))
        until, affordable = 1.0, pace * (1 - run.spent())


def _places(thread: SearchThread, part: int, parts: int, swings: int) -> Vector:
    """To pass through in turn. With two objectives they go from the middle of one part of the front to its ends."""
    if thread.objectives != 2:
        return thread.random.dirichlet(np.full(thread.objectives, 0.5), 1 + swings)
    ends = np.resize(thread.random.permutation([-OVERLAP, 1 + OVERLAP]), swings)
    shares = (part * thread.count + thread.number + np.append(0.5, ends)) / (parts * thread.count)
    return np.column_stack((shares, 1 - shares))


def _sweep(
    thread: SearchThread, annealer: RollingAnnealer, places: Vector, budget: Budget, heats: tuple[float, float]
) -> Iterator[None]:
    """Cool the known schedule that is nearest the first place."""
    chromosome, leans = _start(thread, places[0])
    annealer.start_from(chromosome)
    for chunk in itertools.count():
        if chunk % CHUNKS_PER_SCALING == 0:
            scale, ideal = thread.scale(), thread.known_values().min(axis=0)
        progress = min(budget.progress(), 0.999)
        made = annealer.chunk(_weights(leans) * scale, between(heats, progress), budget.trials / (10 * len(places)))
        budget.made += made
        leg, part = divmod(progress * (len(places) - 1), 1)
        aim = _leans((annealer.values - ideal) * scale, (1 - part) * places[int(leg)] + part * places[int(leg) + 1])
        leans += DAMPING * min(made / len(chromosome.sequence), 1) * (aim - leans)
        yield
        if budget.is_over():
            return


def _start(thread: SearchThread, place: Vector) -> tuple[Chromosome, Vector]:
    """The known schedule that suits a place, and the leans under which it does. Shrinking steps settle on them."""
    values, scale, leans = thread.known_values(), thread.scale(), np.zeros(thread.objectives)
    scaled = (values - values.min(axis=0)) * scale
    for step in range(2, 22):
        leans += (_leans(scaled[(scaled @ _weights(leans)).argmin()], place) - leans) / step
    return thread.best_for(_weights(leans) * scale), leans


def _leans(scaled: Vector, place: Vector) -> Vector:
    """The logarithms of the weights for a schedule, whose values are scaled to the front's range."""
    leans = (scaled + place) / SMOOTHING + LEAN * place
    return np.asarray(np.maximum(leans - leans.max(), -LEAN - 1))


def _weights(leans: Vector) -> Vector:
    preference = np.exp(leans)
    return np.asarray(preference / preference.sum())
