"""What the check looks up again and again: the instance by id, with its times in ticks."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from graphlib import TopologicalSorter
from sys import intern
from typing import Literal, NamedTuple

import numpy as np

from shopfront.solvers.basics.columns import fields_getter
from shopfront.solvers.basics.decimals import Exact
from shopfront.solvers.shop.clock import Clock
from shopfront.solvers.shop.derived.capacities import Holding, capacity_of, closed, raised
from shopfront.solvers.shop.derived.products import expanded_orders
from shopfront.solvers.shop.derived.running import RunningWork, UnderWay
from shopfront.solvers.shop.derived.waivers import waived_places, waived_waits
from shopfront.solvers.shop.evaluate.columns import Ints, TaskColumns
from shopfront.solvers.shop.evaluate.prices import PriceCurve
from shopfront.solvers.shop.evaluate.waits import NO_WAITS, Waits, may_wait, waits_of
from shopfront.solvers.shop.instance import Machine, Operation, Order, Setups, SharedResource, ShopInstance, Worker
from shopfront.solvers.shop.measures import units
from shopfront.solvers.shop.spans import Span

Breach = tuple[str, str]  # a violation's code and detail

NO_BREAK = 2**62

_OF_OPERATION = fields_getter("id", "release", "family", "pausable", "after", "pin", "baseline")


class _HasBreaks:
    breaks: tuple[Span, ...]

    @cached_property
    def break_edges(self) -> tuple[Ints, Ints]:
        """When they begin, with NO_BREAK after the last, and when they end."""
        return np.array([*(begin for begin, _ in self.breaks), NO_BREAK]), np.array([end for _, end in self.breaks])


class MachineFacts(_HasBreaks):
    def __init__(self, given: Machine, clock: Clock) -> None:
        self.given = given
        self.name = f"machine '{given.id}'"
        self.breaks = clock.breaks(given)
        self.takes_turns = not (given.unlimited or given.capacity)  # whether it runs one operation at a time
        setups = given.setups or Setups()
        self.pausable_setups = setups.pausable
        by_family, for_all = (setups.initial, 0.0) if isinstance(setups.initial, dict) else ({}, setups.initial)
        self._first, self._change = clock.up(for_all), clock.up(setups.default)
        self._listed = {
            source and intern(source): {intern(to): clock.up(time) for to, time in row.items()}
            for source, row in [(None, by_family), *setups.between.items()]
        }

    def setup(self, previous_family: str | None, family: str, own: int | None = None) -> int:
        """An option's `own` setup stands in for `initial` and `default`."""
        if previous_family is None:
            return self._listed[None].get(family, self._first) if own is None else own
        if (row := self._listed.get(previous_family)) and family in row:
            return row[family]
        return 0 if previous_family == family else self._change if own is None else own


class WorkerFacts(_HasBreaks):
    def __init__(self, given: Worker, clock: Clock) -> None:
        self.given = given
        self.name = f"worker '{given.id}'"
        self.breaks = clock.breaks(given)


class ResourceFacts:
    def __init__(self, given: SharedResource, clock: Clock, under_way: list[Holding]) -> None:
        self.given = given
        self.name = f"resource '{given.id}'"
        self.capacity = capacity_of(given, clock)
        self.breaks = closed(self.capacity, clock.horizon)
        changes, levels = zip(*raised(self.capacity, under_way), strict=True)
        self.allowed = np.array(changes, np.int64), np.array(levels, np.float64)  # with room for running work


Holder = MachineFacts | WorkerFacts | ResourceFacts


class NeedFacts(NamedTuple):
    resource: ResourceFacts
    units: float
    during: str


@dataclass(slots=True)
class Way:
    """An option on one machine, with one worker, at one speed."""

    machine: MachineFacts
    worker: WorkerFacts | None
    duration: int
    power: float
    speed_increase: float
    skips: list[str]
    breaches: tuple[Breach, ...]  # those of any schedule that uses it
    needs: tuple[NeedFacts, ...] = ()
    own_setup: int | None = None

    def holders(self, phase: Literal["setup", "processing"]) -> list[Holder]:
        """Those whose breaks stop a phase."""
        holders: list[Holder] = [self.machine, self.worker] if self.worker else [self.machine]
        return holders + [need.resource for need in self.needs if need.during in ("all", phase)]


@dataclass(slots=True)
class Task:
    """An operation, with its defaults filled in."""

    number: int
    id: str
    given: Operation
    order: Order
    family: str
    release: int
    after: list[int]  # the numbers of its direct predecessors
    ways: dict[tuple[int, str, str | None, float | None], Way] = field(default_factory=dict)  # a released field
    pausable: bool = False
    waits: Waits = NO_WAITS
    running: UnderWay | None = None
    takes_place: bool = True  # in its machine's buffer

    @property
    def name(self) -> str:
        return f"operation '{self.id}' of order '{self.order.id}'"


