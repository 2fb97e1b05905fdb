"""Greatest waits anywhere in the shop that have no room for the setup from the family that running work leaves."""

import math
from collections import Counter, defaultdict
from typing import NamedTuple

from shopfront.solvers.basics.decimals import exact
from shopfront.solvers.shop.compile_plant import longest_setup
from shopfront.solvers.shop.derived.products import family_of
from shopfront.solvers.shop.derived.running import Key, RunningWork
from shopfront.solvers.shop.instance import Operation, Order, Setups
from shopfront.solvers.shop.model import NONE, Mode
from shopfront.solvers.shop.routing import in_order, operation_ids, predecessors

Families = Counter[str | None]  # None is a machine that is not set up yet
_NO_SETUPS = Setups()


class _Step(NamedTuple):
    """An operation that has not begun."""

    position: int
    family: str
    ways: list[tuple[Mode, float]]  # each with the most ticks that its setup can take


def cramped_waits(work: RunningWork, waived: set[Key], tied: list[Key]) -> set[Key]:
    """Orders run one after another, each after any that leaves its machines set up well enough.

    Where none can go next, a wait is set aside if it would have had room but for the running work. `tied` are the
    operations that have to follow that work at once, in turn.
    """
    orders = work.orders
    if not (work.operations and _any_wait_is_short(work)):
        return set()
    ahead = _ahead(work, tied)
    turns = [(each.machine, each.family) for each in work.begun]
    turns += [(machine, family_of(orders[at], orders[at].operations[step])) for (at, step), machine in ahead.items()]
    if not (lost := _lost_families(work, turns)):
        return set()
    plan, cramped = _Plan(work, dict(turns), lost), set[Key]()
    left = {index: _Route(work, index, waived, ahead).steps() for index in range(len(orders))}
    may_waive = False
    while left:
        count = len(left)
        for index in list(left):
            if left.keys().isdisjoint(_parts(work, index)) and (aside := plan.run(left[index], may_waive)) is not None:
                cramped |= {(index, position) for position in aside}
                may_waive = False
                del left[index]
        if may_waive:
            break  # The rest would have no room without running work either.
        may_waive = len(left) == count
    return cramped


def _any_wait_is_short(work: RunningWork) -> bool:
    """A quick look, which spares most shops the plan: a setup that needs nothing can be made ahead of its order."""
    needs_order, longest = work.instance.rules.setup_needs_order, max(map(longest_setup, work.instance.machines))
    clock = work.clock
    return any(
        (needs_order or option.worker or option.needs)
        and clock.down(each.max_wait) - clock.up(each.min_wait) < clock.up(max(longest, option.setup or 0))
        for order in work.orders
        for each in order.operations
        if each.max_wait is not None
        for option in each.options
    )


def _ahead(work: RunningWork, tied: list[Key]) -> dict[Key, int]:
    """The machine of each operation that goes ahead of other work, and has no other machine.

    Under `fifo`, the rest of an order under way may be ready before anything else can be.
    """
    under_way = sorted({index for index, _ in work.operations}) if work.instance.rules.sequence == "fifo" else []
    queued = [
        (index, position)
        for index in under_way
        for position, each in enumerate(work.orders[index].operations)
        if not each.running and each.max_wait is None
    ]
    ahead = {}
    for index, position in (*tied, *queued):
        order = work.orders[index]
        if (
            len(machines := {mode.machine for mode in work.usable_modes(order.operations[position], order.quantity)})
            == 1
        ):
            ahead[index, position] = machines.pop()
    return ahead


def _lost_families(work: RunningWork, turns: list[tuple[int, str]]) -> dict[int, Families]:
    """Per machine with setups, the families that an operation could have followed if nothing had begun."""
    machines, lost = work.instance.machines, defaultdict[int, Families](Counter)
    last: dict[int, str] = {}
    for machine, family in turns:
        lost[machine][last.get(machine, machines[machine].set_up_for)] += 1
        last[machine] = family
    for (index, position), each in work.operations.items():
        options = work.orders[index].operations[position].options
        for machine in {machine for option in options for machine in work.modes.machines[option.machine]}:
            lost[machine][each.family] += machine != each.machine
    if any(each.setup for order in work.orders for step in order.operations for each in step.options):
        return lost
    return {machine: families for machine, families in lost.items() if machines[machine].setups}


def _parts(work: RunningWork, index: int) -> list[int]:
    order = work.orders[index]
    waiting = (each for each in order.operations if not each.running)
    return [work.order_numbers[name] for each in waiting for name in (*order.after_orders, *each.after_orders)]


