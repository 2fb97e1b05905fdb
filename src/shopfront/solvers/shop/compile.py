"""From a valid instance to the model that the fast solvers read."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from shopfront.solvers.basics.columns import fields_getter
from shopfront.solvers.basics.decimals import exact
from shopfront.solvers.basics.memory import collector_paused
from shopfront.solvers.basics.numbering import first_of_each
from shopfront.solvers.shop import compile_plant as plant
from shopfront.solvers.shop import instance as given
from shopfront.solvers.shop.clock import Clock
from shopfront.solvers.shop.derived.ovens import Ovens
from shopfront.solvers.shop.derived.products import expanded_orders
from shopfront.solvers.shop.derived.running import Key, RunningWork
from shopfront.solvers.shop.derived.waivers import waived_places, waived_waits
from shopfront.solvers.shop.model import NONE, Customer, Mode, Operation, Order, ShopModel, Ticks, Worker
from shopfront.solvers.shop.modes import Modes
from shopfront.solvers.shop.option_kinds import option_kinds
from shopfront.solvers.shop.routing import in_order, operation_ids, predecessors, with_skippers

_OF_OPERATION = fields_getter("options", "family", "release", "pausable", "pin", "baseline", "running")
_OF_LAGS = fields_getter("min_wait", "max_wait", "transfer_lot", "after_orders")


@collector_paused()
def compile_shop(instance: given.ShopInstance) -> ShopModel:
    """Machines, workers, customers and orders keep their listed order. So do operations, as far as `after` allows."""
    compiler = _Compiler(instance)
    clock = compiler.clock
    orders = tuple(compiler.order(number, order) for number, order in enumerate(compiler.orders))
    machines = plant.machines(instance, clock, compiler.families, compiler.modes.with_own_setups, compiler.ovens)
    return ShopModel(
        step=clock.step,
        hours_per_tick=clock.hours_per_tick,
        machines=machines,
        workers=tuple(Worker(worker.id, worker.cost_rate, clock.breaks(worker)) for worker in instance.workers),
        customers=tuple(Customer(customer.id, customer.delivery_cost) for customer in instance.customers),
        orders=orders,
        operations=tuple(compiler.operations),
        families=tuple(compiler.families),
        tariff=plant.tariff(instance.tariff, clock) if instance.tariff else None,
        rules=instance.rules,
        now=clock.now,
        horizon=clock.horizon,
        clock=clock,
        resources=plant.resources(instance, clock, compiler.modes.resource_units, compiler.running.holdings),
        buffers=plant.buffers(instance),
    )


class _Routing(NamedTuple):
    """What the orders of a product share. Operations are counted from their order's first."""

    ids: list[str]  # by position
    positions: Sequence[int]  # in the model's order
    offset_of: dict[str, int]  # by id
    after: Sequence[Sequence[int]]  # by position, as offsets
    with_successor: set[int]  # offsets


def _routing(order: given.Order) -> _Routing:
    ids = operation_ids(order)
    position_of = {name: position for position, name in enumerate(ids)}
    before = predecessors(order, position_of)
    for position, operation in enumerate(order.operations):
        if operation.running:
            before[position] = []
    positions = in_order(with_skippers(order, position_of, before))
    offset_of = {ids[position]: offset for offset, position in enumerate(positions)}
    after = [[offset_of[ids[other]] for other in others] for others in before]
    return _Routing(ids, positions, offset_of, after, {offset for offsets in after for offset in offsets})


