"""Tasks and their work field by field, so that a rule is checked for all of them at once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, count, pairwise, repeat
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from shopfront.solvers.basics.columns import fields_getter, transposed
from shopfront.solvers.shop.instance import Option
from shopfront.solvers.shop.schedule import ScheduledOperation

if TYPE_CHECKING:
    from shopfront.solvers.shop.evaluate.facts import Facts, Way

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

ABSENT = -1

_OF_OPTION = fields_getter(
    "machine", "worker", "duration", "setup", "power", "noise", "unit_duration", "skips", "needs"
)


def array_of(objects: Sequence[object], field: str, dtype: type = np.int64) -> NDArray[Any]:
    return np.fromiter(map(attrgetter(field), objects), dtype, len(objects))


def where(flags: Flags) -> list[int]:
    found: list[int] = flags.nonzero()[0].tolist()
    return found


def picked(items: Sequence[Any], indices: Ints) -> list[Any]:
    return [items[index] for index in indices.tolist()]


def grouped(keys: Ints) -> tuple[Ints, Ints]:
    """An index for each different key, by rising key, and each key's group. `np.unique` is slow on a few keys."""
    by_key, groups = keys.argsort(), np.empty(len(keys), np.int64)
    in_order, opens = keys[by_key], np.empty(len(keys), np.bool_)
    opens[:1], opens[1:] = True, in_order[1:] != in_order[:-1]
    groups[by_key] = opens.cumsum() - 1
    return by_key[opens], groups


def likeness(option: Option, quantity: float) -> Hashable:
    """Options that are alike share their ways, whichever operations they belong to."""
    machine, worker, duration, setup, power, noise, per_piece, skips, needs = _OF_OPTION(option)
    lot = quantity if per_piece else None
    return (id(option), lot) if skips or needs else (machine, worker, duration, setup, power, noise, per_piece, lot)


class TaskColumns:
    """By task number."""

    def __init__(self, facts: Facts) -> None:
        tasks, orders = facts.numbered, [order.tasks for order in facts.orders.values()]
        fields = ("id", "release", "pausable", "family", "after", "given.options", "order.quantity")
        columns = transposed(map(attrgetter(*fields), tasks), len(fields))
        ids, release, pausable, family, after, options, quantities = columns
        self.release, self.pausable = np.array(release, np.int64), np.array(pausable, np.bool_)
        self.has_pausable = any(pausable)
        self.family = np.array(family, object)
        self.arcs_from = np.fromiter(chain.from_iterable(after), np.int64)
        self.arcs_to = np.repeat(np.arange(len(tasks)), _lengths(after))

        self.options = _lengths(options)
        self.first_option = np.cumsum(self.options) - self.options
        kinds: defaultdict[object, int] = defaultdict(count().__next__)
        self.option_kinds = np.array(
            [kinds[likeness(option, lot)] for each, lot in zip(options, quantities, strict=True) for option in each]
        )
        for task in (*facts.pinned, *facts.running):  # their ways are their own
            first = self.first_option[task.number]
            for place in range(first, first + len(task.given.options)):
                self.option_kinds[place] = kinds[place]

        edges = [0, *accumulate(map(len, orders))]
        self.first_of_order = np.array(edges[:-1])
        self._order_numbers = dict(zip(facts.orders, count()))
        # Orders with the same ids share one table of positions, which then stays in the processor's cache.
        names = [tuple(ids[first:end]) for first, end in pairwise(edges)]
        positions = {each: dict(zip(each, count())) for each in set(names)}
        self._positions = [*map(positions.__getitem__, names), {}]

    def numbers(self, orders: Iterable[str], operations: Iterable[str]) -> Ints:
        """ABSENT where there is no such task."""
        owners = list(map(self._order_numbers.get, orders, repeat(ABSENT)))
        found = map(dict.get, map(self._positions.__getitem__, owners), operations, repeat(ABSENT))
        positions = np.fromiter(found, np.int64, len(owners))
        numbers: Ints = self.first_of_order[np.array(owners, np.int64)] + positions
        numbers[positions == ABSENT] = ABSENT
        return numbers


@dataclass(slots=True)
class WorkColumns:
    """The operations that run, as the schedule lists them. `Work` says what the fields mean."""

    rows: list[ScheduledOperation]
    ways: list[Way]  # each is shared by many
    way: Ints  # an index into `ways`
    task: Ints
    setup_start: Ints
    start: Ints
    end: Ints
    ready: Ints
    has_predecessor: Flags
    setup: Ints
    duration: Ints

    def of_way(self, field: str, dtype: type = np.int64) -> NDArray[Any]:
        return array_of(self.ways, field, dtype)[self.way]


def _lengths(lists: Iterable[Sequence[object]]) -> Ints:
    return np.fromiter(map(len, lists), np.int64)
