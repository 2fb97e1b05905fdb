"""A plain CP-SAT ε-constraint loop for the batch-delivery study, as one would write it in an afternoon.

It reads hybrid flow shops with whole times, options that name a group and a power, and customers. The objectives are
`delivery_time + delivery_cost` and `energy`. A group of identical machines is one cumulative constraint.
"""

from collections import Counter, defaultdict
from typing import Any

from ortools.sat.python import cp_model


def front(request_json: dict[str, Any], threads: int) -> list[tuple[float, ...]]:
    """Every efficient pair: least cost under a limit on energy, with energy breaking ties, then a lower limit."""
    model, cost, energy, most_energy = _model(request_json["instance"])
    model.minimize(cost * (most_energy + 1) + energy)
    points: list[tuple[float, ...]] = []
    while True:
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = threads
        solver.parameters.catch_sigint_signal = False
        if solver.solve(model) != cp_model.OPTIMAL:
            return points
        points.append((solver.value(cost), solver.value(energy)))
        model.add(energy < solver.value(energy))


def _model(instance: dict[str, Any]) -> tuple[cp_model.CpModel, Any, Any, int]:
    model, orders = cp_model.CpModel(), instance["orders"]
    operations = [operation for order in orders for operation in order["operations"]]
    horizon = sum(max(option["duration"] for option in operation["options"]) for operation in operations)
    most_energy = sum(max(each["duration"] * each["power"] for each in step["options"]) for step in operations)
    intervals, energy, completions = defaultdict(list), [], defaultdict(list)
    for order in orders:
        previous: Any = 0
        for operation in order["operations"]:
            start, end = model.new_int_var(0, horizon, ""), model.new_int_var(0, horizon, "")
            model.add(start >= previous)
            chosen = [model.new_bool_var("") for _ in operation["options"]]
            model.add_exactly_one(chosen)
            for option, used in zip(operation["options"], chosen, strict=True):
                interval = model.new_optional_interval_var(start, option["duration"], end, used, "")
                intervals[option["machine"]].append(interval)
                energy.append(option["duration"] * option["power"] * used)
            previous = end
        completions[order["customer"]].append(previous)
    machines = Counter(machine["group"] for machine in instance["machines"])
    for group, held in intervals.items():
        model.add_cumulative(held, [1] * len(held), machines[group])
    cost = [
        _deliveries(model, completions[each["id"]], each["delivery_cost"], horizon) for each in instance["customers"]
    ]
    return model, sum(cost), sum(energy), most_energy


def _deliveries(model: cp_model.CpModel, completions: list[Any], price: int, horizon: int) -> Any:
    """One customer's delivery times and batch costs. Order k may join batches 0 to k."""
    departures = [model.new_int_var(0, horizon, "") for _ in completions]
    opened = [model.new_bool_var("") for _ in completions]
    total = price * sum(opened)
    for order, completion in enumerate(completions):
        leaves = model.new_int_var(0, horizon, "")
        model.add(leaves >= completion)
        joins = [model.new_bool_var("") for _ in range(order + 1)]
        model.add_exactly_one(joins)
        for batch, joined in enumerate(joins):
            model.add_implication(joined, opened[batch])
            model.add(leaves == departures[batch]).only_enforce_if(joined)
        total += leaves
    return total