class _Compiler:
    def __init__(self, instance: given.ShopInstance) -> None:
        self.clock = Clock(instance)
        self.orders = expanded_orders(instance)
        self.modes = Modes(instance, self.clock)
        self.ovens = Ovens(instance, self.orders)
        self.running = RunningWork(instance, self.orders, self.clock)
        self.families: dict[str, int] = {}
        self.operations: list[Operation] = []
        self._instance = instance
        self._waived_waits, self._waived_places = waived_waits(self.running), waived_places(self.running)
        self._machine_numbers = {machine.id: number for number, machine in enumerate(instance.machines)}
        self._customer_numbers = {customer.id: number for number, customer in enumerate(instance.customers)}
        self._order_numbers = {order.id: number for number, order in enumerate(instance.orders)}
        self._routings: dict[object, _Routing] = {}
        self._shared_modes: dict[tuple[int, float], tuple[Mode, ...]] = {}
        self._filled_ovens: set[int] = set()
        options = option_kinds(instance)
        self._has_skips = any(option.skips for option in options.samples)
        self._has_labels = any(option.label for option in options.samples)
        # Options of one kind and index have the same modes, unless those depend on the order.
        firsts, numbers = first_of_each(options.kinds, options.indices)
        self._first_option, self._option_numbers = options.first_option, numbers.tolist()
        self._plain_modes: list[tuple[Mode, ...] | None] = [None] * len(firsts)

    def order(self, number: int, order: given.Order) -> Order:
        first, clock, routing = len(self.operations), self.clock, self._routing(number, order)
        self.operations += self._operations(number, order, first, routing)
        return Order(
            id=order.id,
            operations=range(first, len(self.operations)),
            release=clock.ticks(order.release),
            due=None if order.due is None else clock.ticks(order.due),
            deadline=None if order.deadline is None else clock.down(order.deadline),
            tardiness_weight=order.tardiness_weight,
            earliness_weight=order.earliness_weight,
            customer=NONE if order.customer is None else self._customer_numbers[order.customer],
        )

    def _routing(self, number: int, order: given.Order) -> _Routing:
        """It is worked out once for a product, and once for plain chains with the same ids."""
        key: object = self._instance.orders[number].product
        if key is None:
            for each in order.operations:
                if each.after is not None or each.running or (self._has_skips and _may_skip(each)):
                    return _routing(order)
            key = tuple([each.id for each in order.operations])
        if key not in self._routings:
            self._routings[key] = _routing(order)
        return self._routings[key]

    def _operations(self, number: int, order: given.Order, first: int, routing: _Routing) -> Iterator[Operation]:
        clock, families, operations, parts = self.clock, self.families, order.operations, order.after_orders
        usual_family, usual_release = order.family or order.id, max(0, clock.up(order.release))
        modes_of = self._modes if self._instance.orders[number].product is None else self._modes_of_product
        for position in routing.positions:
            operation, after, key = operations[position], routing.after[position], (number, position)
            options, family, release, pausable, pin, baseline, running = _OF_OPERATION(operation)
            min_wait, max_wait, transfer_lot, own_parts = _OF_LAGS(operation)
            compiled = Operation(
                routing.ids[position],
                number,
                families.setdefault(family or usual_family, len(families)),
                usual_release if release is None else max(0, clock.up(release)),
                tuple([first + offset for offset in after]),
                () if running else modes_of(order, operation, first, routing),
                pausable,
                pin is not None,
                None if pin is None or pin.start is None else clock.up(pin.start),
                self._machine_numbers.get(baseline.machine, NONE) if baseline else None,
                clock.ticks(baseline.start) if baseline else None,
                tuple([option.label for option in options]) if self._has_labels else _no_labels(len(options)),
                clock.up(min_wait) if after and min_wait else 0,
                None if max_wait is None or not after else self._max_lag(key, max_wait),
                _overlap(order, operation, routing, position) if transfer_lot else 0,
                self._after_orders(order, operation) if parts or own_parts else (),
                self.ovens.size(order, operation) if self.ovens.capacities else 0,
                False,
                key in self._waived_places,
            )
            yield self._under_way(compiled, key, first, routing) if running else compiled

    def _max_lag(self, key: Key, wait: float) -> int | None:
        return None if key in self._waived_waits else self.clock.down(wait)

    def _after_orders(self, order: given.Order, operation: given.Operation) -> tuple[int, ...]:
        return tuple(sorted({self._order_numbers[name] for name in (*order.after_orders, *operation.after_orders)}))

    def _modes_of_product(
        self, order: given.Order, operation: given.Operation, first: int, routing: _Routing
    ) -> tuple[Mode, ...]:
        """Its orders share them, unless they name operations to skip."""
        key = (id(operation), order.quantity)
        if (modes := self._shared_modes.get(key)) is None:
            modes = self._modes(order, operation, first, routing)
            if not _may_skip(operation):
                self._shared_modes[key] = modes
        return modes

    def _modes(self, order: given.Order, operation: given.Operation, first: int, routing: _Routing) -> tuple[Mode, ...]:
        modes: tuple[Mode, ...] = ()
        place = self._first_option[id(operation)]
        for index, number in enumerate(self._option_numbers[place : place + len(operation.options)]):
            if (found := self._plain_modes[number]) is None:
                option = operation.options[index]
                found = self._modes_of_option(order, index, option, first, routing)
                if not (option.skips or option.unit_duration):
                    self._plain_modes[number] = found
            modes += found
        if pin := operation.pin:
            modes = tuple(mode for mode in modes if self.modes.agrees(mode, pin))
        if self.ovens.capacities and (size := self.ovens.size(order, operation)):
            modes = tuple(mode for mode in modes if self.ovens.holds(mode.machine, size))
        return modes

    def _modes_of_option(
        self, order: given.Order, index: int, option: given.Option, first: int, routing: _Routing
    ) -> tuple[Mode, ...]:
        if not option.skips:
            return self.modes.of_option(index, option, (), order.quantity)
        skipped = _skipped(order, option, routing)
        if any(each.pin for each in skipped.values()):
            return ()
        return self.modes.of_option(index, option, tuple(first + each for each in skipped), order.quantity)

    def _under_way(self, compiled: Operation, key: Key, first: int, routing: _Routing) -> Operation:
        work, order = self.running.operations[key], self.orders[key[0]]
        option = order.operations[key[1]].options[work.option]
        skips = tuple(first + offset for offset, each in _skipped(order, option, routing).items() if not each.pin)
        mode = self.modes.as_it_runs(work.option, option, work.machine, work.speed)._replace(
            worker=work.worker,
            duration=work.duration,
            skips=skips,
            needs=self.modes.needs([need.model_copy(update={"during": "processing"}) for need in work.needs]),
        )
        # The first of a load that is under way fills its oven, so that nothing joins it.
        size = 0 if work.machine in self._filled_ovens else self.ovens.capacities.get(work.machine, 0)
        self._filled_ovens.add(work.machine)
        return compiled._replace(
            family=self.families.setdefault(work.family, len(self.families)),
            release=0,
            modes=(mode,),
            pausable=True,
            pinned=True,
            pinned_start=work.start,
            after_orders=(),
            size=size,
            running=True,
        )


@lru_cache(maxsize=100)
def _no_labels(options: int) -> tuple[None, ...]:
    return (None,) * options


def _may_skip(operation: given.Operation) -> bool:
    return any(option.skips for option in operation.options)


def _skipped(order: given.Order, option: given.Option, routing: _Routing) -> dict[int, given.Operation]:
    """By rising offset. It is too late to skip what is running."""
    offsets = sorted({routing.offset_of[name] for name in option.skips})
    return {offset: each for offset in offsets if not (each := order.operations[routing.positions[offset]]).running}


def _overlap(order: given.Order, operation: given.Operation, routing: _Routing, position: int) -> Ticks:
    lot = operation.transfer_lot or order.quantity
    if lot >= order.quantity or routing.offset_of[routing.ids[position]] not in routing.with_successor:
        return 0
    return 1 - Fraction(exact(lot)) / exact(order.quantity)
