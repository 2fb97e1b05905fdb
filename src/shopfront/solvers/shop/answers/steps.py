"""From the least late point towards the cheapest: what each step saves, and which orders pay for it."""

from collections.abc import Callable, Mapping
from itertools import pairwise

from shopfront.solvers.basics.decimals import tidy
from shopfront.solvers.documents.result import Point, Result, Step
from shopfront.solvers.shop.wording import amount, counted, joined, length, named

_LATENESS = ("tardiness", "late_orders")

LateOrders = Callable[[Point], Mapping[str, float]]  # by how much each late order is late


def staircase(result: Result) -> list[Point]:
    """The cheapest of the least late points, then each point that is cheaper than all less late ones.

    Lateness is `tardiness`, or `late_orders` where only that is an objective. The cost is the first other objective.
    """
    by_count = "late_orders" in result.objectives and "tardiness" not in result.objectives
    first, second = reversed(_LATENESS) if by_count else _LATENESS
    costs = _costs(result)

    def cost(point: Point) -> list[float]:
        return [point.values[name] for name in costs]

    points = sorted(result.points, key=lambda point: (point.measures[first], cost(point), point.measures[second]))
    stairs = points[:1]
    for point in points[1:]:
        if cost(point)[:1] < cost(stairs[-1])[:1]:
            stairs.append(point)
    return stairs


def steps(result: Result, stairs: list[Point], late_orders: LateOrders) -> list[Step]:
    return [_step(result, before, after, late_orders) for before, after in pairwise(stairs)]


def _costs(result: Result) -> list[str]:
    return [name for name in result.objectives if name not in _LATENESS]


def _step(result: Result, before: Point, after: Point, late_orders: LateOrders) -> Step:
    was = late_orders(before)
    delays = {order: late - was.get(order, 0) for order, late in late_orders(after).items()}
    paying = sorted([order for order, delay in delays.items() if delay > 0], key=delays.__getitem__, reverse=True)
    saves = {name: tidy(round(before.values[name] - after.values[name], 9)) for name in _costs(result)}
    tardiness, count = (tidy(round(after.measures[name] - before.measures[name], 9)) for name in _LATENESS)
    saved = joined(amount(value, name, result.units.get(name, "")) for name, value in saves.items() if value > 0)
    summary = f"Point {after.id} saves {saved} against point {before.id}"
    if paying:
        worst = length(delays[paying[0]], result.units["tardiness"])
        who = f"Order {named(paying)} pays with" if len(paying) == 1 else f"Orders {named(paying)} pay with up to"
        summary += f". {who} {worst} of lateness, which leaves {counted(len(delays), 'order')} late"
    return Step(
        point=after.id,
        from_point=before.id,
        saves=saves,
        tardiness=tardiness,
        late_orders=round(count),
        orders=paying,
        summary=f"{summary}.",
    )
