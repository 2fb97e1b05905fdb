"""Requests whose behaviour tests can count on."""

import random

QUICK_FRONT = [(2, 10), (3, 8), (6, 6)]


def quick_request(**fields):
    """Proved at once to have `QUICK_FRONT`: of two like orders, both, one or none run on the fast machine."""
    options = [{"machine": "fast", "duration": 1}, {"machine": "thrifty", "duration": 3}]
    instance = {
        "kind": "shop",
        "machines": [{"id": "fast", "power": 5}, {"id": "thrifty", "power": 1}],
        "orders": [{"id": name, "operations": [{"options": options}]} for name in "ab"],
    }
    return {"instance": instance, "objectives": ["makespan", "energy"], **fields}


def slow_request(time_limit, **fields):
    """Has a front at once, but is far too large to prove, so it uses all of its time."""
    draw = random.Random(0)
    machines = [{"id": f"m{index}", "power": draw.randint(2, 20)} for index in range(6)]

    def operation():
        return {
            "options": [{"machine": each["id"], "duration": draw.randint(5, 60)} for each in draw.sample(machines, 3)]
        }

    orders = [{"id": f"o{index}", "operations": [operation() for _ in range(4)]} for index in range(20)]
    instance = {"kind": "shop", "machines": machines, "orders": orders}
    limits = {"time_limit": time_limit, "threads": 1, "max_points": 20}
    return {"instance": instance, "objectives": ["makespan", "energy"], **limits, **fields}


def values_of(front):
    return [tuple(point["values"].values()) for point in front["points"]]
