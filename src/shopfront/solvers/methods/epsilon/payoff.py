"""The lexicographic payoff table, which gives the methods with fixed solves their ranges."""

import math

import numpy as np

from shopfront.solvers.methods.epsilon.inquiry import Inquiry
from shopfront.solvers.methods.epsilon.region import Matrix


def payoff_table(inquiry: Inquiry) -> Matrix | None:
    """Row k is the best point found for objective k. None where no solution was found."""
    run = inquiry.run
    inquiry.catch_up()
    everywhere = np.full(inquiry.size, np.inf)
    for weights in np.eye(inquiry.size) / np.where(inquiry.steps > 0, inquiry.steps, 1):
        seconds = allowance(inquiry, 4 * inquiry.size if inquiry.size > 1 else 1)
        while not run.stopped():
            answer = inquiry.minimise(weights, everywhere, seconds, run.threads)
            if len(inquiry.values) or answer.status in ("optimal", "infeasible"):
                break
            seconds *= 2
        if not len(inquiry.values):
            return None
        if not run.stopped():
            inquiry.polish(inquiry.values[np.argmin(inquiry.values @ weights)], seconds / 2, run.threads)
    return np.asarray(inquiry.values[inquiry.values.argmin(axis=0)])


def allowance(inquiry: Inquiry, solves_left: float) -> float:
    """One solve's share of the time. Where evaluations are limited it has all of it, so that runs repeat."""
    run = inquiry.run
    return math.inf if run.request.max_evaluations is not None else run.seconds_left() / max(solves_left, 1)
