"""The model's operations, orders and modes field by field: made once, for all who look at every one of them."""

from collections.abc import Sequence
from itertools import chain
from operator import countOf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shopfront.solvers.basics.columns import transposed
from shopfront.solvers.basics.numbering import Indices, first_of_each, lengths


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
