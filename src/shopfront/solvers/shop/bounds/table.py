"""All modes as arrays, so that a question about every operation takes no loop in Python."""

from functools import cached_property
from itertools import chain, pairwise
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from shopfront.solvers.basics.numbering import first_of_each, lengths, numbered
from shopfront.solvers.shop.bounds.supply import Floats, Indices, Supplies
from shopfront.solvers.shop.model import NONE, Mode, Need, ShopModel

MOST_RESOURCES = 16  # that are looked at, the most loaded first: each costs a pass over the modes
_SIDES: tuple[Literal["left", "right"], ...] = ("left", "right")


class Sets:
    """The different sets of machines, or of workers, from which operations choose."""

    def __init__(self, of_modes: Indices, offsets: Indices, rows: Indices) -> None:
        listed = of_modes.tolist()
        numbers: dict[frozenset[int], int] = {}
        of_rows = [numbers.setdefault(frozenset(listed[a:b]), len(numbers)) for a, b in pairwise(offsets.tolist())]
        self.all = list(numbers)
        self.of_operation = np.array([*of_rows, NONE], np.int64)[rows]  # NONE where it may be skipped
        self.sizes = lengths(self.all)
        members = np.fromiter(chain.from_iterable(self.all), np.int64)
        by_member = np.argsort(members, kind="stable")
        self._members, self._sets = members[by_member], np.repeat(np.arange(len(self.all)), self.sizes)[by_member]

    def confined_to(self, members: frozenset[int]) -> NDArray[np.bool_]:
        """Per operation, whether it is certain to use one of these."""
        firsts, ends = (np.searchsorted(self._members, list(members), side).tolist() for side in _SIDES)
        sets = np.concatenate([self._sets[:0], *(self._sets[a:b] for a, b in zip(firsts, ends, strict=True))])
        inside = np.bincount(sets, minlength=len(self.all)) == self.sizes
        return np.asarray(np.append(inside, False)[self.of_operation])


class ModeTable:
    """An operation that may be skipped counts for nothing in `least`. Those that share their modes share a row."""

    def __init__(self, model: ShopModel) -> None:
        self._model, columns = model, model.mode_columns
        has_modes, lists = columns.counts > 0, model.operation_columns["modes"]
        firsts, rows = first_of_each(np.fromiter(map(id, lists), np.int64, len(lists))[has_modes])
        leading = np.zeros(len(lists), np.bool_)
        leading[np.flatnonzero(has_modes)[firsts]] = True
        self._distinct = columns.listed[np.repeat(leading, columns.counts)]  # per mode, which of the model's it is
        self._offsets = np.append(0, np.cumsum(columns.counts[leading]))
        self._all_rows = np.full(len(lists), NONE)
        self._all_rows[has_modes] = rows
        self._rows = self._all_rows.copy()
        self._rows[[skipped for skips in columns.fields["skips"] for skipped in skips]] = NONE
        self.certain = self._rows != NONE
        self.durations, self.machines = self.column("duration"), self.column("machine").astype(np.int64)
        self.orders = model.operation_columns.array("order")
        self.unlimited = self.of_machine("unlimited") > 0
        self.machine_supplies, self.worker_supplies = Supplies(model.machines), Supplies(model.workers)

    @cached_property
    def modes(self) -> list[Mode]:
        return [self._model.mode_columns.distinct[index] for index in self._distinct.tolist()]

    def column(self, name: str) -> Floats:
        return np.asarray(self._model.mode_columns.fields.array(name, np.float64)[self._distinct])

    def of_machine(self, name: str) -> Floats:
        """Per mode, a field of its machine."""
        return np.array([getattr(machine, name) for machine in self._model.machines], np.float64)[self.machines]

    def least(self, of_modes: NDArray[Any]) -> Floats:
        """Per operation."""
        return self._reduced(np.minimum, of_modes, self._rows)

    def most(self, of_modes: NDArray[Any]) -> Floats:
        """Per operation, also for one that may be skipped."""
        return self._reduced(np.maximum, of_modes, self._all_rows)

    def least_share(self, of_modes: Floats) -> Floats:
        """As `least`, of something that an oven's load has once: an operation has the share of the room it takes."""
        if "capacity" not in self._model.features:
            return self.least(of_modes)
        capacities = self.of_machine("capacity")
        sizes: Floats = self._model.operation_columns.array("size", np.float64)
        alone = self.least(np.where(capacities > 0, np.inf, of_modes))
        per_size = self.least(np.where(capacities > 0, of_modes / np.maximum(capacities, 1), np.inf))
        return np.minimum(alone, np.multiply(per_size, sizes, out=per_size, where=np.isfinite(per_size)))

    @cached_property
    def powers(self) -> Floats:
        return self.column("power")

    @cached_property
    def workers(self) -> Indices:
        if "workers" not in self._model.features:
            return np.full(len(self._distinct), NONE)
        return self.column("worker").astype(np.int64)

    @cached_property
    def workloads(self) -> Floats:
        """Per operation, the least that it adds to the machines' processing time."""
        return self.least_share(self.durations * ~self.unlimited)

    @cached_property
    def machine_sets(self) -> Sets:
        return Sets(self.machines, self._offsets, self._rows)

    @cached_property
    def worker_sets(self) -> Sets:
        """A set holds NONE where the operation can do without a worker."""
        return Sets(self.workers, self._offsets, self._rows)

    @cached_property
    def needs(self) -> tuple[list[tuple[Need, ...]], Indices]:
        """The different needs of processing, and which of them each mode has."""
        if "needs" not in self._model.features:
            return [()], np.zeros(len(self._distinct), np.int64)
        lists, numbers = numbered(self._model.mode_columns.fields["needs"])
        return [tuple(need for need in needs if need.in_processing) for needs in lists], numbers[self._distinct]

    @cached_property
    def resource_loads(self) -> dict[int, Floats]:
        """For the most loaded resources: per operation, the least unit-ticks that its processing takes."""
        (kinds, of_modes), resources = self.needs, self._model.resources
        pressures = np.zeros(len(resources))
        units: list[dict[int, int]] = [{} for _ in resources]
        for kind, ticks in enumerate(np.bincount(of_modes, self.durations, len(kinds)).tolist()):
            for need in kinds[kind]:
                units[need.resource][kind] = need.units
                pressures[need.resource] += ticks * need.units
        pressures /= [max(1, *(count for _, count in each.capacity)) for each in resources]
        loads = {}
        for resource in np.argsort(-pressures)[: min(MOST_RESOURCES, np.count_nonzero(pressures))].tolist():
            per_kind = np.zeros(len(kinds))
            per_kind[list(units[resource])] = list(units[resource].values())
            loads[resource] = self.least(per_kind[of_modes] * self.durations)
        return loads

    def _reduced(self, function: np.ufunc, of_modes: NDArray[Any], rows: Indices) -> Floats:
        per_row = function.reduceat(of_modes, self._offsets[:-1]) if len(of_modes) else ()
        return np.asarray(np.append(per_row, 0.0)[rows])
