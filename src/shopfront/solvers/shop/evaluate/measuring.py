"""The value of every measure, for a schedule that runs every operation."""

from collections import Counter
from fractions import Fraction
from math import fsum

from shopfront.solvers.basics.decimals import Exact, exact, tidy
from shopfront.solvers.shop.evaluate.columns import ABSENT
from shopfront.solvers.shop.evaluate.facts import Facts
from shopfront.solvers.shop.evaluate.power import Draw, uptimes
from shopfront.solvers.shop.evaluate.reading import Reading


def measure(facts: Facts, reading: Reading) -> dict[str, float]:
    found = _of_orders(facts, reading) | _of_machines(facts, reading) | _of_deliveries(facts, reading)
    if "energy" in facts.measures:
        draw = Draw(facts, reading)
        found |= {"energy": draw.energy(), "peak_power": draw.peak()}
        found |= {name: draw.priced(curve) for name, curve in facts.prices.items()}
    if "speed_increase" in facts.measures:
        found["speed_increase"] = tidy(fsum(reading.columns.of_way("speed_increase", float).tolist()))
    if facts.baselines:
        found |= _of_changes(facts, reading)
    return {name: float(found[name]) for name in facts.measures}


def _of_orders(facts: Facts, reading: Reading) -> dict[str, float]:
    units, completions = facts.clock.units, reading.completions
    late: list[float] = []
    early: list[float] = []
    for name, order in facts.orders.items():
        if order.due is not None:
            lateness = completions[name] - order.due
            if lateness > 0:
                late.append(order.given.tardiness_weight * lateness)
            else:
                early.append(order.given.earliness_weight * -lateness)
    return {
        "makespan": units(max(completions.values())),
        "mean_flow_time": units(Fraction(sum(completions.values()) - facts.sum_of_releases, len(completions))),
        "tardiness": tidy(fsum(late) * units(1)),
        "earliness": tidy(fsum(early) * units(1)),
        "late_orders": len(late),
    }


def _of_machines(facts: Facts, reading: Reading) -> dict[str, float]:
    works, runs, crew = reading.columns, reading.run_queues, reading.worker_queues
    workloads, setups, idle, costs = [], 0, 0, []
    for uptime, workload, setup in zip(
        uptimes(facts, reading), runs.sums(works.duration), runs.sums(works.setup), strict=True
    ):
        given = uptime.machine.given
        setups += setup
        setup_rate = given.cost_rate if given.setup_cost_rate is None else given.setup_cost_rate
        costs += [given.cost_rate * workload, setup_rate * setup]
        if not given.unlimited:
            workloads.append(workload)
            idle += sum(end - begin for begin, end in uptime.on()) - workload - setup
    for worker, worked in zip(crew.holders, crew.sums(works.duration + works.setup), strict=True):
        costs.append(worker.given.cost_rate * worked)
    for work in filter(None, reading.works if facts.resources else ()):
        for resource, count, during in work.way.needs:
            worked = work.setup * (during != "processing") + work.duration * (during != "setup")
            costs.append(resource.given.cost_rate * count * worked)
    units = facts.clock.units
    return {
        "setup_time": units(setups),
        "idle_time": units(idle),
        "max_workload": units(max(workloads, default=0)),
        "total_workload": units(sum(workloads)),
        "production_cost": tidy(fsum(costs) * float(facts.clock.hours_per_tick)),
    }


def _of_deliveries(facts: Facts, reading: Reading) -> dict[str, float]:
    """An order in no batch leaves on completion, at no cost."""
    completions, leaves = reading.completions, dict(reading.completions)
    for batch in reading.batches:
        orders = [order for order in batch.orders if order in completions]
        leaves.update(dict.fromkeys(orders, max([completions[order] for order in orders], default=0)))
    counts = Counter(batch.customer for batch in reading.batches)
    return {
        "delivery_time": facts.clock.units(sum(leaves.values())),
        "delivery_cost": float(sum(count * exact(facts.delivery_costs.get(name, 0)) for name, count in counts.items())),
    }


def _of_changes(facts: Facts, reading: Reading) -> dict[str, float]:
    shift: Exact = 0
    changes, starts = 0, reading.starts
    rows = dict(zip(reading.columns.task.tolist(), reading.columns.rows, strict=True))
    for number, machine, start in facts.baselines:
        if starts[number] != ABSENT:
            shift += max(starts[number] - start, start - starts[number])
            changes += rows[number].machine != machine
    return {"start_shift": facts.clock.units(shift), "machine_changes": changes}
