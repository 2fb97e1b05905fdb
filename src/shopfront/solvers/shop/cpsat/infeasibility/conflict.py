"""Why a shop has no schedule: a small set of its demands that is still impossible without all the others."""

import time
from collections.abc import Callable

from shopfront.solvers.documents.goal import Goal
from shopfront.solvers.documents.result import Reason
from shopfront.solvers.shop.cpsat.infeasibility.demands import Demand, Demands
from shopfront.solvers.shop.cpsat.infeasibility.earliest import with_earliest_date
from shopfront.solvers.shop.cpsat.infeasibility.refutation import has_no_schedule, is_refuted
from shopfront.solvers.shop.instance import ShopInstance
from shopfront.solvers.shop.model import ShopModel

LONGEST = 10  # seconds
SHARE = 0.8  # of the time that is left: the result still has to be published
NARROWING_SHARE = 0.7  # of that, for leaving demands out. The rest finds the earliest dates
TRIAL_SHARE = 1 / 6  # of what is left of that, for one trial
NO_DEMAND = Reason(
    code="no_schedule",
    detail="The operations do not fit between the breaks and into the calendars, even with no deadline, pin or limit.",
)


def conflict(
    instance: ShopInstance,
    model: ShopModel,
    goal: Goal,
    seconds: float,
    stopped: Callable[[], bool],
    in_full: bool = True,
) -> list[Reason]:
    """For a shop that is proved infeasible. A demand is only ever left out on proof that the rest still conflict.

    Unless `in_full`, only relaxations are asked for that proof.
    """
    began, seconds = time.monotonic(), min(SHARE * seconds, LONGEST)
    demands = Demands(instance, model, goal)
    until = began + NARROWING_SHARE * seconds
    listed = _narrowed(demands, demands.all, until, stopped, in_full)
    if not listed and demands.past:  # No replan pins such a past, but a request may.
        demands = Demands(instance, model, goal, doubts_the_past=True)
        listed = _narrowed(demands, demands.past, until, stopped, in_full)
    reasons = [demand.reason for demand in listed]
    deadlines = [position for position, demand in enumerate(listed) if demand.reason.code == "deadline"]
    for done, position in enumerate(deadlines):
        share = (began + seconds - time.monotonic()) / (len(deadlines) - done)
        reasons[position] = with_earliest_date(demands, listed, listed[position], share, stopped)
    return reasons or [NO_DEMAND]


def _narrowed(
    demands: Demands, listed: list[Demand], until: float, stopped: Callable[[], bool], in_full: bool
) -> list[Demand]:
    """Leaves out long runs of demands first, then ever shorter ones."""

    def ended() -> bool:
        return stopped() or time.monotonic() > until

    proves = has_no_schedule if in_full else is_refuted
    size = len(listed)
    while size:
        position = 0
        while position < len(listed) and not ended():
            rest = listed[:position] + listed[position + size :]
            if proves(*demands.only(rest), TRIAL_SHARE * (until - time.monotonic()), ended):
                listed = rest
            else:
                position += size
        size = 0 if size == 1 else (size + 1) // 2
    return listed
