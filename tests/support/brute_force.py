"""The front of a tiny shop, by trying every way, every order, every start time and every batching.

It reads the JSON itself and shares nothing with the solvers. `evaluate` is its only judge. Times must be whole
steps of 1, as `tiny_shops` draws them.
"""

import itertools
import math
from typing import NamedTuple

from shopfront.solvers.shop.evaluate import Checker
from shopfront.solvers.shop.schedule import Batch, Schedule, ScheduledOperation
from shopfront.solvers.validation import goal_of, parse_request

LONGEST_WINDOW = 30
TOLERANCE = 1e-7


class Front(NamedTuple):
    values: list  # of the efficient schedules that end within the window
    window: int
    least: dict  # per measure, over all valid schedules, whatever the limits


class Way(NamedTuple):
    option: int
    machine: dict
    worker: dict | None
    speed: float | None
    duration: int
    skips: list


def covers(first, second):
    return all(a <= b + TOLERANCE for a, b in zip(first, second, strict=True))


def brute_force(data, budget=3000):
    """Within the longest window that takes no more than about `budget` timings."""
    request = parse_request(data)
    goal, checker, instance = goal_of(request), Checker(request.instance), data["instance"]
    timings, window = [], 0
    for longer in (*range(4, 12), *range(12, LONGEST_WINDOW + 1, 3)):
        found = list(itertools.islice(_timings(instance, longer), budget + 1))
        if len(found) > budget:
            break
        timings, window = found, longer
        if longer > instance.get("horizon", math.inf):
            break
    values, least = set(), {}
    batched = bool(goal.measures & {"delivery_time", "delivery_cost"})
    for rows in timings:
        for batches in _batchings(instance, rows, batched):
            verdict = checker.evaluate(Schedule.model_construct(operations=list(rows), batches=batches))
            if not verdict.valid:
                break
            measures = verdict.measures
            least = {name: min(value, least.get(name, value)) for name, value in measures.items()}
            if all(limit.criterion.value(measures) <= limit.at_most + TOLERANCE for limit in goal.limits):
                values.add(tuple(round(value, 9) for value in goal.values(measures)))
    front = []
    for point in sorted(values):
        if not any(covers(other, point) for other in front):
            front.append(point)
    return Front(front, window, least)


def _ways(instance, operation):
    def named(kind, name):
        return [each for each in instance.get(kind, []) if name in (each["id"], each.get("group"))]

    for number, option in enumerate(operation["options"]):
        workers = named("workers", option["worker"]) if "worker" in option else [None]
        for machine, worker in itertools.product(named("machines", option["machine"]), workers):
            speed = machine.get("speed")
            for level in range(speed["base"], speed["max"] + 1, speed["step"]) if speed else [None]:
                duration = math.ceil(option["duration"] * speed["base"] / level) if speed else option["duration"]
                yield Way(number, machine, worker, level, duration, option.get("skips", []))


def _routes(instance, order):
    """Every choice of ways for an order: its operations that run, each with its way."""
    routes = [[]]
    for position, operation in enumerate(order["operations"], 1):
        longer = []
        for route in routes:
            if any(str(position) in way.skips for *_, way in route):
                longer.append(route)
            else:
                longer += [[*route, (order, position, operation, way)] for way in _ways(instance, operation)]
        routes = longer
    return routes


def _timings(instance, window):
    for routes in itertools.product(*(_routes(instance, order) for order in instance["orders"])):
        yield from _extend([step for route in routes for step in route], (), {}, window)


def _extend(waiting, rows, machines, window):
    """List the operations by start and end. Only what is plainly invalid is left out, to save time."""
    if not waiting:
        yield rows
    for step in waiting:
        order, position, operation, way = step
        rest = [other for other in waiting if other is not step]
        after = operation.get("after", [str(position - 1)])
        if any(other[0] is order and str(other[1]) in after for other in rest):
            continue
        family = operation.get("family", order["family"])
        previous, free = machines.get(way.machine["id"], (None, 0))
        setup = _setup(way.machine.get("setups"), previous, family)
        ends = [row.end for row in rows if row.order == order["id"] and row.operation in after]
        for start in range(max(free + setup, *ends, rows[-1].start if rows else 0), window + 1):
            end = _end(operation, way, start)
            if end > window or (rows and (start, end) < (rows[-1].start, rows[-1].end)):
                continue
            row = ScheduledOperation(
                order=order["id"],
                operation=str(position),
                option=way.option,
                machine=way.machine["id"],
                worker=way.worker and way.worker["id"],
                speed=way.speed,
                setup=setup,
                start=start,
                end=end,
            )
            yield from _extend(rest, (*rows, row), machines | {row.machine: (family, end)}, window)


def _setup(setups, previous, family):
    if setups is None:
        return 0
    if previous is None:
        return setups["initial"].get(family, 0) if isinstance(setups["initial"], dict) else setups["initial"]
    return setups["between"].get(previous, {}).get(family, 0 if previous == family else setups["default"])


def _end(operation, way, start):
    if not operation.get("pausable"):
        return start + way.duration
    breaks = way.machine.get("breaks", []) + (way.worker or {}).get("breaks", [])
    end, worked = start, 0
    while worked < way.duration:
        worked += not any(begin <= end < until for begin, until in breaks)
        end += 1
    return end


def _batchings(instance, rows, batched):
    orders = [order for order in instance["orders"] if "customer" in order]
    completions = {order["id"]: max(row.end for row in rows if row.order == order["id"]) for order in orders}
    for partition in _partitions(orders) if batched else [[[order] for order in orders]]:
        if all(order["customer"] == part[0]["customer"] for part in partition for order in part):
            yield [
                Batch(
                    customer=part[0]["customer"],
                    orders=[order["id"] for order in part],
                    time=max(completions[order["id"]] for order in part),
                )
                for part in partition
            ]


def _partitions(items):
    if not items:
        yield []
        return
    for partition in _partitions(items[1:]):
        yield [[items[0]], *partition]
        for index, part in enumerate(partition):
            yield [*partition[:index], [items[0], *part], *partition[index + 1 :]]
