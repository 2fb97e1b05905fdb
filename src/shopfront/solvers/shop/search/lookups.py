"""Setups, breaks and the tariff as flat arrays."""

from collections.abc import Sequence

import numpy as np

from shopfront.solvers.shop.model import NONE, ShopModel, Span, Tariff
from shopfront.solvers.shop.search.records import BREAK, METER, NEVER, NO_BREAKS, PERIOD, Array

MOST_DENSE_SETUPS = 4_000_000
MOST_METERED_TICKS = 200_000


class SetupTable:
    """A square per machine, over the families that its `between` names. Row and column 0 stand for all others."""

    def __init__(self, model: ShopModel) -> None:
        self._columns: list[dict[int, int]] = []
        self._machines = model.machines
        self._corners: list[int] = []
        entries = {0: 0}
        defaults: list[tuple[int, int, int]] = []
        size = 1
        for machine in model.machines:
            between = machine.setups.between if machine.setups else {}
            default = machine.setups.default if machine.setups else 0
            columns = {family: n for n, family in enumerate(sorted({f for pair in between for f in pair}), 1)}
            width = len(columns) + 1
            entries |= {size + row * width: default for row in range(width)}
            entries |= {size + columns[a] * width + columns[b]: length for (a, b), length in between.items()}
            defaults.append((size, width, default))
            self._columns.append(columns)
            self._corners.append(size)
            size += width * width
        keys = np.array(sorted(entries), np.int64)
        lengths = np.array([entries[key] for key in keys.tolist()], np.int64)
        if size > MOST_DENSE_SETUPS:
            self.keys, self.lengths = keys, lengths
            return
        self.keys, self.lengths = keys[:0], np.zeros(size, np.int64)
        for corner, width, default in defaults:
            self.lengths[corner : corner + width * width] = (default * (1 - np.eye(width, dtype=np.int64))).ravel()
        self.lengths[keys] = lengths

    def entries(self, machine: int, family: int) -> tuple[int, int, int]:
        """A family's row and column on a machine, and its initial setup."""
        columns, setups = self._columns[machine], self._machines[machine].setups
        column = columns.get(family, 0)
        return (
            self._corners[machine] + column * (len(columns) + 1),
            column,
            setups.length(NONE, family) if setups else 0,
        )


def break_table(lists: Sequence[tuple[Span, ...]]) -> tuple[Array, list[int]]:
    """All the lists in one array, equal ones once, and where each begins."""
    spans: list[Span] = [(NEVER, NEVER)]
    beginnings: dict[tuple[Span, ...], int] = {(): NO_BREAKS}
    for breaks in lists:
        if breaks not in beginnings:
            beginnings[breaks] = len(spans)
            spans += [*breaks, (NEVER, NEVER)]
    return np.array(spans, BREAK), [beginnings[breaks] for breaks in lists]


def tariff_tables(tariff: Tariff | None, ticks: int) -> tuple[Array, Array]:
    """The periods with a last record that closes the cycle, and the integral up to each of the first `ticks`."""
    if tariff is None:
        return np.zeros(2, PERIOD), np.zeros(0, METER)
    periods = np.zeros(len(tariff.starts) + 1, PERIOD)
    periods["start"] = [*map(float, tariff.starts), float(tariff.repeat or tariff.starts[-1])]
    meter = np.zeros(min(ticks, MOST_METERED_TICKS), METER)
    times = np.arange(len(meter), dtype=np.float64)
    cycles, within = np.divmod(times, float(tariff.repeat)) if tariff.repeat else (0 * times, times)
    index = np.searchsorted(periods["start"][:-1], within, side="right") - 1
    for name, rates in (("price", tariff.prices), ("carbon", tariff.carbon)):
        periods[name][:-1] = rates
        before = periods[f"{name}_before"]
        before[1:] = np.cumsum(periods[name][:-1] * np.diff(periods["start"]))
        meter[name] = cycles * before[-1] + before[index] + (within - periods["start"][index]) * periods[name][index]
    return periods, meter
