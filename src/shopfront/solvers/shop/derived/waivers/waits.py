"""Greatest waits after running work, which ends when it ends whether or not the next machine is free by then."""

import math
from collections.abc import Iterator

from shopfront.solvers.basics.decimals import exact
from shopfront.solvers.shop.compile_plant import longest_setup, setup_times
from shopfront.solvers.shop.derived.capacities import capacity_of
from shopfront.solvers.shop.derived.products import family_of
from shopfront.solvers.shop.derived.running import Key, RunningWork, UnderWay
from shopfront.solvers.shop.derived.waivers.changeovers import cramped_waits
from shopfront.solvers.shop.instance import Operation, Order
from shopfront.solvers.shop.model import NONE, Mode
from shopfront.solvers.shop.routing import in_order, operation_ids, predecessors
from shopfront.solvers.shop.spans import NEVER, first_after, paused_end


def waived_waits(work: RunningWork) -> set[Key]:
    """The operations whose `max_wait` does not hold, because of running work."""
    waived: set[Key] = set()
    trial = None
    for index in sorted({index for index, _ in work.operations}):
        order = work.orders[index]
        before = predecessors(order, {name: position for position, name in enumerate(operation_ids(order))})
        first, tied = _tied(order, before)
        limited = [
            at
            for at, each in enumerate(order.operations)
            if each.max_wait is not None and before[at] and not each.running
        ]
        if not limited:
            continue
        trial = trial or _Trial(work)
        if work.instance.rules.sequence == "fifo" and trial.machines_left[index] & trial.machines_of_others(index):
            waived |= {(index, position) for position in limited}  # the other order may have to come between any two
        elif not trial.keeps_waits(index, tied, before):
            waived |= {(index, position) for position in first}
    return waived | cramped_waits(work, waived, trial.kept if trial else [])


def _tied(order: Order, before: list[list[int]]) -> tuple[list[int], list[int]]:
    """Those that a `max_wait` ties to running work: directly, and in any way. Each comes after its predecessors."""
    steps, ids = order.operations, operation_ids(order)
    skippable = {name for each in steps for option in each.options for name in option.skips}
    running = {position for position, each in enumerate(steps) if each.running}
    may_follow: dict[int, set[int]] = {position: set() for position in running}
    first: list[int] = []
    tied: list[int] = []
    for position in in_order(before):
        if position not in running:
            passed_on = [may_follow[other] for other in before[position] if ids[other] in skippable]
            may_follow[position] = set(before[position]).union(*passed_on)
            if steps[position].max_wait is not None and not may_follow[position].isdisjoint({*running, *tied}):
                tied.append(position)
                first += [position] if may_follow[position] & running else []
    return first, tied


