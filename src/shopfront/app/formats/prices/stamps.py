"""When each row of a price file begins: from its date, its time or number in the day, and the end that is stamped."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta, tzinfo
from functools import lru_cache, partial
from itertools import pairwise
from typing import TypeVar

from shopfront.app.formats.imported import refusal
from shopfront.app.formats.prices.markets import Market
from shopfront.app.formats.prices.units import spaced
from shopfront.app.formats.prices.zones import HOUR, may_be_a_change, stated_zone
from shopfront.app.formats.sheets.dates import date_readings, from_serial, read_time_of_day
from shopfront.app.formats.sheets.grid import Cell, CellError, cell_at
from shopfront.app.formats.sheets.notation import Notation
from shopfront.app.formats.sheets.numbers import clock_seconds, number_readings
from shopfront.app.formats.sheets.words import key, shown, western

Rows = Sequence[tuple[int, list[Cell]]]
Value = TypeVar("Value")

_DAY = timedelta(days=1)
_HOURS = r"hours?|hr|he|hourending|hourbeginning|stunden?|uhrzeit|hora|heure|ora|godzina|hodina|timme|uur"
_PERIODS = r"period[oe]?|sp|block|timeblock|timecode|slot"
_CLOCK_HEADER = re.compile(rf"(delivery|trading|settlement|opr|market)?({_HOURS}|{_PERIODS})")
_PART_HEADER = re.compile(r"(delivery|opr)?(interval|quarter)")
_COUNTS_FROM_ONE = re.compile(rf"delivery|trading|settlement|opr|ending|^(he|hora|ora|{_PERIODS})$")
_ENDS = re.compile(
    r"\b(end(ing|s|e|time|date|zeit)?|he|to|till|until|bis|fine?|fim|hasta|slut|tot|eind(e|tijd)?|koniec)\b"
    r"|(hour|interval)end",
    re.I,
)
_BEGINS = re.compile(r"start|begin|d[ée]but|in[ií][cz]io|\b(from|von|ab|de(?! fi[nm])|van)\b", re.I)
_TITLE_ENDS = re.compile(r"\b(hour|interval)[- ]ending\b(?!:? \d)", re.I)
_OF_THE_FILE = re.compile(r"publish|creat|updat|modif|version|issued|run ?time|export", re.I)
_TIME_HEADER = re.compile(r"time|date|datum|fecha|\b(day|dat[ao]|d[ií]a|tag)\b|unix|epoch|start|\bfrom\b", re.I)
# A header of nothing but these words is over times too. With others it may be over figures, as `Period total` is.
_TIME_WORDS = re.compile(
    r"((interval+|period[oe]?|hour|mtu|zeit(raum|punkt|stempel)?|delivery|settlement|trading|local|utc|gmt"
    r"|end(ing|e)?|begin(ning|n)?|von|bis|to|until)[\W_]*)+([(\[].*)?",
    re.I,
)
_INTERVAL = re.compile(r"\s+(?:[-\u2013]|to|bis)\s+|\s*\(|(?<=\d\d:\d\d)[-\u2013](?=\d{4}-|\d\d[./])")
_NUMBER = re.compile(r"(?:h|he|hour|hora|stunde)? ?(\d{1,3})[ab*]?(?: ?q([1-4]))?", re.I)


def beginning(cell: Cell) -> Cell:
    """The first half of `01.01.2024 00:00 - 01.01.2024 01:00`."""
    return _INTERVAL.split(cell[:100], 1)[0] if isinstance(cell, str) else cell


def numeric_date(cell: Cell, header: str = "date") -> datetime | None:
    """A spreadsheet's serial number, 20260317, or Unix time in seconds or milliseconds."""
    text = shown(cell).replace(",", ".")
    if header != "date" and not (_TIME_HEADER.search(spaced(header)) or _TIME_WORDS.fullmatch(header[:60])):
        return None
    if re.fullmatch(r"[12]\d{9}(000)?", text):
        return datetime.fromtimestamp(int(text[:10]), UTC)
    if re.fullmatch(r"20\d{6}", text):
        return date_readings(f"{text[:4]}-{text[4:6]}-{text[6:]}").get("dmy")
    return from_serial(float(text)) if re.fullmatch(r"\d{5}(\.\d+)?", text) else None


@lru_cache(maxsize=1024)
def time_of_day(cell: Cell) -> timedelta | None:
    if isinstance(cell, str):
        # 02A:00 and 02B:00 are the two halves of the repeated hour.
        first = re.split(r"\s*[-\u2013]\s*", re.sub(r"(?<=\d)[AB]\b|\*", "", western(cell[:40])))
        first[0] = re.sub(r"(?i)^(\d\d?) ?([ap]m)$", r"\1:00 \2", first[0])
        return read_time_of_day(f"{first[0]}:00" if len(first) == 2 and first[0].isdecimal() else first[0])
    seconds = clock_seconds(cell)
    return None if seconds is None else timedelta(seconds=round(seconds))


