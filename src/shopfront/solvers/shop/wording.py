"""Instants, lengths and names as a planner says them."""

from collections.abc import Iterable
from datetime import datetime
from itertools import pairwise

from shopfront.solvers.basics.decimals import Exact
from shopfront.solvers.shop.clock import SECONDS, Clock

NAMED_AT_MOST = 3

# Not strftime's, which follow the server's locale.
_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_UNITS = (("d", 86_400), ("h", 3600), ("min", 60), ("s", 1))
_MEASURES = {"mean_flow_time": "mean flow time", "carbon": "CO2", "max_workload": "load on the busiest machine"}


class Words:
    """Ticks in the plant's own clock."""

    def __init__(self, clock: Clock, time_unit: str) -> None:
        self._clock, self._unit = clock, time_unit

    def at(self, ticks: Exact) -> str:
        """`Tue 2 Mar 14:30`, or `hour 12.5` where the instance has no `start`."""
        stamp = self._clock.stamp(ticks)
        if stamp is None:
            return f"{self._unit} {number(self._clock.units(ticks))}"
        moment = datetime.fromisoformat(stamp)
        return f"{day(moment)} {moment:%H:%M}"

    def length(self, ticks: Exact) -> str:
        return length(self._clock.units(ticks), self._unit)


def day(moment: datetime) -> str:
    return f"{_DAYS[moment.weekday()]} {moment.day} {_MONTHS[moment.month - 1]}"


def length(time: float, unit: str) -> str:
    """In its two largest units: `1 d 3 h`, `45 min`."""
    seconds = time * SECONDS[unit]
    if seconds < 1:
        return f"{seconds:.2g} s" if seconds else "0 min"
    smaller = next((size for (_, larger), (_, size) in pairwise(_UNITS) if seconds >= larger), 1)
    left, parts = round(seconds / smaller) * smaller, []
    for name, size in _UNITS:
        whole, left = divmod(left, size)
        if whole:
            parts.append(f"{whole:,} {name}")
    return " ".join(parts)


def number(value: float) -> str:
    if abs(value) < 1:
        return f"{value + 0:.3g}"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.2f}".rstrip("0").rstrip(".")


def amount(value: float, measure: str, unit: str) -> str:
    """`479 EUR of energy cost`, `3 late orders`, `2 h of tardiness`."""
    name = _MEASURES.get(measure, measure.replace("_", " "))
    if measure in ("late_orders", "machine_changes"):
        return counted(round(value), name.removesuffix("s"))
    if unit in SECONDS:
        return f"{length(value, unit)} of {name}"
    return f"{number(value)} {unit} of {name}" if unit else f"{number(value)} in {name}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def joined(phrases: Iterable[str]) -> str:
    *others, last = phrases
    return f"{', '.join(others)} and {last}" if others else last


def named(ids: Iterable[str]) -> str:
    """The first few, in quotes."""
    unique = list(dict.fromkeys(ids))
    phrases = [f"'{name}'" for name in unique[: NAMED_AT_MOST + 1]]
    if len(unique) > NAMED_AT_MOST + 1:
        phrases[-1] = f"{len(unique) - NAMED_AT_MOST} more"
    return joined(phrases)


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."
