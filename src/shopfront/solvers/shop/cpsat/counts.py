"""The time-indexed model for orders of one operation: how many of a kind start on a pool at each tick.

Its linear relaxation is nearly exact, and equal orders share their variables, so it has no symmetry to search.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from shopfront.solvers.decimals import Exact
from shopfront.solvers.shop.cpsat.choices import Choices
from shopfront.solvers.shop.cpsat.curves import tariff_curve
from shopfront.solvers.shop.cpsat.horizon import PRICED, idling_draws
from shopfront.solvers.shop.cpsat.measures import processing_cost
from shopfront.solvers.shop.cpsat.sums import Sum, meant
from shopfront.solvers.shop.cpsat.variables import StoppedError
from shopfront.solvers.shop.model import NONE, Assignment, Mode, Order, ShopModel
from shopfront.solvers.shop.spans import outside

BY_DUE_DATE = frozenset({"tardiness", "earliness", "late_orders"})
MEASURED = PRICED | BY_DUE_DATE | {"makespan", "mean_flow_time", "total_workload", "energy", "production_cost"}
MEASURED |= {"speed_increase"}

# The whole relaxation at once, with little done before it, is several times faster than CP-SAT's defaults.
PARAMETERS: dict[str, object] = {
    "linearization_level": 2,
    "add_lp_constraints_lazily": False,
    "root_lp_iterations": 100_000,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "max_presolve_iterations": 1,
    "find_big_linear_overlap": False,
}


class Slot(NamedTuple):
    kind: int
    choice: int  # a position among the kind's kept modes
    start: int


def suits(model: ShopModel, measures: frozenset[str]) -> bool:
    """Whether the price of an order's start is all that matters, besides the capacity and the makespan."""
    breaks = any(machine.breaks for machine in model.machines)
    return (
        bool(measures & PRICED)
        and measures <= MEASURED
        and len(model.operations) == len(model.orders)
        and not idling_draws(model, measures)
        and not any(machine.setups for machine in model.machines)
        and not any(operation.pausable and breaks for operation in model.operations)
        and all(mode.duration and mode.worker == NONE for operation in model.operations for mode in operation.modes)
    )


def kinds_of_order(model: ShopModel, measures: frozenset[str], choices: Choices) -> list[list[int]]:
    """The orders, with those together that nothing tells apart."""
    kinds: defaultdict[object, list[int]] = defaultdict(list)
    for index, (order, operation) in enumerate(zip(model.orders, model.operations, strict=True)):
        modes = [operation.modes[number] for number in choices.kept[index]]
        ways = tuple((mode.machine, choices.traits(mode)) for mode in modes)
        dates = (order.due, order.tardiness_weight, order.earliness_weight) if measures & BY_DUE_DATE else None
        kinds[ways, operation.release, operation.pinned_start, order.deadline, dates].append(index)
    return list(kinds.values())