@lru_cache(maxsize=1024)
def period_number(cell: Cell) -> tuple[int, int | None] | None:
    """The number in `7`, `HE 7` or `H7Q2`, and its quarter."""
    figures = set(number_readings(cell).values()) if isinstance(cell, str) else ()
    match = _NUMBER.fullmatch(shown(min(figures) if len(figures) == 1 else cell))
    return (int(match[1]), int(match[2]) if match[2] else None) if match else None


def names_an_end(header: str) -> bool:
    return bool(_ENDS.search(spaced(header))) and not _BEGINS.search(header)


def best_date_column(dated: Sequence[int], headers: Sequence[str], rows: Rows) -> int:
    """Of several columns of dates: the one that tells the rows apart, begins their intervals and is in UTC."""

    def merit(index: int) -> tuple[bool, ...]:
        header = headers[index]
        days = [date_readings(beginning(cell_at(cells, index))).get("dmy") for _, cells in rows[:: len(rows) // 50 + 1]]
        has_times = any(at and at.time() != time() for at in days) or not any(days)
        is_plain = bool(_BEGINS.search(header)), str(stated_zone(header)) == "UTC", not names_an_end(header)
        return not _OF_THE_FILE.search(header), has_times, *is_plain

    return max(dated, key=merit)


def usual_step(instants: Sequence[datetime]) -> timedelta:
    steps = Counter(after - before for before, after in pairwise(instants))
    return steps.most_common(1)[0][0] if steps else HOUR


@dataclass(frozen=True)
class TimeColumns:
    date: int
    clock: int | None = None
    """The time of day or the period's number, where the dates have no time."""
    part: int | None = None
    """The number of the interval within a numbered hour."""

    @classmethod
    def find(cls, headers: Sequence[str], rows: Rows, date: int) -> "TimeColumns":
        sample = [cell_at(cells, date) for _, cells in (*rows[:5], *rows[:: len(rows) // 50 + 1])]
        dates = [at for cell in sample for at in [*date_readings(beginning(cell)).values(), numeric_date(cell)] if at]
        if any(at.time() != time() for at in dates):
            return cls(date)
        names = {at: key(re.sub(r"[(\[].*", "", header)) for at, header in enumerate(headers) if at != date}
        timed = [at for at in names if time_of_day(cell_at(rows[0][1], at)) is not None]
        clocks = sorted(timed, key=lambda at: names_an_end(headers[at]))
        clocks += [at for at, name in names.items() if _CLOCK_HEADER.fullmatch(name)]
        parts = [at for at, name in names.items() if _PART_HEADER.fullmatch(name) and not timed]
        return cls(date, *[*clocks[:1], *parts[:1]])

    @property
    def indexes(self) -> list[int]:
        return [index for index in (self.date, self.clock, self.part) if index is not None]


@dataclass
class Stamps:
    """Reads the times of one series."""

    columns: TimeColumns
    headers: Sequence[str]
    rows: Rows
    market: Market
    zone: tzinfo | None
    option: str
    """The option that says which end is stamped."""
    answer: str | None
    place: Callable[[int, int], str]
    title: str = ""

    def read(self, notation: Notation, notes: list[str]) -> list[datetime]:
        """The beginning of each row's interval."""
        dates = self._each(self.columns.date, partial(self._date, notation))
        clock = self.columns.clock
        if clock is None:
            return self._begins(dates, self.columns.date, notes)
        if period_number(cell_at(self.rows[0][1], clock)):
            return self._numbered(dates, clock)
        times = self._each(clock, lambda cell, _: _known(time_of_day(cell), cell, "a time of day"))
        stamps = [day + since for day, since in zip(dates, times, strict=True)]
        return self._begins(stamps, clock, notes, counts_to_24=_DAY in times and timedelta() not in times)

    def _each(self, column: int, read: Callable[[Cell, int], Value]) -> list[Value]:
        cells = [cell_at(cells, column) for _, cells in self.rows]
        values: dict[Cell, Value] = {}
        for cell, (number, _) in zip(cells, self.rows, strict=True):
            try:
                if cell not in values:
                    values[cell] = read(cell, number)
            except CellError as error:
                raise refusal("invalid_cell", str(error), self.place(number, column)) from None
        return [values[cell] for cell in cells]

    def _date(self, notation: Notation, cell: Cell, number: int) -> datetime:
        at = notation.timestamp(beginning(cell), partial(self.place, number, self.columns.date)) or numeric_date(cell)
        return _known(at if at and 1900 < at.year < 2200 else None, cell, "a date")

    def _ask(self, detail: str, column: int) -> Exception:
        place = self.place(self.rows[0][0], column)
        return refusal(f"ambiguous_{self.option}", detail, place, self.option, ("start", "end"))

    def _begins(
        self, stamps: list[datetime], column: int, notes: list[str], counts_to_24: bool = False
    ) -> list[datetime]:
        header, first = self.headers[column], cell_at(self.rows[0][1], column)
        is_span = isinstance(first, str) and bool(re.search(r"\d\s+[-\u2013]\s+\d|^[\d:]+[-\u2013][\d:]+$", first))
        by_market = self.market.stamps_end or (self.market.short_steps_end and any(at.minute for at in stamps))
        by_title = bool(_TITLE_ENDS.search(self.title)) and not _BEGINS.search(header)
        ends = not is_span and (names_an_end(header) or by_market or by_title or counts_to_24)
        if not (self.answer or ends or is_span or stamps[0].tzinfo or _BEGINS.search(header)):
            earliest, latest = (pick(at.replace(tzinfo=None) for at in stamps) for pick in (min, max))
            step = abs(usual_step([at.replace(tzinfo=None) for at in stamps[:50]]))
            if latest.time() == time() == (earliest - step).time() and timedelta() < step <= HOUR:
                detail = f"The times run from {earliest:%H:%M} to midnight, as if each were the end of its interval."
                raise self._ask(detail, column)
        if self.answer == "start" or not (ends or self.answer):
            return stamps
        notes.append(f"The times under '{header}' are taken as the ends of their intervals.")
        walls = sorted({at.replace(tzinfo=None) for at in stamps})
        steps = [after - before for before, after in pairwise(walls)]
        usual = usual_step(walls)
        # A market may change its step within a file. A step that stands alone is a gap, or a change of the clocks.
        lengths = {
            end: step
            for at, (end, step) in enumerate(zip(walls[1:], steps, strict=True))
            if step in steps[max(at - 1, 0) : at] + steps[at + 1 : at + 2]
        }
        lengths[walls[0]] = lengths.get(walls[min(1, len(walls) - 1)], usual)
        return [at - lengths.get(at.replace(tzinfo=None), usual) for at in stamps]

    def _numbered(self, dates: list[datetime], clock: int) -> list[datetime]:
        pairs = self._each(clock, lambda cell, _: _known(period_number(cell), cell, "the number of an hour or period"))
        if self.columns.part is not None:
            parts = self._each(self.columns.part, lambda cell, _: _known(period_number(cell), cell, "a number"))
            pairs = [(hour, part) for (hour, _), (part, _) in zip(pairs, parts, strict=True)]
        numbers = {number for number, _ in pairs}
        split = next(count for count in (1, 4, 12, 10**3) if max(part or 1 for _, part in pairs) <= count)
        step = self._period_length(numbers, clock) / split
        first = self._first_number(numbers, clock)
        first_part = int(all(part != 0 for _, part in pairs))
        indexes = [(number - first) * split + (0 if part is None else part - first_part) for number, part in pairs]
        by_day = defaultdict(list)
        for day, index in zip(dates, indexes, strict=True):
            by_day[day].append(index)
        clocks = {day: self._day_clock(day, sorted(found), step) for day, found in by_day.items()}
        return [clocks[day](index * step) for day, index in zip(dates, indexes, strict=True)]

    def _period_length(self, numbers: set[int], clock: int) -> timedelta:
        if self.market.period_minutes:
            return timedelta(minutes=self.market.period_minutes)
        for per_hour in (1, 2, 4, 12):
            if 23 * per_hour - 1 <= max(numbers) <= 25 * per_hour:
                return HOUR / per_hour
        if max(numbers) <= 25 and not re.search(_PERIODS, key(self.headers[clock])):
            return HOUR
        detail = "It is not clear how long these numbered periods are. Give each row's time of day, as in 02:00."
        raise refusal("invalid_prices", detail, self.place(self.rows[0][0], clock))

    def _first_number(self, numbers: set[int], clock: int) -> int:
        if self.answer:
            return int(self.answer == "end")
        if 0 in numbers:
            return int(names_an_end(self.headers[clock]))
        if max(numbers) >= 24 or self.market.name or _COUNTS_FROM_ONE.search(key(self.headers[clock])):
            return 1
        raise self._ask("It is not clear whether hour 1 starts at 01:00 or ends then.", clock)

    def _day_clock(self, day: datetime, indexes: list[int], step: timedelta) -> Callable[[timedelta], datetime]:
        """Numbered periods mostly run on through a change of the clocks, so that a Sunday has 23 or 25 hours."""
        length = (indexes[-1] + 1) * step
        runs_on = indexes == list(range(indexes[0], indexes[-1] + 1)) and length != _DAY and may_be_a_change(day)
        if runs_on and self.zone:
            midnight = day.replace(tzinfo=self.zone).astimezone(UTC)
            return lambda since: (midnight + since).astimezone(self.zone).replace(tzinfo=None)
        if runs_on and length == _DAY + HOUR:
            return lambda since: day + since - HOUR * (since >= 3 * HOUR)
        if runs_on and length == _DAY - HOUR and day.month == 3:
            return lambda since: day + since + HOUR * (since >= 2 * HOUR)
        return lambda since: day + since


def _known(value: Value | None, cell: Cell, what: str) -> Value:
    if value is None:
        raise CellError(f"'{shown(cell)}' is not {what}.")
    return value
