"""Numbers equal things alike, so that what holds for one of them is worked out once."""

from collections import defaultdict
from collections.abc import Sequence, Sized
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel

from shopfront.solvers.basics.columns import cells_of

Indices = NDArray[np.int64]


def lengths(lists: Sequence[Sized]) -> Indices:
    return np.fromiter(map(len, lists), np.int64, len(lists))


def grouped(keys: Indices) -> tuple[Indices, Indices]:
    """An index for each different key, by rising key, and each key's group. No key is negative.

    `np.unique` takes several times as long, both on a few keys and on many that lie close together.
    """
    if len(keys) and (last := keys.max()) < 4 * len(keys) + 100:
        samples = np.full(last + 1, -1)
        samples[keys] = np.arange(len(keys))
        is_met = samples >= 0
        return samples[is_met], (is_met.cumsum() - 1)[keys]
    by_key, groups = keys.argsort(), np.empty(len(keys), np.int64)
    in_order, opens = keys[by_key], np.empty(len(keys), np.bool_)
    opens[:1], opens[1:] = True, in_order[1:] != in_order[:-1]
    groups[by_key] = opens.cumsum() - 1
    return by_key[opens], groups


def first_of_each(keys: Indices, *more: Indices) -> tuple[Indices, Indices]:
    """Numbers the different rows of these columns as they come. Returns where each is first, and each row's number."""
    samples, groups = grouped(keys - keys.min(initial=0))
    for column in more:
        others, ranks = grouped(column - column.min(initial=0))
        samples, groups = grouped(groups * len(others) + ranks)
    firsts = np.full(len(samples), len(keys))
    np.minimum.at(firsts, groups, np.arange(len(keys)))
    return np.sort(firsts), firsts.argsort().argsort()[groups]


def numbered(values: Sequence[Any]) -> tuple[list[Any], Indices]:
    """The different values as they come, and which of them each is."""
    numbers: defaultdict[Any, int] = defaultdict(count().__next__)
    found = np.fromiter(map(numbers.__getitem__, values), np.int64, len(values))
    return list(numbers), found


def alike(shape: type[BaseModel], documents: Sequence[BaseModel]) -> tuple[Indices, Indices]:
    """As `first_of_each`, over all their fields. These hold plain values, or lists of values or of plain documents."""
    varying = (cells for cells in cells_of(shape, documents).values() if cells and cells.count(cells[0]) < len(cells))
    columns = (numbered(list(map(_hashable, cells)) if type(cells[0]) is list else cells)[1] for cells in varying)
    return first_of_each(np.zeros(len(documents), np.int64), *columns)


def _hashable(items: list[Any]) -> tuple[Any, ...]:
    return (
        tuple([tuple(vars(item).items()) if isinstance(item, BaseModel) else item for item in items]) if items else ()
    )
