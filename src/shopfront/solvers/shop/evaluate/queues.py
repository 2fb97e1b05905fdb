"""The work of each machine, or of each worker, in turn."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from typing import Generic, TypeVar

import numpy as np

from shopfront.solvers.shop.evaluate.columns import Flags, Ints, picked
from shopfront.solvers.shop.evaluate.facts import NO_BREAK, MachineFacts, WorkerFacts

H = TypeVar("H", MachineFacts, WorkerFacts)


class Queues(Generic[H]):
    """The queues lie end to end in `works`, which holds indices into the `WorkColumns`."""

    def __init__(self, holders: list[H], works: Ints, owners: Ints) -> None:
        self.holders: list[H] = holders
        self.works: Ints = works
        self.owners: Ints = owners  # for each of the `works`, an index into `holders`
        edges = owners.searchsorted(np.arange(len(holders) + 1)).tolist() if holders else []
        self.parts: dict[H, slice] = dict(zip(holders, map(slice, edges, edges[1:]), strict=True))

    @classmethod
    def of(cls, of_ways: Sequence[H | None], ways: Ints, begins: Ints, ends: Ints) -> Queues[H]:
        """Holders come as the schedule first names them. Zero-length operations at one instant stay as listed."""
        if not any(of_ways):
            return cls([], ways[:0], ways[:0])
        firsts = np.full(len(of_ways), len(ways))
        np.minimum.at(firsts, ways, np.arange(len(ways)))
        firsts.sort()
        in_use = dict.fromkeys(picked(of_ways, ways[firsts[firsts < len(ways)]]))
        holders: list[H] = [holder for holder in in_use if holder]
        numbers = dict[H | None, int](zip(holders, count()))
        owners = np.array([numbers.get(holder, len(holders)) for holder in of_ways])[ways]
        works = np.lexsort((ends, begins, owners))
        if None in in_use:
            works = works[owners[works] < len(holders)]
        return cls(holders, works, owners[works])

    def only(self, kept: Flags | Ints) -> Queues[H]:
        return Queues(self.holders, self.works[kept], self.owners[kept])

    def sums(self, column: Ints) -> list[int]:
        """For each holder. Python's integers cannot overflow."""
        values = column[self.works].tolist()
        return [sum(values[part]) for part in self.parts.values()]

    def has_breaks(self) -> bool:
        return any(holder.breaks for holder in self.holders)

    def in_break(self, begins: Ints, ends: Ints) -> Ints:
        """The works, in turn, whose holder has a break between their entries in these two columns."""
        begins, next_break = begins[self.works], np.full(len(self.works), NO_BREAK)
        for holder, part in self.parts.items():
            if holder.breaks:
                break_begins, break_ends = holder.break_edges
                next_break[part] = break_begins[break_ends.searchsorted(begins[part], "right")]
        return self.works[next_break < ends[self.works]]