@dataclass(slots=True)
class OrderFacts:
    given: Order
    tasks: list[Task]  # each after its predecessors
    due: Exact | None
    deadline: Exact | None


class Facts:
    def __init__(self, instance: ShopInstance, clock: Clock | None = None) -> None:
        self.instance = instance
        self.clock = clock = clock or Clock(instance)
        self.measures = units(instance)
        self.machines = {machine.id: MachineFacts(machine, clock) for machine in instance.machines}
        self.workers = {worker.id: WorkerFacts(worker, clock) for worker in instance.workers}
        self.ovens = [machine for machine in self.machines.values() if machine.given.capacity]
        self.buffers = {buffer.id: buffer.places for buffer in instance.buffers}
        orders = expanded_orders(instance)
        running = RunningWork(instance, orders, clock)
        self.resources = {each.id: ResourceFacts(each, clock, running.holdings[each.id]) for each in instance.resources}
        self.ways: dict[tuple[object, ...], Way] = {}  # those met so far that any operation may share
        self.ways_by_kind: dict[tuple[object, ...], Way] = {}  # by `TaskColumns.kinds` and the rest of a row
        self.delivery_costs = {customer.id: customer.delivery_cost for customer in instance.customers}
        self.numbered: list[Task] = []
        self.pinned: list[Task] = []
        self.baselines: list[tuple[int, str, Exact]] = []
        self.orders_with_waits: list[OrderFacts] = []
        self.orders = {order.id: self._order(order) for order in orders}
        self._take_as_facts(running)
        self.running = [task for task in self.numbered if task.running] if running.operations else []
        self.sum_of_releases = sum(clock.ticks(order.release) for order in instance.orders)
        self.prices = {
            measure: PriceCurve(instance.tariff, attribute, clock)
            for measure, attribute in (("energy_cost", "price"), ("carbon", "carbon"))
            if instance.tariff and measure in self.measures
        }

    @cached_property
    def columns(self) -> TaskColumns:
        special = [task.number for task in (*self.pinned, *self.running)]
        return TaskColumns(self.instance, [order.given for order in self.orders.values()], self.numbered, special)

    @cached_property
    def tasks(self) -> dict[tuple[str, str], Task]:
        return {(task.order.id, task.id): task for task in self.numbered}

    def _order(self, order: Order) -> OrderFacts:
        """Names are interned, so that a large shop compares them without fetching them from memory."""
        clock, first, has_parts = self.clock, len(self.numbered), bool(order.after_orders)
        of_order, usual_family = max(0, clock.up(order.release)), intern(order.family or order.id)
        tasks: list[Task] = []
        is_chain, has_waits = True, False
        for number, operation in enumerate(order.operations, first):
            name, release, family, pausable, after, pin, baseline = _OF_OPERATION(operation)
            task = Task(
                number,
                intern(name) if name else _usual_id(number - first),
                operation,
                order,
                intern(family) if family else usual_family,
                of_order if release is None else max(0, clock.up(release)),
                [number - 1] if tasks else [],
                {},
                pausable,
            )
            tasks.append(task)
            is_chain &= after is None
            if has_parts or may_wait(operation):
                task.waits, has_waits = waits_of(order, operation, clock), True
            if pin and not operation.running:
                self.pinned.append(task)
            if baseline:
                self.baselines.append((number, baseline.machine, clock.ticks(baseline.start)))
        self.numbered += tasks
        due, deadline = [None if instant is None else clock.ticks(instant) for instant in (order.due, order.deadline)]
        facts = OrderFacts(order, tasks if is_chain else _in_turn(tasks), due, deadline)
        if has_waits:
            self.orders_with_waits.append(facts)
        return facts

    def _take_as_facts(self, running: RunningWork) -> None:
        """Running work waits for nothing and may pause."""

        def task_at(index: int, position: int) -> Task:
            order = running.orders[index]
            return self.tasks[order.id, order.operations[position].id or _usual_id(position)]

        for key, work in running.operations.items():
            task = task_at(*key)
            task.running, task.family, task.pausable, task.release, task.after = work, work.family, True, 0, []
        for key in waived_waits(running):
            task_at(*key).waits = task_at(*key).waits._replace(most=None)
        for key in waived_places(running):
            task_at(*key).takes_place = False


@lru_cache(maxsize=1000)
def _usual_id(position: int) -> str:
    return intern(str(position + 1))


def _in_turn(tasks: list[Task]) -> list[Task]:
    """An order's tasks, each after its predecessors. Those that name theirs get them."""
    numbers = {task.id: task.number for task in tasks}
    for task in tasks:
        if task.given.after is not None:
            task.after = [numbers[name] for name in task.given.after]
    turns = TopologicalSorter({task.number: task.after for task in tasks}).static_order()
    return [tasks[number - tasks[0].number] for number in turns]