class CountModel:
    is_exact = True

    def __init__(
        self, model: ShopModel, measures: frozenset[str], choices: Choices, horizon: int, stopped: Callable[[], bool]
    ) -> None:
        self.cp = cp = CpModel()
        self.parameters = PARAMETERS
        self.measures = {name: Sum() for name in measures}
        self.counts: dict[Slot, IntVar] = {}
        self._model, self._choices, self._horizon = model, choices, horizon
        self._kinds = kinds_of_order(model, measures, choices)
        self._curves = {name: tariff_curve(model.tariff, name, horizon) for name in measures & (PRICED | {"energy"})}
        self._totals = {
            name: [curve.total(tick) for tick in range(horizon + 1)] for name, curve in self._curves.items()
        }
        begin: defaultdict[tuple[int, int], list[IntVar]] = defaultdict(list)
        finish: defaultdict[tuple[int, int], list[IntVar]] = defaultdict(list)
        for kind, members in enumerate(self._kinds):
            counts = []
            for choice, number in enumerate(choices.kept[members[0]]):
                if stopped():
                    raise StoppedError
                mode = model.operations[members[0]].modes[number]
                most = min(len(members), len(choices.pools[mode.machine]))
                for start in self._starts(members[0], mode):
                    count = self.counts[Slot(kind, choice, start)] = cp.new_int_var(0, most, "")
                    counts.append(count)
                    begin[mode.machine, start].append(count)
                    finish[mode.machine, start + mode.duration].append(count)
                    for name, total in self.measures.items():
                        total.add(count, self._amount(name, model.orders[members[0]], mode, start))
            cp.add(LinearExpr.sum(counts) == len(members))
        if "mean_flow_time" in measures:
            releases = sum(order.release for order in model.orders)
            self.measures["mean_flow_time"].constant = -releases * model.step / len(model.orders)
        running = self._add_makespan() if "makespan" in measures else None
        for machine, pool in choices.pools.items():
            before: IntVar | int = 0
            for tick in range(horizon):
                busy = cp.new_int_var(0, len(pool), "")
                cp.add(busy == before + LinearExpr.sum(begin[machine, tick]) - LinearExpr.sum(finish[machine, tick]))
                if running:
                    cp.add(busy <= len(pool) * running[tick])
                before = busy

    def read(self, values: Sequence[int]) -> Assignment:
        orders = self._model.orders
        waiting = [list(members) for members in self._kinds]
        modes, starts = [NONE] * len(orders), [0] * len(orders)
        for slot, count in self.counts.items():
            for _ in range(values[count.index]):
                index = waiting[slot.kind].pop()
                modes[index], starts[index] = self._choices.kept[index][slot.choice], slot.start
        return Assignment(
            sequence=np.argsort(starts, kind="stable").astype(np.int32),
            mode=np.array(self._choices.spread(modes, starts), np.int32),
            start=np.array(starts, np.int64),
            batch=np.array([NONE if order.customer == NONE else index for index, order in enumerate(orders)], np.int32),
        )

    def decisions(self, assignment: Assignment) -> dict[int, int]:
        choices, modes, starts = self._choices, assignment.mode.tolist(), assignment.start.tolist()
        used = Counter(
            Slot(kind, choices.kept[index].index(choices.stand_in(index, modes[index])), starts[index])
            for kind, members in enumerate(self._kinds)
            for index in members
        )
        return {count.index: used.get(slot, 0) for slot, count in self.counts.items()}

    def _starts(self, index: int, mode: Mode) -> Iterator[int]:
        model = self._model
        operation, deadline = model.operations[index], model.orders[index].deadline
        pin = operation.pinned_start
        earliest = max(operation.release, model.now if pin is None else pin)
        latest = self._horizon if deadline is None else min(deadline, self._horizon)
        if pin is not None:
            latest = min(latest, pin + mode.duration)
        for begin, end in outside(model.machines[mode.machine].breaks, earliest, latest):
            yield from range(begin, end - mode.duration + 1)

    def _amount(self, measure: str, order: Order, mode: Mode, start: int) -> Exact:
        """What one order adds to a measure by starting then."""
        model, end = self._model, start + mode.duration
        if totals := self._totals.get(measure):
            return meant(mode.power) * (totals[end] - totals[start]) * model.hours_per_tick
        lateness = 0 if order.due is None else end - order.due
        match measure:
            case "tardiness":
                return max(lateness, 0) * meant(order.tardiness_weight) * model.step
            case "earliness":
                return max(-lateness, 0) * meant(order.earliness_weight) * model.step
            case "late_orders":
                return int(lateness > 0)
            case "mean_flow_time":
                return end * model.step / len(model.orders)
            case "total_workload":
                return mode.duration * model.step
            case "production_cost":
                return processing_cost(model, mode)
            case "speed_increase":
                return meant(mode.speed_increase)
        return 0

    def _add_makespan(self) -> list[IntVar]:
        """Returns, for each tick, whether it lies before the makespan."""
        cp = self.cp
        makespan = cp.new_int_var(0, self._horizon, "")
        running = [cp.new_bool_var("") for _ in range(self._horizon)]
        for tick, runs in enumerate(running):
            cp.add(makespan > tick).only_enforce_if(runs)
            cp.add(makespan <= tick).only_enforce_if(~runs)
        cp.add(makespan == LinearExpr.sum(running))
        self.measures["makespan"].add(makespan, self._model.step)
        return running
