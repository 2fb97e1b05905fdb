"""Finding machines, and workers, that are interchangeable. The search treats each such set as one pool."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from shopfront.solvers.shop.model import NONE, ShopModel
from shopfront.solvers.shop.search.records import POOL_BITS


class Pooling(NamedTuple):
    """For each machine, or each worker: its slot, and its pool's first slot and size."""

    slot: list[int]
    first: list[int]
    size: list[int]


def pool_resources(model: ShopModel, machines_differ: bool) -> tuple[Pooling, Pooling]:
    """`machines_differ` where a measure depends on which machine of a kind does the work."""
    stay = model.rules.workers_stay
    machine_work: list[list[Hashable]] = [[] for _ in model.machines]
    worker_work: list[list[Hashable]] = [[] for _ in model.workers]
    alone = [machines_differ or stay or machine.setups is not None for machine in model.machines]
    for index, operation in enumerate(model.operations):
        for mode in operation.modes:
            if not alone[mode.machine]:
                machine_work[mode.machine].append((index, mode.option, mode.worker, *mode[3:]))
            if mode.worker != NONE:
                worker_work[mode.worker].append((index, mode.option, mode.machine, mode.speed))
    machine_kinds = [
        index if alone[index] else (machine.cost_rate, machine.breaks, frozenset(work))
        for index, (machine, work) in enumerate(zip(model.machines, machine_work, strict=True))
    ]
    worker_kinds = [
        index if stay else (worker.cost_rate, worker.breaks, frozenset(work))
        for index, (worker, work) in enumerate(zip(model.workers, worker_work, strict=True))
    ]
    return _pool(machine_kinds, 0), _pool(worker_kinds, len(model.machines))


def _pool(kinds: Sequence[Hashable], first_slot: int) -> Pooling:
    members: dict[Hashable, list[int]] = {}
    for index, kind in enumerate(kinds):
        members.setdefault(kind, []).append(index)
    pooling = Pooling([0] * len(kinds), [0] * len(kinds), [0] * len(kinds))
    for alike in members.values():
        # The members of a kind that is too numerous for one pool each stand alone.
        for pool in [alike] if len(alike) <= 1 << POOL_BITS else [[index] for index in alike]:
            for offset, index in enumerate(pool):
                pooling.slot[index] = first_slot + offset
                pooling.first[index], pooling.size[index] = first_slot, len(pool)
            first_slot += len(pool)
    return pooling
