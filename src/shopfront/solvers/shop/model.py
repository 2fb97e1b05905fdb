"""A shop as the fast solvers read it: indices for ids, whole ticks for times, groups and speeds spelled out.

A tick is one `time_step`. Lengths and releases are rounded up, deadlines down and breaks outward. Instants that only
enter measures (due dates, tariff changes) stay exact, so they may lie between ticks. A timestamp before
the instance's `start` makes an order's release, due date or deadline, or a baseline, negative.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopfront.solvers.shop.clock import Clock
from shopfront.solvers.shop.instance import Rules

NONE = -1
Span = tuple[int, int]
Ticks = int | Fraction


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

    def length(self, previous_family: int, family: int) -> int:
        """The setup for `family`. `previous_family` is NONE for the machine's first operation."""
        if previous_family == NONE:
            return self.initial.get(family, self.initial_default)
        return self.between.get((previous_family, family), 0 if previous_family == family else self.default)


class Machine(NamedTuple):
    id: str
    setup_power: float
    idle_power: float
    cost_rate: float
    setup_cost_rate: float
    setups: SetupTimes | None  # None where every setup is 0
    breaks: tuple[Span, ...]  # sorted, merged, with its calendar's up to the horizon


class Worker(NamedTuple):
    id: str
    cost_rate: float
    breaks: tuple[Span, ...]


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


@dataclass(frozen=True)
class Assignment:
    """A schedule in the model's terms: what the solvers hand to each other. Setups and ends follow from it."""

    sequence: NDArray[np.int32]  # every operation, in an order that agrees with each machine, worker and `after`
    mode: NDArray[np.int32]  # per operation: an index into its `modes`, or NONE where it is skipped
    start: NDArray[np.int64]  # per operation, in ticks
    batch: NDArray[np.int32]  # per order: equal for orders that leave together; NONE without a customer
