"""The modes that are worth modelling: one machine stands for its identical twins, and dominated modes go."""

import heapq
from collections import defaultdict
from typing import NamedTuple

from shopfront.solvers.shop.cpsat.horizon import POWERED, idling_draws, waiting_can_pay
from shopfront.solvers.shop.model import NONE, Mode, ShopModel

TELL_MACHINES_APART = frozenset({"idle_time", "max_workload", "machine_changes"})
MOST_COMPARED = 64  # modes of one operation on one machine


class Traits(NamedTuple):
    """All that the goal can see of a mode, apart from its machine."""

    worker: int
    skips: tuple[int, ...]
    duration: int
    power: float
    speed_increase: float


class Choices:
    def __init__(self, model: ShopModel, measures: frozenset[str]) -> None:
        self._model = model
        self._measures = measures
        self._modes: list[dict[tuple[int, Traits], int]] = [
            {(mode.machine, self.traits(mode)): number for number, mode in reversed(list(enumerate(operation.modes)))}
            for operation in model.operations
        ]
        self.pools = {pool[0]: pool for pool in self._pools()}  # by the machine that stands for it
        self._leader = {machine: leader for leader, pool in self.pools.items() for machine in pool}
        self._faster_is_better = not waiting_can_pay(model, measures)
        self._stand_ins = [self._undominated(modes) for modes in self._modes]
        self.kept = [sorted(set(stand_ins.values())) for stand_ins in self._stand_ins]  # mode numbers, per operation

    def traits(self, mode: Mode) -> Traits:
        power = mode.power if self._measures & POWERED else 0
        increase = mode.speed_increase if "speed_increase" in self._measures else 0
        return Traits(mode.worker, mode.skips, mode.duration, power, increase)

    def stand_in(self, operation: int, number: int) -> int:
        """A kept mode that is as good as this one."""
        if number == NONE:
            return NONE
        mode = self._model.operations[operation].modes[number]
        return self._stand_ins[operation][self._leader[mode.machine], self.traits(mode)]

    def spread(self, modes: list[int], starts: list[int]) -> list[int]:
        """Move each operation from the machine that stands for a pool to one of the pool that is free."""
        free = {leader: [(0, machine) for machine in pool] for leader, pool in self.pools.items() if len(pool) > 1}
        spread = list(modes)
        for index in sorted(range(len(modes)), key=starts.__getitem__):
            if modes[index] != NONE and (mode := self._model.operations[index].modes[modes[index]]).machine in free:
                machine = free[mode.machine][0][1]
                heapq.heapreplace(free[mode.machine], (starts[index] + mode.duration, machine))
                spread[index] = self._modes[index][machine, self.traits(mode)]
        return spread

    def _pools(self) -> list[list[int]]:
        model, measures = self._model, self._measures
        work: list[set[tuple[int, Traits]]] = [set() for _ in model.machines]
        for index, modes in enumerate(self._modes):
            for number, traits in modes:
                work[number].add((index, traits))
        apart = model.rules.sequence != "free" or model.rules.workers_stay or measures & TELL_MACHINES_APART
        idling = idling_draws(model, measures)
        pools: defaultdict[object, list[int]] = defaultdict(list)
        for number, machine in enumerate(model.machines):
            pauses = (
                model.operations[index].pausable and (machine.breaks or traits.worker != NONE)
                for index, traits in work[number]
            )
            timeless = any(traits.duration == 0 for _, traits in work[number])
            if apart or machine.setups or (idling and machine.idle_power) or timeless or any(pauses):
                pools[number].append(number)
            else:
                rate = machine.cost_rate if "production_cost" in measures else 0
                pools[frozenset(work[number]), machine.breaks, rate].append(number)
        return list(pools.values())

    def _undominated(self, modes: dict[tuple[int, Traits], int]) -> dict[tuple[int, Traits], int]:
        stand_ins = {}
        kept: defaultdict[object, list[tuple[Traits, int]]] = defaultdict(list)
        for (machine, traits), number in sorted(modes.items()):
            if machine in self.pools:
                rivals = kept[machine, traits.worker, traits.skips]
                better = [rival for other, rival in rivals[:MOST_COMPARED] if self._beats(other, traits)]
                stand_ins[machine, traits] = better[0] if better else number
                if not better:
                    rivals.append((traits, number))
        return stand_ins

    def _beats(self, first: Traits, second: Traits) -> bool:
        return (
            self._faster_is_better
            and first.duration <= second.duration
            and first.power * first.duration <= second.power * second.duration
            and first.speed_increase <= second.speed_increase
        )
