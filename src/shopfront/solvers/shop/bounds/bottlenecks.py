"""Work that has to pass through one set of machines, one set of workers or one shared resource."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shopfront.solvers.shop.bounds.routes import Chains
from shopfront.solvers.shop.bounds.supply import Floats, Indices, Supply
from shopfront.solvers.shop.bounds.table import ModeTable, Sets
from shopfront.solvers.shop.model import NONE, ShopModel

MOST_MACHINE_SETS = 100  # each costs a pass over the operations that it can hold
MOST_HELD = 400_000  # operations, in all the sets that are looked at


class Bottleneck(NamedTuple):
    """The arrays have an entry per operation that needs it, in the order of the orders."""

    supply: Supply
    orders: Indices
    loads: Floats  # in unit-ticks
    heads: Floats
    tails: Floats
    members: int  # 0 unless each member does one operation at a time


def bottlenecks(model: ShopModel, table: ModeTable, chain: Chains) -> Iterator[Bottleneck]:
    heads, tails = np.array(chain.heads, np.float64), np.array(chain.tails, np.float64)

    def bottleneck(supply: Supply, held: Indices, loads: Floats, members: int) -> Bottleneck:
        return Bottleneck(supply, table.orders[held], loads[held], heads[held], tails[held], members)

    for machines, held in _most_loaded(table.machine_sets, table.workloads):
        in_loads = any(model.machines[machine].capacity for machine in machines)
        yield bottleneck(table.machine_supplies.of(machines), held, table.workloads, 0 if in_loads else len(machines))
    if "workers" in model.features:
        attended = table.least(table.durations * (table.workers != NONE))
        for workers, held in _most_loaded(table.worker_sets, attended):
            yield bottleneck(table.worker_supplies.of(workers), held, attended, len(workers))
    for resource, loads in table.resource_loads.items():
        if loads.any():
            instants, units = np.array(model.resources[resource].capacity, np.float64).T
            yield bottleneck(Supply(instants, units), np.flatnonzero(loads), loads, 0)


def makespan_bound(bottleneck: Bottleneck) -> int:
    """The work of those with the longest heads, or with the longest tails, has to fit between head and tail."""
    supply, _, loads, heads, tails, members = bottleneck
    bound = 0.0
    for side in (heads, tails):
        rows = np.argsort(-side)
        ends = supply.reaches(supply.until(np.minimum.accumulate(heads[rows])) + np.cumsum(loads[rows]))
        bound = max(bound, (ends + np.minimum.accumulate(tails[rows])).max())
    if members:  # each one in use has a first operation, which waits for its head, and a last, which leaves its tail
        waits = np.cumsum(np.sort(heads)[:members] + np.sort(tails)[:members])
        bound = max(bound, (-(-(loads.sum() + waits) // np.arange(1, len(waits) + 1))).min())
    return int(bound)


def _most_loaded(sets: Sets, loads: Floats) -> Iterator[tuple[frozenset[int], Indices]]:
    """All members together, then the sets with the most load of their own, each with the operations confined to it."""
    loaded = loads > 0
    pressures = np.bincount(sets.of_operation[loaded], loads[loaded], len(sets.all)) / sets.sizes
    used = [sets.all[number] for number in np.argsort(-pressures)[: np.count_nonzero(pressures)].tolist()]
    budget = MOST_HELD
    for members in dict.fromkeys([frozenset[int]().union(*used), *used[:MOST_MACHINE_SETS]]) if used else ():
        held = np.flatnonzero(sets.confined_to(members) & loaded)
        yield members, held
        budget -= len(held)
        if budget < 0:
            return
