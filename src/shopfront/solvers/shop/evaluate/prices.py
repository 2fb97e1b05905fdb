"""A tariff's price or carbon, summed over spans of time without rounding."""

import math
from collections.abc import Iterator
from itertools import accumulate, count, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shopfront.solvers.basics.decimals import Exact, exact
from shopfront.solvers.shop.clock import Clock
from shopfront.solvers.shop.instance import Tariff
from shopfront.solvers.shop.times.tariffs import periods_of


class PriceCurve:
    """Times and prices are scaled to integers, and a running total makes any span cost two look-ups."""

    def __init__(self, tariff: Tariff, attribute: str, clock: Clock) -> None:
        periods, repeat = periods_of(tariff, clock)
        self._periods = {begin: getattr(period, attribute) or 0.0 for begin, period in periods.items()}
        self._repeat = repeat or 0
        prices = [exact(price) for price in self._periods.values()]
        self._per_tick = math.lcm(*{instant.denominator for instant in (*self._periods, self._repeat)})
        self._per_unit = math.lcm(*{price.denominator for price in prices})
        edges = [int(instant * self._per_tick) for instant in (*self._periods, self._repeat)]
        scaled = [int(price * self._per_unit) for price in prices]
        totals = [
            0,
            *accumulate(price * (end - begin) for price, (begin, end) in zip(scaled, pairwise(edges), strict=True)),
        ]
        self._cycle, self._cycle_total = edges[-1], totals[-1]
        self._dearest, self._last_edge = max(1, *map(abs, scaled)), max(edges)
        fits = self._dearest * self._last_edge < 2**61 and self._dearest < 2**61
        self._table = np.array([edges[:-1], scaled, totals[:-1]], np.int64 if fits else object)

    def over(self, begins: NDArray[np.int64], ends: NDArray[np.int64]) -> NDArray[np.float64]:
        """For each span, the sum of the price over its ticks."""
        instants: NDArray[Any] = np.array([begins, ends])
        if self._table.dtype == object or int(instants.max(initial=1)) * self._per_tick * self._dearest >= 2**61:
            instants = instants.astype(object)
        instants = instants * self._per_tick
        within = instants % self._cycle if self._cycle else instants
        edges, prices, totals = self._table[0], self._table[1], self._table[2]
        period = edges.searchsorted(within, "right") - 1
        so_far = totals[period] + prices[period] * (within - edges[period])
        if self._cycle:
            so_far = so_far + instants // self._cycle * self._cycle_total
        sums: NDArray[np.float64] = (so_far[1] - so_far[0]).astype(np.float64) / float(self._per_tick * self._per_unit)
        return sums

    def steps(self, until: Exact, since: int = 0) -> Iterator[tuple[Exact, float]]:
        """Each period that begins before an instant, with its price. Whole cycles before `since` are left out."""
        for cycle in count(since // self._repeat) if self._repeat else (0,):
            for begin, price in self._periods.items():
                if (cycle or begin) and cycle * self._repeat + begin >= until:
                    return
                yield cycle * self._repeat + begin, price
