"""Dates that are written so that they are numbers too: 260320, 20032026 or 20.03."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, timedelta
from typing import NamedTuple

from shopfront.app.formats.sheets.dates import date_readings
from shopfront.app.formats.sheets.grid import Cell
from shopfront.app.formats.sheets.numbers import number_readings
from shopfront.app.formats.sheets.words import shown, western

_YEARS = range(2009, 2051)
_LEAP_YEAR = 2024
_OVERDUE = timedelta(days=92)  # how far before the start a date with no year may lie
_OUT_OF_LINE = 100
# A spreadsheet drops the zero in front of 030426, and the one behind 20.10.
_FORMS = (
    ("ymd", re.compile(r"(?P<year>(20)?\d\d)(?P<month>\d\d)(?P<day>\d\d)")),
    ("dmy", re.compile(r"(?P<day>\d\d?)(?P<month>\d\d)(?P<year>(20)?\d\d)")),
    ("mdy", re.compile(r"(?P<month>\d\d?)(?P<day>\d\d)(?P<year>(20)?\d\d)")),
    ("dmy", re.compile(r"(?P<day>\d\d?)\.(?P<month>\d\d?)")),
)
_TELLING = re.compile(r"\d{6,}|\d+\.\d\d")  # 8.5 and 40320 are too common as numbers to raise a doubt alone


class ShortDate(NamedTuple):
    order: str
    year: int | None
    month: int
    day: int

    def near(self, start: date) -> date | None:
        """With no year, it is the first such day that is not long past."""
        for year in [self.year] if self.year else range(start.year - 1, start.year + 2):
            with suppress(ValueError):
                if (day := date(year, self.month, self.day)) >= start - _OVERDUE or self.year:
                    return day
        return None


def short_dates(column: Iterable[Cell]) -> dict[Cell, list[ShortDate]]:
    """The numbers in a column that may be dates, each with its readings. Plain numbers around one speak against it."""
    cells = set(column)
    texts = {cell: western(shown(cell)) for cell in cells if isinstance(cell, str | int | float)}
    found = {cell: readings for cell, text in texts.items() if (readings := _readings(text))}
    if not found:
        return {}
    telling = [cell for cell in found if _TELLING.fullmatch(texts[cell])]
    figures = (number_readings(text).values() for cell, text in texts.items() if cell not in found)
    plain = [max(each) for each in figures if any(each)]
    if 3 * len(plain) > len(telling):
        return {cell: found[cell] for cell in telling if float(texts[cell]) > max(_OUT_OF_LINE * max(plain), 1e5)}
    if not (telling or any(map(date_readings, cells))):
        return {}
    shared = set.intersection(*({each.order for each in readings} for readings in found.values()))
    return {cell: [each for each in found[cell] if each.order in shared] for cell in found} if shared else {}


def _readings(text: str) -> list[ShortDate]:
    readings = []
    for order, form in _FORMS:
        for match in filter(None, map(form.fullmatch, (text, f"{text}0") if text.endswith(".1") else (text,))):
            year = 2000 + int(match["year"][-2:]) if "year" in form.groupindex else None
            with suppress(ValueError):
                day = date(year or _LEAP_YEAR, int(match["month"]), int(match["day"]))
                readings += [ShortDate(order, year, day.month, day.day)] if day.year in _YEARS else []
    return readings
