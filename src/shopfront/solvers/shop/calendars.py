"""Weekly calendars, spelled out as seconds from time 0."""

import math
from collections.abc import Iterator
from datetime import datetime, time, timedelta, tzinfo
from typing import get_args

from shopfront.solvers.shop.instance import Calendar, Shift, Weekday
from shopfront.solvers.shop.spans import Span, merged, outside

DAY = 86_400
WEEKDAYS = get_args(Weekday)


def wall_seconds(shift: Shift) -> Span:
    """When a shift begins and ends by the clock on the wall, from the midnight before it."""
    begin, end = (int(text[:-3]) * 3600 + int(text[-2:]) * 60 for text in (shift.from_, shift.to))
    return begin, end if end > begin else end + DAY


def time_off(calendar: Calendar, zone: tzinfo, origin: datetime, until: int) -> list[Span]:
    """The seconds outside all shifts, from `origin` on. A break that covers time 0 or `until` reaches past it."""
    return list(outside(merged(_shifts(calendar, zone, origin, until)), -DAY, until + DAY))


def _shifts(calendar: Calendar, zone: tzinfo, origin: datetime, until: int) -> Iterator[Span]:
    by_weekday = [[wall_seconds(shift) for shift in calendar.shifts if day in shift.days] for day in WEEKDAYS]
    by_weekday = [list(merged(shifts)) for shifts in by_weekday]
    holidays = set(calendar.holidays)
    today, zero = origin.astimezone(zone).date(), origin.timestamp()
    for offset in range(-2, until // DAY + 3):
        day = today + timedelta(days=offset)
        if day in holidays:
            continue
        midnight = datetime.combine(day, time(), zone)
        for begin, end in by_weekday[day.weekday()]:
            # Adding to a local time moves the wall clock, so a night shift is an hour shorter when summer time begins.
            first = math.ceil((midnight + timedelta(seconds=begin)).timestamp() - zero)
            last = math.floor((midnight + timedelta(seconds=end)).timestamp() - zero)
            if first < last:
                yield first, last
