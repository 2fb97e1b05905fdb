"""Ruin and recreate along the front: the end that a planner wants most is secured first, then the rest is filled.

That end is the least lateness, or else the least of the first objective, at the least cost in the others. The first
thread keeps to it.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shopfront.solvers.shop.decoder import records as r
from shopfront.solvers.shop.search.lns.neighbourhood_search import NeighbourhoodSearch
from shopfront.solvers.shop.search.lns.restarts import Restarts, patience
from shopfront.solvers.shop.search.scalariser import LATE_BY
from shopfront.solvers.shop.search.thread import Budget, SearchThread, Vector


class Course(NamedTuple):
    """How a phase goes: a value for each of the `stations`, which run from 0 to 1 of its budget."""

    stations: tuple[float, ...]
    leans: tuple[float, ...]  # the logarithm of the other objectives' weight, beside the leading one's
    heats: tuple[float, ...]  # as shares of what the budget can afford
    guidance: tuple[float, ...]
    idle_discounts: tuple[float, ...]  # no single operation pays for leaving a machine on until the next night
    restarts: int = 1  # how often it takes up the best known schedule for its present weights


ALONE = Course((0, 0.35, 0.7, 1), (-np.inf,) * 4, (0.5, 0.25, 0.1, 0.02), (1, 0.5, 0, 0), (0.7, 0.7, 0, 0))
SECURING = Course((0, 0.7, 1), (-np.inf,) * 3, (0.5, 0.15, 0.05), (1, 0.5, 0.01), (0, 0, 0))
AT_THE_END = Course((0, 0.3, 0.6, 1), (-5.7,) * 4, (1, 0.4, 0.15, 0.02), (0,) * 4, (0.7, 0.7, 0, 0))
FROM_THE_END = Course((0, 1), (-4.5, -0.5), (0.1, 0.1), (0, 0), (0, 0))
OUT_AND_BACK = Course(
    (0, 0.25, 0.45, 0.6, 0.7, 1), (0, 0, 1, 4, 1, -2), (1, 0.6, 0.2, 0.05, 0.15, 0.05), (0,) * 6, (0.7, 0.7, 0, 0, 0, 0)
)
POLISHING = Course((0, 0.5, 1), (-3.5, 4, -3.5), (0.03, 0.02, 0.01), (0,) * 3, (0,) * 3, restarts=16)

# The more trials each operation gets, the more can be melted and still set again.
HEAT, AT_TRIALS, LEAST_HEAT, MOST_HEAT = 0.3, 300, 0.08, 0.35
# Once an end is at its bound, its weight rises while the search strays from it. A late order is soon built in for good.
HOLD_RISE, HOLD_FALL, MOST_HOLD = 4, 0.95, 1000
WIDEST_TILT = 3.5  # of the logarithms of the weights, among three or more objectives
CHUNKS_PER_PHASE = 100  # at least; each may leave a point
LONGEST_ROUND = 100  # trials, times the square of the number of operations; a small shop gains more by starting anew


def search_front(thread: SearchThread, search: NeighbourhoodSearch) -> Iterator[None]:
    size = len(thread.shop.operations)
    trials = 10.0 * size * size + 300
    yield from find_valid(thread, search, Budget(thread.run, np.inf))
    for turn in itertools.count():
        for course, share in _phases(thread, turn):
            budget = Budget(thread.run, thread.run.spent() + share * (1 - thread.run.spent()), share * trials)
            yield from _follow(thread, search, course, budget)
        trials = min(3 * trials, LONGEST_ROUND * size * size + 3000)


def find_valid(thread: SearchThread, search: NeighbourhoodSearch, budget: Budget) -> Iterator[None]:
    """From the timetable as it stands. Until a schedule is valid, nothing counts but the rules and the limits."""
    search.start_from(None)
    restarts = Restarts(thread, search)
    while not len(thread.known_values()) and not budget.is_over():
        made = search.chunk(np.zeros(thread.objectives), LEAST_HEAT, 30 * len(thread.shop.operations), guidance=1)
        restarts.review(search.violation, made)
        yield


def _phases(thread: SearchThread, turn: int) -> list[tuple[Course, float]]:
    """Each with its share of what is then left of the budget."""
    if thread.objectives == 1:
        return [(ALONE, 1)]
    first = [(SECURING, 0.4)] if turn == 0 else []
    if thread.count == 1:
        return [*first, (AT_THE_END, 0.35), (FROM_THE_END, 0.15), (OUT_AND_BACK, 0.8), (POLISHING, 1)]
    if (thread.number + turn) % thread.count == 0:
        return [*first, (AT_THE_END, 0.7), (FROM_THE_END, 0.65), (POLISHING, 1)]
    return [*first, (OUT_AND_BACK, 0.85), (POLISHING, 1)]


def _follow(thread: SearchThread, search: NeighbourhoodSearch, course: Course, budget: Budget) -> Iterator[None]:
    """One schedule follows its weights along the front. With three or more objectives, it winds among them."""
    size, started = len(thread.shop.operations), 0
    leader = int(thread.shop.criteria[: thread.objectives, [r.TARDINESS, r.LATE_ORDERS]].any(axis=1).argmax())
    others = np.arange(thread.objectives) != leader
    tilts = thread.random.uniform(-WIDEST_TILT, WIDEST_TILT, (2, thread.objectives)) * (others.sum() > 1)
    restarts, lateness_scale, hold, astray = Restarts(thread, search), _lateness_scale(thread, leader), 1.0, 0
    while True:
        bound = thread.run.proofs.bounds[leader] + 1e-9
        is_secured = thread.known_values()[:, leader].min() <= bound
        if is_secured and course is SECURING:
            return
        progress = budget.progress()
        heat, guidance, discount = (np.interp(progress, course.stations, each) for each in course[2:5])
        lean = np.interp(progress, course.stations, course.leans) if np.isfinite(course.leans[0]) else -np.inf
        preference: Vector = np.where(others, np.exp(lean + np.cos(np.array([3, 5]) * np.pi * progress) @ tilts), 1)
        scale = thread.scale()
        if course is OUT_AND_BACK:
            scale[leader] = min(scale[leader], lateness_scale)
        weights = preference / preference.sum() * scale
        weights[leader] *= hold
        if started <= progress * course.restarts:
            search.start_from(thread.best_assignment(weights))
            started = int(progress * course.restarts) + 1
        affordable = HEAT * (budget.made / max(progress, 1e-9) / size / AT_TRIALS) ** 0.5
        heat *= np.clip(affordable, LEAST_HEAT, MOST_HEAT)
        trials = min(budget.trials / CHUNKS_PER_PHASE + 10, max(200, size) / course.restarts**0.5)
        made = search.chunk(weights, heat, trials, guidance, discount)
        budget.made, value = budget.made + made, search.timetable.values[leader]
        if course is SECURING and np.isfinite(lateness_scale):
            restarts.review(value, made)
        elif course is AT_THE_END and is_secured:
            hold = float(np.clip(hold * (HOLD_RISE if value > bound else HOLD_FALL), 1, MOST_HOLD))
            astray = astray + made if value > bound else 0
            if astray > patience(thread.shop):  # no weight has brought it back
                search.start_from(thread.best_assignment(weights * np.where(others, 1e-6, 1)))
                astray = 0
        yield
        if budget.is_over():
            return


def _lateness_scale(thread: SearchThread, objective: int) -> float:
    """One over the range if each order is late by a typical duration, or a tenth are late at all.

    A front of on-time points alone gives lateness no range, and a search by its scale would never leave that end.
    """
    terms, orders = thread.shop.criteria[objective], thread.shop.orders
    ticks = thread.rules["typical_duration"] * (orders["tardiness_weight"] * orders["has_due"]).sum()
    span = terms[r.TARDINESS] * ticks + terms[r.LATE_ORDERS] * orders["has_due"].sum() / LATE_BY
    return float(1 / span) if span > 0 else np.inf
