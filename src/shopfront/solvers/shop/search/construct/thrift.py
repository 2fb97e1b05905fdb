"""Weights that take a dispatch rule from the fastest modes to the cheapest, in about even steps along the front.

A large shop has time for few builds, and the range of a front of one or two points says little about the weights that
would spread them. These go by what a typical mode costs and lasts instead.
"""

from collections.abc import Iterator

import numpy as np

from shopfront.solvers.shop.decoder import records as r
from shopfront.solvers.shop.decoder.timing import power_price
from shopfront.solvers.shop.search.thread import SearchThread, Vector

# What a typical mode's cost counts, in typical durations. Each start of the list is spread over the whole range.
THRIFTS = (0, 100, 8, 3, 20, 1.3, 5, 13, 40, 2, 6.5, 16, 0.6, 4, 10, 28)


def delay_price(weights: Vector, orders: int, typical: float) -> float:
    """What a tick of one order's delay costs, given weights on the measures."""
    price = weights[[r.TARDINESS, r.DELIVERY_TIME]].sum() + weights[r.LATE_ORDERS] / (5 * typical)
    return float(price + weights[[r.MAKESPAN, r.MEAN_FLOW_TIME, r.IDLE_TIME]].sum() / orders)


def thrifty_weights(thread: SearchThread, thrift: float) -> Iterator[Vector]:
    """This thread's share, for a rule with that `thrift`. None unless the objectives set delay against modes."""
    shop, typical = thread.shop, float(thread.rules["typical_duration"])
    criteria = shop.criteria[: thread.objectives]
    delays = np.array([delay_price(each, len(shop.orders), typical) for each in criteria])
    is_delay = delays > 0
    energy, cost, workload, speed = (
        shop.modes[name].mean() for name in ("energy", "cost", "workload", "speed_increase")
    )
    costs = criteria[:, [r.PRODUCTION_COST, r.TOTAL_WORKLOAD, r.SPEED_INCREASE]] @ [cost, workload, speed]
    costs += [energy * power_price(shop, each) for each in criteria]
    is_cost = (costs > 0) & ~is_delay
    if not (is_delay.any() and is_cost.any()):
        return
    for count in THRIFTS[thread.number :: thread.count]:
        weights = np.zeros(thread.objectives)
        weights[is_delay] = thread.random.dirichlet(np.ones(is_delay.sum())) / delays[is_delay]
        weights[is_cost] = thread.random.dirichlet(np.ones(is_cost.sum())) * count * typical / thrift / costs[is_cost]
        yield weights