class _Route:
    """How much room an order's waits leave for its setups, at most."""

    def __init__(self, work: RunningWork, index: int, waived: set[Key], ahead: dict[Key, int]) -> None:
        self._work, self._order = work, work.orders[index]
        order, clock = self._order, work.clock
        self._before = predecessors(order, {name: position for position, name in enumerate(operation_ids(order))})
        self._modes = {
            position: work.usable_modes(each, order.quantity)
            for position, each in enumerate(order.operations)
            if not (each.running or (each.pin and each.pin.start is not None and clock.up(each.pin.start) < clock.now))
        }
        self._ahead = {position for position in self._modes if (index, position) in ahead}
        self._waits = {
            position: clock.down(wait)
            for position in self._modes
            if (wait := order.operations[position].max_wait) is not None and (index, position) not in waived
        }

    def steps(self) -> list[_Step]:
        """Those that an option can skip do not hold the order up."""
        order, ids = self._order, operation_ids(self._order)
        skippable = {name for at, modes in self._modes.items() for name in _skipped(order.operations[at], modes)}
        return [
            _Step(
                position,
                family_of(order, order.operations[position]),
                [(mode, math.inf if ids[position] in skippable else self._room(position, mode)) for mode in modes],
            )
            for position in in_order(self._before)
            if position not in self._ahead and (modes := self._modes.get(position))
        ]

    def _room(self, position: int, mode: Mode) -> float:
        before = [other for other in self._before[position] if self._modes.get(other)]
        if position not in self._waits or not before:
            return math.inf
        room = self._since_held(position, mode)
        if self._work.instance.rules.setup_needs_order:
            least = self._work.clock.up(self._order.operations[position].min_wait)
            lead = min(_longest_lead(self._order, other, self._modes[other], mode) for other in before)
            room = min(room, self._waits[position] - least + lead)
        return room

    def _since_held(self, position: int, mode: Mode) -> float:
        """The longest time up to its start from the end of an earlier operation that holds what its setup needs."""
        longest, seen, waiting = math.inf, {position}, [(position, 0)]
        while waiting:
            at, elapsed = waiting.pop()
            for other in self._before[at] if at in self._waits else ():
                if other in seen or not (modes := self._modes.get(other)):
                    continue
                seen.add(other)
                if all(self._keeps_from_setup(each, mode) for each in modes):
                    longest = min(longest, elapsed + self._waits[at])
                waiting.append((other, elapsed + self._waits[at] + max(each.duration for each in modes)))
        return longest

    def _keeps_from_setup(self, earlier: Mode, mode: Mode) -> bool:
        held = {need.resource: need.units for need in earlier.needs if need.in_processing and earlier.duration}
        peaks = self._work.modes.peaks
        return NONE != earlier.worker == mode.worker or any(
            need.in_setup and need.units + held.get(need.resource, 0) > peaks[need.resource] for need in mode.needs
        )


def _skipped(operation: Operation, modes: list[Mode]) -> set[str]:
    return {name for option in {mode.option for mode in modes} for name in operation.options[option].skips}


def _longest_lead(order: Order, position: int, modes: list[Mode], successor: Mode) -> int:
    lot = min(order.operations[position].transfer_lot or order.quantity, order.quantity)
    shorter = min(successor.duration, max(mode.duration for mode in modes))
    return shorter * (exact(order.quantity) - exact(lot)) // exact(order.quantity)


class _Plan:
    """The families that each machine can be left in. One operation can follow each."""

    def __init__(self, work: RunningWork, last: dict[int, str], lost: dict[int, Families]) -> None:
        self._machines, self._clock, self._lost = work.instance.machines, work.clock, lost
        self._longest = [work.clock.up(longest_setup(each)) for each in self._machines]
        self._left = {at: Families([last.get(at, each.set_up_for)]) for at, each in enumerate(self._machines)}

    def run(self, steps: list[_Step], may_waive: bool) -> list[int] | None:
        """The positions of the waits that have to go. None, with nothing changed, if the order cannot go next."""
        changes: list[tuple[Families, str | None, int]] = []

        def change(families: Families, family: str | None, by: int) -> None:
            families[family] += by
            changes.append((families, family, by))

        aside = []
        for step in steps:
            machines = {mode.machine for mode, room in step.ways if room >= self._longest_setup(mode)}
            if not machines:
                found = self._to_follow(step, self._left)
                if not found and may_waive and (found := self._to_follow(step, self._lost)):
                    aside.append(step.position)
                if not found:
                    for families, family, by in changes:
                        families[family] -= by
                    return None
                machine, families, family = found
                change(families, family, -1)
                machines = {machine}
            for machine in machines:
                change(self._left[machine], step.family, 1)
        return aside

    def _to_follow(self, step: _Step, choices: dict[int, Families]) -> tuple[int, Families, str | None] | None:
        for mode, room in step.ways:
            families = choices.get(mode.machine, Families())
            for family in (step.family, *reversed(families)):
                if families[family] > 0 and self._setup(mode, family, step.family) <= room:
                    return mode.machine, families, family
        return None

    def _setup(self, mode: Mode, previous: str | None, family: str) -> int:
        setups = self._machines[mode.machine].setups or _NO_SETUPS
        if previous is None:
            usual = setups.initial.get(family, 0) if isinstance(setups.initial, dict) else setups.initial
        elif family in setups.between.get(previous, ()) or previous == family:
            return self._clock.up(setups.between.get(previous, {}).get(family, 0))
        else:
            usual = setups.default
        return self._clock.up(usual) if mode.own_setup is None else mode.own_setup

    def _longest_setup(self, mode: Mode) -> int:
        return max(self._longest[mode.machine], mode.own_setup or 0)
