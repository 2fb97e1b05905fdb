"""From a solver's numbers, which are right only within its tolerances, to a plan's."""

import numpy as np

from shopfront.solvers.plan.decisions import Decisions
from shopfront.solvers.plan.mip.program import Program
from shopfront.solvers.plan.tables import Floats

WHOLE_WITHIN = 1e-6


def rounded(program: Program, x: Floats) -> Decisions:
    """Keeps every rule that concerns one product alone. Resources and limits may be passed by a little."""
    tables = program.tables
    x = np.clip(x, program.low, program.high)
    maintenance = np.round(x[program.maintenance])
    if tables.whole:
        x = np.where(np.abs(x - np.round(x)) <= WHOLE_WITHIN, np.round(x), x)
        made = _round_running_totals(x[program.made])
        stock = tables.initial_stock[:, None] + (made.sum(axis=0) - tables.demand).cumsum(axis=1)
        return Decisions(made, stock, np.ceil(x[program.people]), maintenance)
    x = np.where(np.abs(x - np.round(x, 6)) <= 1e-9 + 1e-14 * x, np.round(x, 6), x)
    stock = x[program.held] - x[program.owed]
    needed = np.diff(stock, axis=1, prepend=tables.initial_stock[:, None]) + tables.demand
    return Decisions(
        _make_up(x[program.made], needed, program.high[program.made]), stock, x[program.people], maintenance
    )


def _round_running_totals(made: Floats) -> Floats:
    """Each amount, and each product's total up to any period, goes to a whole number next to it.

    So stock does too, and stays within its limits, which are whole.
    """
    in_time_order = made.transpose(1, 2, 0)
    whole_parts = np.floor(in_time_order)
    fractions = (in_time_order - whole_parts).reshape(len(whole_parts), -1)
    raised = np.diff(np.floor(fractions.cumsum(axis=1) + 0.5), axis=1, prepend=0)
    return np.ascontiguousarray((whole_parts + raised.reshape(whole_parts.shape)).transpose(2, 0, 1))


def _make_up(made: Floats, needed: Floats, most: Floats) -> Floats:
    """Lets the largest source make up what the balance is off by, unless that is mere binary noise."""
    error = needed - made.sum(axis=0)
    error[np.abs(error) <= 1e-8 + 1e-14 * needed] = 0
    is_largest = np.arange(len(made))[:, None, None] == made.argmax(axis=0)
    return np.asarray(np.clip(made + is_largest * error, 0, most))
