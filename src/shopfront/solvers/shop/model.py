"""A shop as the fast solvers read it: indices for ids, whole ticks for times, groups and speeds spelled out.

A tick is one `time_step`. Lengths and releases are rounded up, deadlines down and breaks outward. Instants that only
enter measures (due dates, tariff changes) stay exact, so they may lie between ticks. A timestamp before
the instance's `start` makes an order's release, due date or deadline, or a baseline, negative.

The user's rules come down to three primitives: arcs with lags, needs on resources that have a capacity over time, and
kinds of machine. A field of a mode, operation, order or machine that has a default is a *feature* of that name wherever
it departs from the default. `features.py` says what follows from that.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopfront.solvers.shop.clock import Clock
from shopfront.solvers.shop.instance import Rules
from shopfront.solvers.shop.model_columns import Fields, ModeColumns

NONE = -1
Span = tuple[int, int]
Ticks = int | Fraction


class Need(NamedTuple):
    """Units of a shared resource, held through a phase. A mode has one need at most per resource and phase."""

    resource: int
    units: int  # in the resource's `unit`
    in_setup: bool
    in_processing: bool


class Mode(NamedTuple):
    """An option on one machine, with one worker, at one speed. Pins and the noise limit have ruled some out."""

    option: int
    machine: int
    worker: int  # or NONE
    duration: int  # working ticks, without pauses
    power: float
    speed: float | None
    speed_increase: float
    skips: tuple[int, ...]  # indices into `ShopModel.operations`
    needs: tuple[Need, ...] = ()
    own_setup: int | None = None  # in place of the machine's `initial` and `default`


class Operation(NamedTuple):
    id: str
    order: int
    family: int
    release: int
    after: tuple[int, ...]  # direct predecessors
    modes: tuple[Mode, ...]  # empty only where the operation has to be skipped
    pausable: bool
    pinned: bool  # has a pin of any kind, so no mode that skips it may be used
    pinned_start: int | None
    baseline_machine: int | None  # NONE where the baseline's machine no longer exists
    baseline_start: Ticks | None
    labels: tuple[str | None, ...]  # per option
    # The lags of each arc into it: from the end of a predecessor, past any that are skipped, to its own start.
    min_lag: int = 0
    max_lag: int | None = None
    overlap: Ticks = 0  # of each arc out of it: see `lead`
    after_orders: tuple[int, ...] = ()  # its own and its order's; they may be listed later
    size: int = 0  # the room that it takes in an oven, in the unit of `Machine.capacity`; 0 where it can use none
    running: bool = False  # it has one mode, a pinned start and no arc into it, and takes no setup
    takes_no_place: bool = False  # in its machine's buffer, since orders under way could block each other for good


class Order(NamedTuple):
    id: str
    operations: range  # an operation comes after its predecessors and after all that can skip it
    release: Ticks  # as given, for the flow time
    due: Ticks | None
    deadline: int | None
    tardiness_weight: float
    earliness_weight: float
    customer: int  # or NONE


@dataclass(frozen=True)
class SetupTimes:
    """Sparse, since each of thousands of orders may be a family of its own."""

    initial: dict[int, int]
    initial_default: int
    between: dict[tuple[int, int], int]
    default: int

    def length(self, previous_family: int, family: int, own: int | None = None) -> int:
        """The setup for `family` in a mode whose `own_setup` is `own`.

        For a machine's first operation, `previous_family` is its `set_up_for`.
        """
        if previous_family == NONE:
            return self.initial.get(family, self.initial_default) if own is None else own
        change = self.default if own is None else own
        return self.between.get((previous_family, family), 0 if previous_family == family else change)


class SwitchOff(NamedTuple):
    gap: int  # from an end to the next setup's start, after which the machine has been off
    warm_up: int
    power: float


class Machine(NamedTuple):
    id: str
    setup_power: float
    idle_power: float
    cost_rate: float
    setup_cost_rate: float
    setups: SetupTimes | None  # None where every setup is 0, those of the modes on it too
    breaks: tuple[Span, ...]  # sorted, merged, with its calendar's up to the horizon
    set_up_for: int = NONE  # a family
    pausable_setups: bool = False
    unlimited: bool = False
    capacity: int = 0  # above 0 for an oven
    buffer: int = NONE
    switch_off: SwitchOff | None = None


class Worker(NamedTuple):
    id: str
    cost_rate: float
    breaks: tuple[Span, ...]


class SharedResource(NamedTuple):
    id: str
    unit: Fraction  # of the user's units; every need and capacity is a whole number of these
    cost_rate: float  # per `unit` and hour
    capacity: tuple[tuple[int, int], ...]  # (from when, units); the first is at 0, and the last runs on
    breaks: tuple[Span, ...]  # where it has no units. If it closes for good, the last one ends past the horizon


class Buffer(NamedTuple):
    id: str
    places: int


class Customer(NamedTuple):
    id: str
    delivery_cost: float


class Tariff(NamedTuple):
    starts: tuple[Ticks, ...]  # the first is 0
    prices: tuple[float, ...]
    carbon: tuple[float, ...]
    repeat: Ticks | None


@dataclass(frozen=True)
class ShopModel:
    step: Fraction  # time units in a tick
    hours_per_tick: Fraction
    machines: tuple[Machine, ...]
    workers: tuple[Worker, ...]
    customers: tuple[Customer, ...]
    orders: tuple[Order, ...]
    operations: tuple[Operation, ...]
    families: tuple[str, ...]
    tariff: Tariff | None
    rules: Rules
    now: int  # no setup or operation without a pinned start begins earlier
    horizon: int | None  # the instance's own hard end, if it has one
    clock: Clock
    resources: tuple[SharedResource, ...] = ()
    buffers: tuple[Buffer, ...] = ()

    @cached_property
    def operation_columns(self) -> Fields:
        return Fields(Operation, self.operations)

    @cached_property
    def order_columns(self) -> Fields:
        return Fields(Order, self.orders)

    @cached_property
    def mode_columns(self) -> ModeColumns:
        return ModeColumns(Mode, self.operation_columns["modes"])

    @cached_property
    def features(self) -> frozenset[str]:
        """All that the shop uses beyond orders of one operation that wait for nothing but a machine."""
        modes, operations, orders = self.mode_columns.fields, self.operation_columns, self.order_columns
        plant = (self.machines, self.workers, self.resources, self.buffers)
        tables = (modes, operations, orders, *(Fields(type(rows[0]), rows) for rows in plant if rows))
        found = {name for table in tables for name in table.departures()}
        found |= {name for name, value in self.rules if value != Rules.model_fields[name].default}
        found -= {"sequence", "noise_limit"}  # the first goes by its value; the second has only ruled out modes
        arcs = list(chain.from_iterable(operations["after"]))
        used = {
            self.rules.sequence: self.rules.sequence != "free",
            "arcs": bool(arcs),
            "branches": len(set(arcs)) < len(arcs) or sum(map(bool, operations["after"])) < len(arcs),
            "releases": self.now > 0 or any(operations["release"]),
            "deadlines": self.horizon is not None or orders.has("deadline"),
            "pinned_starts": operations.has("pinned_start"),
            "skips": any(modes["skips"]) or not self.mode_columns.counts.all(),
            "zero_durations": not all(modes["duration"]),
            "workers": modes.has("worker", other_than=NONE),
            "setups": any(machine.setups for machine in self.machines),
            "breaks": any(each.breaks for table in (self.machines, self.workers, self.resources) for each in table),
        }
        used["pauses"] = used["breaks"] and any(operations["pausable"])
        return frozenset(found | {name for name, is_used in used.items() if is_used})

    def lead(self, before: Operation, earlier: Mode, later: Mode) -> int:
        """By how much a successor in the mode `later` may start before the end of `before` in the mode `earlier`."""
        if self.machines[earlier.machine].capacity or self.machines[later.machine].capacity:
            return 0
        return math.floor(before.overlap * min(earlier.duration, later.duration))


@dataclass(frozen=True)
class Assignment:
    """A schedule in the model's terms: what the solvers hand to each other. Setups and ends follow from it."""

    sequence: NDArray[np.int32]  # every operation, in an order that agrees with each machine, worker and `after`
    mode: NDArray[np.int32]  # per operation: an index into its `modes`, or NONE where it is skipped
    start: NDArray[np.int64]  # per operation, in ticks
    batch: NDArray[np.int32]  # per order: equal for orders that leave together; NONE without a customer
