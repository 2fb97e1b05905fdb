"""An instance's time: its step, its timestamps and its breaks. A tick is one time step."""

import math
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, tzinfo
from fractions import Fraction
from functools import cached_property
from zoneinfo import ZoneInfo

from shopfront.solvers.basics.columns import columns_remembered
from shopfront.solvers.basics.decimals import Exact, exact, shown, whole_if_possible
from shopfront.solvers.shop.calendars import DAY, time_off, wall_seconds
from shopfront.solvers.shop.derived.products import times_per_piece
from shopfront.solvers.shop.field_types import Time
from shopfront.solvers.shop.instance import Calendar, Option, Resource, ShopInstance
from shopfront.solvers.shop.spans import Span, merged
from shopfront.solvers.shop.times.given_times import times_in
from shopfront.solvers.shop.times.time_step import (
    FINEST,
    decimal_step,
    given_step,
    meant,
    meant_per_piece,
    repeats,
    stating_step,
)

__all__ = ["CALENDAR_DAYS", "FINEST", "SECONDS", "STAMPS_KEPT", "Clock", "calendars_in_use", "given_times"]

SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": DAY}
CALENDAR_DAYS = 730
STAMPS_KEPT = 200_000


class Clock:
    """Converts between ticks and the times that users give and get. Timestamps and zones must be valid."""

    def __init__(self, instance: ShopInstance) -> None:
        self._instance = instance
        self._unit = SECONDS[instance.time_unit]
        start = instance.start
        # With neither a zone nor an offset, timestamps are a plain wall clock that never changes.
        self.has_zone = instance.time_zone is not None or (start is not None and start.tzinfo is not None)
        self.zone: tzinfo = ZoneInfo(instance.time_zone) if instance.time_zone else (start and start.tzinfo) or UTC
        self.origin = None if start is None else self._in_utc(start)
        self.step = given_step(instance.time_step, self._unit) if instance.time_step else self._default_step()
        self._ratio = self.step.as_integer_ratio()
        self.hours_per_tick = self.step * self._unit / 3600
        self._tick_seconds = float(self.step * self._unit)
        self._ticks: dict[float | datetime, Exact] = {}
        self._stamps: dict[Exact, str] = {}
        self._calendars = {calendar.id: calendar for calendar in instance.calendars}
        self._time_off: dict[str, list[tuple[Exact, Exact]]] = {}
        self._breaks: dict[str, tuple[Span, ...]] = {}
        self._durations: dict[tuple[float | None, float, float], Exact] = {}

    def time(self, value: float | datetime) -> Exact:
        """A length or an instant in the instance's unit."""
        if not isinstance(value, datetime):
            return exact(value)
        assert self.origin is not None
        microseconds = (self._in_utc(value) - self.origin) // timedelta(microseconds=1)
        return whole_if_possible(Fraction(microseconds, 1_000_000 * self._unit))

    def ticks(self, value: float | datetime) -> Exact:
        """A length or an instant in ticks, unrounded. Unless the step is a decimal, 0.333333 hours are 20 minutes."""
        if type(value) is float and self._ratio[0] == 1 and value.is_integer():
            return int(value) * self._ratio[1]
        key = self._in_utc(value) if isinstance(value, datetime) else value
        ticks = self._ticks.get(key)
        if ticks is None:
            time = self._meant(value) if repeats(self.step) else self.time(value)
            ticks = self._ticks[key] = self._in_ticks(time)
        return ticks

    def duration(self, option: Option, quantity: float) -> Exact:
        """An option's processing time at base speed, in ticks, unrounded."""
        return self.processing_ticks(option.duration, option.unit_duration, quantity)

    def processing_ticks(self, fixed: float | None, per_piece: float | None, quantity: float) -> Exact:
        if not per_piece:
            return self.ticks(fixed or 0)
        key = (fixed, per_piece, quantity)
        if key not in self._durations:
            self._durations[key] = self._in_ticks(self._processing_time(*key))
        return self._durations[key]

    def up(self, value: float | datetime) -> int:
        ticks = self.ticks(value)
        return ticks if type(ticks) is int else math.ceil(ticks)

    def down(self, value: float | datetime) -> int:
        return math.floor(self.ticks(value))

    def units(self, ticks: Exact) -> float:
        if type(ticks) is Fraction:  # the same number, without making two more fractions
            return ticks.numerator * self._ratio[0] / (ticks.denominator * self._ratio[1])
        return float(ticks * self._ratio[0] / self._ratio[1])

    def stamp(self, ticks: Exact) -> str | None:
        """The ISO timestamp of an instant, in the instance's zone. None without a `start`, or past the year 9999."""
        if self.origin is None:
            return None
        stamp = self._stamps.get(ticks)
        if stamp is None:
            if len(self._stamps) > STAMPS_KEPT:
                self._stamps.clear()
            try:
                moment = (self.origin + timedelta(0, ticks * self._tick_seconds)).astimezone(self.zone)
            except OverflowError:
                return None
            stamp = self._stamps[ticks] = (moment if self.has_zone else moment.replace(tzinfo=None)).isoformat()
        return stamp

    def shown(self, ticks: Exact) -> str:
        """An instant for a message."""
        stamp = self.stamp(ticks)
        return shown(self.units(ticks)) + (f" ({stamp})" if stamp else "")

    @cached_property
    def now(self) -> int:
        return 0 if self._instance.now is None else max(0, self.up(self._instance.now))

    @cached_property
    def horizon(self) -> int | None:
        """When all work has to be over. What follows the wall clock is spelled out, so it needs an end."""
        instance = self._instance
        if instance.horizon is not None:
            return self.down(instance.horizon)
        if calendars_in_use(instance) or self.tariff_follows_wall_clock:
            return self.down(CALENDAR_DAYS * DAY // self._unit)
        return None

    @property
    def tariff_follows_wall_clock(self) -> bool:
        """Without a zone there is no summer time, so the wall clock and elapsed time agree."""
        tariff = self._instance.tariff
        return bool(tariff and tariff.wall_clock and tariff.repeat and self._instance.time_zone and self.origin)

    def breaks(self, resource: Resource) -> tuple[Span, ...]:
        """Its own breaks and its calendar's, rounded outward and merged."""
        own = [(self.down(a), self.up(b)) for a, b in resource.breaks if max(self.ticks(a), 0) < self.ticks(b)]
        shared = self._calendar_breaks(resource.calendar) if resource.calendar else ()
        return merged((*((max(begin, 0), end) for begin, end in own), *shared)) if own else shared

    def time_off(self, calendar: str) -> list[tuple[Exact, Exact]]:
        """The time outside a calendar's shifts up to the horizon, in ticks, unrounded."""
        if calendar not in self._time_off:
            assert self.origin is not None and self.horizon is not None
            given = self._calendars[calendar]
            seconds, ticks = (self.step * self._unit).as_integer_ratio()
            spans = time_off(given, self._zone_of(given), self.origin, self.horizon * seconds // ticks)
            self._time_off[calendar] = [
                (_divided(max(begin, 0) * ticks, seconds), _divided(end * ticks, seconds))
                for begin, end in spans
                if end > 0
            ]
        return self._time_off[calendar]

    def _calendar_breaks(self, name: str) -> tuple[Span, ...]:
        if name not in self._breaks:
            self._breaks[name] = merged((math.floor(begin), math.ceil(end)) for begin, end in self.time_off(name))
        return self._breaks[name]

    def _zone_of(self, calendar: Calendar) -> tzinfo:
        return ZoneInfo(calendar.time_zone) if calendar.time_zone else self.zone

    def _in_utc(self, moment: datetime) -> datetime:
        return (moment if moment.tzinfo else moment.replace(tzinfo=self.zone)).astimezone(UTC)

    def _in_ticks(self, time: Exact) -> Exact:
        return _divided(time.numerator * self._ratio[1], time.denominator * self._ratio[0])

    def _meant(self, value: float | datetime) -> Exact:
        return self.time(value) if isinstance(value, datetime) else meant(value, self._unit)

    def _processing_time(self, fixed: float | None, per_piece: float, quantity: float) -> Exact:
        return self._meant(fixed or 0) + meant_per_piece(per_piece, quantity, self._unit)

    def decimal_step(self) -> Fraction | None:
        """The coarsest of 1, 0.1, 0.01 and 0.001 that states every time as it is written, if one does."""
        times, of_quantities, of_shifts = self._to_state
        given = times[Time.LENGTH] | times[Time.INSTANT]
        not_whole = [self.time(time) for time in given if isinstance(time, datetime) or time % 1]
        return decimal_step([*not_whole, *of_quantities, *of_shifts])

    def _default_step(self) -> Fraction:
        if step := self.decimal_step():
            return step
        times, of_quantities, of_shifts = self._to_state
        summer_time = [Fraction(3600, self._unit)] if of_shifts or self.tariff_follows_wall_clock else []
        return stating_step(
            [*map(self._meant, times[Time.LENGTH]), *of_quantities],
            [*map(self._meant, times[Time.INSTANT]), *of_shifts, *summer_time],
            self._unit,
        )

    @cached_property
    @columns_remembered()
    def _to_state(self) -> tuple[dict[Time, set[float | datetime]], set[Exact], set[Fraction]]:
        of_quantities = {self._processing_time(*each) for each in times_per_piece(self._instance)}
        return times_in(self._instance), of_quantities, set(self._shift_times())

    def _shift_times(self) -> Iterator[Fraction]:
        used = calendars_in_use(self._instance)
        for calendar in self._instance.calendars:
            if calendar.id in used and self.origin is not None:
                local = self.origin.astimezone(self._zone_of(calendar))
                zero = local.hour * 3600 + local.minute * 60 + local.second
                for shift in calendar.shifts:
                    yield from (Fraction(seconds - zero, self._unit) for seconds in wall_seconds(shift))


def _divided(numerator: int, denominator: int) -> Exact:
    whole, rest = divmod(numerator, denominator)
    return Fraction(numerator, denominator) if rest else whole


def calendars_in_use(instance: ShopInstance) -> list[str]:
    """The calendar of each machine, worker and shift of a resource that has one."""
    of_shifts = [shift.calendar for resource in instance.resources for shift in resource.shifts]
    return [each.calendar for each in (*instance.machines, *instance.workers) if each.calendar] + of_shifts


def given_times(instance: ShopInstance) -> Iterator[float | datetime]:
    """The times that the default step has to state, besides shifts and the times of whole quantities."""
    times = times_in(instance)
    return iter(times[Time.LENGTH] | times[Time.INSTANT])
