"""When an operation ends: after its working time, and after the breaks that a pausable one stops for."""

from functools import partial

from ortools.sat.python.cp_model import IntVar, LinearExpr

from shopfront.solvers.shop.cpsat.variables import Task, Variables
from shopfront.solvers.shop.model import Mode
from shopfront.solvers.shop.spans import Span, outside


def add_ends(shop: Variables) -> None:
    for task in shop.tasks:
        paused = []
        groups = shop.grouped(task, partial(_calendar, shop, task)) if task.operation.pausable else {}
        for (breaks, takes_time), chosen in groups.items():
            shop.keep_going()
            if breaks:
                windows = list(outside(breaks, 0, shop.horizon + 1))
                at_start = _rested(shop, windows, chosen, task.head, task.start, 0)
                if takes_time:
                    paused.append(_rested(shop, windows, chosen, task.end, task.end, 1) - at_start)
        shop.cp.add(task.end == task.start + task.work() + sum(paused))
        if paused:
            shop.cp.add(task.end >= task.start + task.work())


def _calendar(shop: Variables, task: Task, mode: Mode) -> tuple[tuple[Span, ...], bool]:
    return shop.pauses(task, mode), mode.duration > 0


def _rested(shop: Variables, windows: list[Span], chosen: IntVar, first: IntVar, last: IntVar, lag: int) -> LinearExpr:
    """Put the ticks from `first - lag` to `last - lag` into one window. Returns the length of the breaks before it."""
    cp = shop.cp
    literals, rests, worked = [], [], 0
    for begin, end in windows:
        within = cp.new_bool_var("")
        cp.add(first >= begin + lag).only_enforce_if(within)
        cp.add(last < end + lag).only_enforce_if(within)
        literals.append(within)
        rests.append(begin - worked)
        worked += end - begin
    cp.add_exactly_one([*literals, ~chosen])
    return LinearExpr.weighted_sum(literals, rests)
