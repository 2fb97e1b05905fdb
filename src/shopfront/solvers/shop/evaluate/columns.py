"""Tasks field by field, so that a rule is checked for all of them at once."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, chain, count, pairwise, repeat
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shopfront.solvers.basics.columns import transposed
from shopfront.solvers.basics.numbering import lengths, numbered
from shopfront.solvers.shop.instance import Order, ShopInstance
from shopfront.solvers.shop.option_kinds import option_kinds

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

ABSENT = -1


def array_of(objects: Sequence[object], field: str, dtype: type = np.int64) -> NDArray[Any]:
    return np.fromiter(map(attrgetter(field), objects), dtype, len(objects))


def where(flags: Flags) -> list[int]:
    found: list[int] = flags.nonzero()[0].tolist()
    return found


def picked(items: Sequence[Any], indices: Ints) -> list[Any]:
    return [items[index] for index in indices.tolist()]


class TaskColumns:
    """By task number."""

    def __init__(
        self, instance: ShopInstance, orders: list[Order], tasks: Sequence[object], special: list[int]
    ) -> None:
        """`special` are the numbers of the pinned and running tasks."""
        sizes = [len(order.operations) for order in orders]
        fields = ("id", "release", "pausable", "family", "after", "given")
        ids, release, pausable, family, after, given = transposed(map(attrgetter(*fields), tasks), len(fields))
        self.release, self.pausable = np.array(release, np.int64), np.array(pausable, np.bool_)
        self.has_pausable = any(pausable)
        self.family = np.array(family, object)
        self.arcs_from = np.fromiter(chain.from_iterable(after), np.int64)
        self.arcs_to = np.repeat(np.arange(len(tasks)), lengths(after))

        options = option_kinds(instance)
        self._kinds, self._indices = options.kinds, np.append(options.indices, 0)
        self._first_option = np.fromiter(map(options.first_option.__getitem__, map(id, given)), np.int64, len(given))
        self._is_per_piece = array_of(options.samples, "unit_duration", np.bool_)
        self._lots = np.repeat(numbered([order.quantity for order in orders])[1], sizes)
        self._is_special = np.zeros(len(tasks), np.bool_)
        self._is_special[special] = True

        edges = [0, *accumulate(sizes)]
        self.first_of_order = np.array(edges[:-1])
        self._order_numbers = dict(zip(map(attrgetter("id"), orders), count()))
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

    def kinds(self, tasks: Ints, options: Ints) -> Ints:
        """Equal for options that have the same ways, whichever their tasks. 0 where there is no such option."""
        places = np.minimum(self._first_option[tasks] + options, len(self._kinds))
        exists = ((tasks | options) >= 0) & (self._indices[places] == options)
        kinds = self._kinds[places * exists]
        # A pinned or running task has ways of its own. So has each quantity, where the time is per piece.
        lots = self._lots[tasks] * self._is_per_piece[kinds]
        owners = np.where(self._is_special[tasks], len(self._lots) + tasks, lots)
        return np.asarray((owners * len(self._is_per_piece) + kinds + 1) * exists)