class _Trial:
    """Plans the tied operations, each as early as it can be and after all that is planned. All other work can wait."""

    def __init__(self, work: RunningWork) -> None:
        self._work, self._instance, self._clock = work, work.instance, work.clock
        self._planned = list(work.begun)
        self.kept: list[Key] = []  # the operations that are planned, in turn
        self._capacities = {each.id: capacity_of(each, work.clock) for each in work.instance.resources}
        self.machines_left = {  # for each order with running work, those that the rest of it can use
            index: {
                mode.machine
                for each in work.orders[index].operations
                for mode in (() if each.running else work.usable_modes(each, work.orders[index].quantity))
                if not (work.instance.machines[mode.machine].unlimited or work.instance.machines[mode.machine].capacity)
            }
            for index in {index for index, _ in work.operations}
        }
        self._pinned = [
            ((index, position), self._clock.up(each.pin.start), work.usable_modes(each, order.quantity))
            for index, order in enumerate(work.orders)
            for position, each in enumerate(order.operations)
            if each.pin and each.pin.start is not None and not each.running
        ]

    def machines_of_others(self, index: int) -> set[int]:
        return set[int]().union(*(machines for other, machines in self.machines_left.items() if other != index))

    def keeps_waits(self, index: int, tied: list[int], before: list[list[int]]) -> bool:
        order, kept = self._work.orders[index], len(self._planned)
        ends = {position: each.end for (at, position), each in self._work.operations.items() if at == index}
        barred = self._barred_machines(index, before)
        pinned = [
            (start, modes) for (at, position), start, modes in self._pinned if at != index or position not in tied
        ]
        for position in tied:
            operation = order.operations[position]
            waits_for_more = order.after_orders or operation.after_orders or not ends.keys() >= set(before[position])
            ways = [] if waits_for_more else self._ways(order, operation, [ends[other] for other in before[position]])
            ways = [way for way in ways if way.machine not in barred and not self._meets_pin(way, pinned)]
            if not ways or any(option.skips for each in order.operations for option in each.options):
                del self._planned[kept:]
                return False
            self._planned.append(min(ways, key=lambda way: way.end))
            ends[position] = self._planned[-1].end
        self.kept += [(index, position) for position in tied]
        return True

    def _barred_machines(self, index: int, before: list[list[int]]) -> set[int]:
        """Where `sequence` or a buffer might keep other work from waiting."""
        order, machines = self._work.orders[index], self._instance.machines
        others = len(self.machines_left) > 1
        is_chain = all(earlier in ([], [position - 1]) for position, earlier in enumerate(before))
        is_simple = is_chain and not any(each.after_orders for each in order.operations)
        barred = {number for number, machine in enumerate(machines) if machine.buffer and (others or not is_simple)}
        if self._instance.rules.sequence == "free":
            return barred
        return barred | self.machines_of_others(index) | (set() if is_simple else self.machines_left[index])

    def _meets_pin(self, way: UnderWay, pinned: list[tuple[int, list[Mode]]]) -> bool:
        for start, modes in pinned:
            for mode in modes if start >= self._clock.now else ():
                shares = mode.machine == way.machine or NONE != mode.worker == way.worker or (mode.needs and way.needs)
                longest = self._clock.up(longest_setup(self._instance.machines[mode.machine]))
                if shares and way.end > start - max(longest, mode.own_setup or 0):
                    return True
        return False

    def _ways(self, order: Order, operation: Operation, ends: list[int]) -> list[UnderWay]:
        clock, pin = self._clock, operation.pin
        release = clock.up(order.release if operation.release is None else operation.release)
        ready = max(release, max(ends) + clock.up(operation.min_wait))
        earliest, latest = ready, min(ends) + clock.down(operation.max_wait or 0)
        if pin and pin.start is not None:
            earliest, latest = max(earliest, clock.up(pin.start)), min(latest, clock.up(pin.start))
        return [
            way
            for mode in self._work.usable_modes(operation, order.quantity)
            if mode.worker == NONE or not self._instance.rules.workers_stay
            for way in self._earliest(operation, family_of(order, operation), mode, ready, range(earliest, latest + 1))
        ]

    def _earliest(self, operation: Operation, family: str, mode: Mode, ready: int, starts: range) -> Iterator[UnderWay]:
        """At most one. Its `start` is that of its setup, and it holds all that it needs from then on."""
        machine, needs = self._instance.machines[mode.machine], operation.options[mode.option].needs
        here = [each for each in self._planned if each.machine == mode.machine and not machine.unlimited]
        previous = here[-1].family if here else machine.set_up_for
        families = {family: 0} | ({} if previous in (None, family) else {str(previous): 1})
        setups = setup_times(machine, self._clock, families, has_own=True)
        setup = setups.length(families.get(previous or "", NONE), 0, mode.own_setup) if setups else 0
        others = here + [each for each in self._planned if NONE != each.worker == mode.worker]
        free = max(self._clock.now, ready * self._instance.rules.setup_needs_order, *(each.end for each in others))
        breaks = self._work.breaks(mode.machine, mode.worker, needs)
        pauses = self._work.breaks(mode.machine, mode.worker, [each for each in needs if each.during != "setup"])
        start = max(starts.start, free + setup)
        while start < starts.stop:
            end = paused_end(start, mode.duration, *pauses) if operation.pausable else start + mode.duration
            way = UnderWay(mode.option, mode.machine, mode.worker, mode.speed, family, needs, start - setup, 0, end)
            unbroken = start + 1 if operation.pausable else end
            hit = [span[1] for each in breaks if (span := first_after(each, way.start)) and span[0] < unbroken]
            if hit:
                start = max(hit) + setup
            elif (relief := self._short_of_units_until(way)) is None:
                yield from [way] if self._clock.horizon is None or end <= self._clock.horizon else []
                return
            else:
                start = relief + setup

    def _short_of_units_until(self, way: UnderWay) -> int | None:
        """None if there are enough, even with all work that it overlaps at once. Else when to try again."""
        beside = [each for each in self._planned if each.start < way.end and way.start < each.end]
        for name in {need.resource for need in way.needs}:
            held = sum(exact(need.units) for each in (way, *beside) for need in each.needs if need.resource == name)
            levels = self._capacities[name]
            ends = [*(tick for tick, _ in levels[1:]), math.inf]
            if any(
                0 < units < held
                for (begin, units), end in zip(levels, ends, strict=True)
                if begin < way.end and way.start < end
            ):
                changes = [each.end for each in beside] + [tick for tick, _ in levels if tick > way.start][:1]
                return min(changes, default=NEVER)
        return None
