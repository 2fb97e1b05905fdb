"""The model's operations, orders and modes field by field: made once, for all who look at every one of them."""

from collections.abc import Sequence, Sized
from itertools import chain, count
from operator import countOf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shopfront.solvers.basics.columns import transposed

Indices = NDArray[np.int64]


class Fields:
    """Named tuples of one `shape`. The lists and arrays are shared, and must not be changed."""

    def __init__(self, shape: Any, rows: Sequence[tuple[Any, ...]]) -> None:
        shape = type(rows[0]) if rows else shape  # rows may have more fields, and each of those is a feature
        self._defaults: dict[str, Any] = shape._field_defaults
        self._lists: dict[str, list[Any]] = dict(zip(shape._fields, transposed(rows, len(shape._fields)), strict=True))
        self._arrays: dict[tuple[str, type], NDArray[Any]] = {}

    def __getitem__(self, field: str) -> list[Any]:
        return self._lists[field]

    def array(self, field: str, dtype: type = np.int64) -> NDArray[Any]:
        if (field, dtype) not in self._arrays:
            self._arrays[field, dtype] = np.fromiter(self[field], dtype, len(self[field]))
        return self._arrays[field, dtype]

    def filled(self, field: str, default: float, dtype: type = np.int64) -> NDArray[Any]:
        """With a default in place of None."""
        if not self.has(field):
            return np.full(len(self[field]), default, dtype)
        return np.array([default if value is None else value for value in self[field]], dtype)

    def has(self, field: str, other_than: object = None) -> bool:
        return countOf(self[field], other_than) < len(self[field])

    def departures(self) -> set[str]:
        """The fields in which some row departs from the default."""
        return {field for field, default in self._defaults.items() if self.has(field, default)}


class ModeColumns:
    """Equal options share their modes, so there are few `distinct` ones, and the operations' lists point to those."""

    def __init__(self, shape: Any, lists: Sequence[Sequence[tuple[Any, ...]]]) -> None:
        modes = list(chain.from_iterable(lists))
        addresses = np.fromiter(map(id, modes), np.int64, len(modes))
        firsts, self.listed = first_of_each(addresses)  # `listed`: operation by operation, an index into `distinct`
        self.distinct: list[Any] = [modes[index] for index in firsts.tolist()]
        self.fields = Fields(shape, self.distinct)
        self.counts = lengths(lists)  # per operation
        self.firsts: Indices = np.cumsum(self.counts) - self.counts  # per operation: where its modes are `listed`

    def numbered(self, field: str) -> tuple[list[Any], Indices]:
        """A field's different values, and which of them each distinct mode has."""
        numbers = dict(zip(dict.fromkeys(self.fields[field]), count()))
        return list(numbers), np.array([numbers[value] for value in self.fields[field]], np.int64)


def lengths(lists: Sequence[Sized]) -> Indices:
    return np.fromiter(map(len, lists), np.int64, len(lists))


def first_of_each(*keys: NDArray[Any]) -> tuple[Indices, Indices]:
    """Numbers the different rows of these columns as they come. Returns where each is first, and each row's number."""
    numbers = np.zeros(len(keys[0]), np.int64)
    for key in filter(_varies, keys):
        ranks = _ranks(key)
        numbers = _ranks(numbers * (ranks.max() + 1) + ranks) if numbers.any() else ranks
    firsts = np.full(numbers.max(initial=-1) + 1, len(numbers))
    np.minimum.at(firsts, numbers, np.arange(len(numbers)))
    return np.sort(firsts), firsts.argsort().argsort()[numbers]


def _varies(key: NDArray[Any]) -> bool:
    return bool((key != key[:1]).any())


def _ranks(key: NDArray[Any]) -> Indices:
    return np.unique(key, return_inverse=True)[1]
