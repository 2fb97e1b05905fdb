"""The ε-constraint method as the studies ran it: the first objective, under even steps of the others."""

import itertools

import numpy as np

from shopfront.solvers.methods.epsilon.inquiry import Inquiry
from shopfront.solvers.methods.epsilon.payoff import allowance, payoff_table
from shopfront.solvers.methods.epsilon.region import Vector, noise


def solve_grid(inquiry: Inquiry, steps: int) -> None:
    table = payoff_table(inquiry)
    if table is None:
        return
    run = inquiry.run
    levels = [_levels(column, steps, step) for column, step in zip(table.T[1:], inquiry.steps[1:], strict=True)]
    cells = int(np.prod([len(level) for level in levels]))
    weights = np.eye(inquiry.size)[0] / (inquiry.steps[0] or 1)
    for done, limits in enumerate(itertools.product(*levels)):
        if run.stopped():
            break
        corner = np.array([np.inf, *limits]) + inquiry.steps
        if _answered(inquiry, corner):
            continue
        seconds = allowance(inquiry, (cells - done) / 2 + 1)
        answer = inquiry.minimise(weights, corner, seconds, run.threads)
        if answer.candidates and not run.stopped():
            inquiry.polish(np.array(answer.candidates[-1].values), seconds / 2, run.threads)
    inquiry.mark_efficient()


def _levels(column: Vector, steps: int, step: float) -> list[float]:
    """Limits on one objective: both ends, then the middle, then the quarters, so that a run cut short is even too."""
    low, span = column.min(), np.ptp(column)
    order = sorted(range(steps + 1), key=lambda index: (0 < index < steps, -(index & -index)))
    offsets = span * np.array(order) / steps
    if step:
        offsets = step * np.floor(offsets / step + 1e-6)
    return list(dict.fromkeys((low + offsets).tolist()))


def _answered(inquiry: Inquiry, corner: Vector) -> bool:
    """Whether the best known point within the limits, or the lack of one, is proved already."""
    within = (inquiry.values <= corner - inquiry.steps / 2 + noise(corner)).all(axis=1)
    better = np.array([inquiry.values[within, 0].min(initial=np.inf), *corner[1:]])
    return bool(inquiry.region.proved_empty(better[None])[0])
