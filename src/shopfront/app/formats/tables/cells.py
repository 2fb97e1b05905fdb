"""From a cell to the JSON value of its column."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta, tzinfo
from functools import partial
from typing import Any

from shopfront.app.formats.options import ReadOptions
from shopfront.app.formats.prices import markers
from shopfront.app.formats.prices.stamps import numeric_date
from shopfront.app.formats.prices.zones import stated_zone
from shopfront.app.formats.sheets import words
from shopfront.app.formats.sheets.dates import from_serial, is_date_alone, read_time_of_day
from shopfront.app.formats.sheets.grid import UNCALCULATED, Cell, CellError
from shopfront.app.formats.sheets.notation import Notation, Place
from shopfront.app.formats.sheets.number_formats import ShownWithUnit
from shopfront.app.formats.sheets.numbers import UNIT_SECONDS, clock_seconds, tidy, time_unit_of, unit_terms
from shopfront.app.formats.sheets.packs import pieces_in
from shopfront.app.formats.sheets.short_dates import ShortDate, short_dates
from shopfront.app.formats.sheets.words import shown
from shopfront.app.formats.tables.headers import piece_unit, stated_time_unit
from shopfront.app.formats.tables.layout import Column
from shopfront.app.formats.tables.names import Names
from shopfront.app.formats.tables.needs import read_needs
from shopfront.app.formats.tables.shop_layout import TARIFF
from shopfront.app.formats.tables.table import Row, Table

_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|NAME\?|[A-Z/0]+!|#+)")
_KILOWATTS = {"w": 0.001, "watt": 0.001, "kw": 1, "kilowatt": 1, "megawatt": 1000}
_CLOCK_UNITS = {"hmm": "hour", "hhmm": "hour", "hhmmss": "hour", "mmss": "minute"}
_COUNTED = ("quantity", "operation_quantity", "done_quantity", "remaining_quantity")
DUE_COLUMNS = ("due", "deadline", "operation_due")


class CellReader:
    def __init__(self, tables: Sequence[Table], options: ReadOptions) -> None:
        kinds = ("number", "length", "instant", "timestamp", "date")
        commas = all(table.grid.delimiter == "," for table in tables)
        self.notation = Notation(options, lambda: (c for t in tables for _, _, c in t.cells(*kinds)), commas)
        self.names = Names(tables)
        self.time_unit = "hour"
        self.start: datetime | None = None
        self.keeps_dates = False
        """Whether a due date with no time of day stays a date, for the shop's `due_dates` to say what it means."""
        self.timestamps: list[tuple[Row, Column, datetime]] = []
        """The instants that were given as timestamps."""
        self._short_dates: dict[tuple[Table, str], dict[Cell, list[ShortDate]]] = {}

    @property
    def unit_seconds(self) -> int:
        return UNIT_SECONDS[self.time_unit]

    def read(self, row: Row, column: Column, cell: Cell) -> Any:
        """Raises `CellError`."""
        if cell == UNCALCULATED:
            raise CellError("The formula has no stored result. Open the workbook in a spreadsheet program and save it.")
        if isinstance(cell, str) and _SPREADSHEET_ERROR.fullmatch(cell):
            raise CellError(f"The cell holds the spreadsheet error {cell}.")
        place = partial(row.place, column.name)
        unit = row.table.units.get(column.name, "")
        if column.kind == "length" and row.table.has("time_unit", "setup_unit", "wait_unit", "move_unit"):
            unit = _unit_of_row(row, column, unit)
        match column.kind:
            case "needs":
                return [
                    need | {"resource": self.names.resolve("resource", need["resource"])} for need in read_needs(cell)
                ]
            case "text":
                return words.read_text(cell)
            case "name":
                return self.names.resolve(column.of, words.read_text(cell))
            case "names":
                return [self.names.resolve(column.of, name) for name in words.read_list(cell)]
            case "keyword":
                return re.sub(r"[\s-]+", "_", words.fold(shown(cell)).rstrip("."))
            case "flag":
                return words.read_flag(cell)
            case "days":
                return words.read_days(cell)
            case "number" if column.name in _COUNTED and row["unit_of_count"] is not None:
                if (pieces := pieces_in(shown(row["unit_of_count"]))) is None:
                    raise CellError(f"It is not known how many pieces one '{row['unit_of_count']}' is.")
                return _rounded(self._number(cell, unit, column, place) * pieces)
            case "number":
                if row.table.layout is TARIFF:
                    self._check_marker(cell, place)
                return self._number(cell, unit, column, place)
            case "length":
                shows_minutes = row.table.export and row.table.export.shows_minutes and time_unit_of(unit) == "minute"
                cell = _as_clock(cell, "mm:ss" if shows_minutes else unit)
                return (
                    self._per_piece(cell, unit, place)
                    if column.name == "unit_duration"
                    else self._length(cell, unit, place)
                )
            case "instant":
                if not time_unit_of(unit):
                    cell = self._from_short_date(row.table, column, self._from_digits(_as_clock(cell, unit)), place)
                instant = self._instant(cell, unit, place)
                if isinstance(instant, datetime):
                    if not (instant.tzinfo or is_date_alone(cell)):
                        instant = instant.replace(tzinfo=header_zone(row.table, column.name))
                    self.timestamps.append((row, column, instant))
                    if self.keeps_dates and column.name in DUE_COLUMNS and is_date_alone(cell):
                        return instant.date().isoformat()
                return instant.isoformat() if isinstance(instant, datetime) else instant
            case "timestamp":
                return self._timestamp(cell, place).isoformat()
            case "date":
                return self._timestamp(cell, place).date().isoformat()
            case "clock":
                return _time_of_day(cell)

    def _number(self, cell: Cell, unit: str, column: Column, place: Place) -> float:
        if isinstance(cell, str) and cell.endswith(("%", "\u066a")):
            return _rounded(self.notation.number(cell[:-1], place) / 100)
        number = self.notation.number(cell, place)
        if unit == "%" and number:
            raise CellError(
                f"Under a header with %, {number} is ambiguous. Write a share as 0.3 or 30%, with no unit above."
            )
        factor = (unit and _factor(unit, column)) or 1
        return number if factor == 1 else _rounded(number * factor)

    def _check_marker(self, cell: Cell, place: Place) -> None:
        """Of a shop's own tariff. A price of 999 there is a usual way to keep work out of some hours."""
        answer = self.notation.options.missing_markers
        if answer != "no" and (markers.marker(cell) or 0) < 0:
            if answer:
                raise CellError(f"'{shown(cell)}' marks a missing figure. Give the figure, or remove the row.")
            self.notation.ask("missing_markers", markers.doubt(cell), place(), ("yes", "no"))

    def _per_piece(self, cell: Cell, unit: str, place: Place) -> float:
        per = piece_unit(unit) if unit else None
        if per is None:
            return self._length(cell, unit, place)
        if per.is_rate:
            if (rate := self.notation.number(cell, place)) <= 0:
                raise CellError(f"A rate of {rate} {unit} never ends.")
            cell = 1 / rate
        return _rounded(self._length(cell, per.time, place) / per.pieces)

    def _length(self, cell: Cell, unit: str, place: Place) -> float:
        seconds = clock_seconds(cell)
        if seconds is None:
            terms = unit_terms(cell)
            stated = time_unit_of(unit) or _CLOCK_UNITS.get(words.key(unit)) or self.time_unit
            if isinstance(cell, ShownWithUnit):
                if unit and stated != cell.unit:
                    raise CellError(f"The cell's format shows {cell.unit}s, and its header or row says '{unit}'.")
                stated = cell.unit
            if not terms and stated == self.time_unit:
                return self.notation.number(cell, place)
            parts: Sequence[tuple[Cell, str]] = terms or [(cell, stated)]
            seconds = sum(self.notation.number(number, place) * UNIT_SECONDS[name] for number, name in parts)
        return _rounded(seconds / UNIT_SECONDS[self.time_unit])

    def _from_digits(self, cell: Cell) -> Cell:
        """20260320 or Unix time as a date. Only in seconds can a schedule be that long."""
        at = numeric_date(cell) if re.fullmatch(r"\d{8,}", shown(cell)) else None
        is_meant = at and (self.time_unit != "second" or self._may_be_meant(at.replace(tzinfo=None)))
        if at is None or not is_meant or self.notation.options.serial_dates == "no":
            return cell
        return at if at.tzinfo else at.date()

    def _from_short_date(self, table: Table, column: Column, cell: Cell, place: Place) -> Cell:
        """260320 or 20.03 as a date, once the user has said that it is one."""
        options, key = self.notation.options, (table, column.name)
        if options.serial_dates == "no" or isinstance(cell, date | ShownWithUnit):
            return cell
        if key not in self._short_dates:
            self._short_dates[key] = short_dates(row[column.name] for row in table.rows)
        readings = self._short_dates[key].get(cell, [])
        if any(each.order == options.date_order for each in readings):
            readings = [each for each in readings if each.order in (options.date_order, "ymd")]
        if not readings:
            return cell
        start = (self.start or datetime(2026, 1, 1)).date()  # With none, it is asked for below.
        days = sorted({day for each in readings if (day := each.near(start))})
        near = [day for day in days if abs(day - start) < timedelta(days=366)] if self.start else days
        if not (near or (days and self.time_unit in ("hour", "day"))):
            return cell
        days = near or days
        if options.serial_dates is None:
            meant = f", {' or '.join(map(str, days))}" if self.start or readings[0].year else ""
            detail = f"'{shown(cell)}' is ambiguous: it can mean so many {self.time_unit}s, or a date{meant}."
            self.notation.ask("serial_dates", detail, place(), ("yes", "no"))
            return cell
        if not self.start and (len(days) > 1 or not readings[0].year):
            detail = f"The year of '{shown(cell)}' depends on when the schedule begins, such as 2026-03-02T06:00."
            self.notation.ask("start", detail, place())
        elif len(days) > 1:
            raise CellError(f"'{shown(cell)}' can mean {' or '.join(map(str, days))}. Write the date in full.")
        return days[0]

    def _instant(self, cell: Cell, unit: str, place: Place) -> float | datetime:
        if timestamp := self.notation.timestamp(cell, place):
            return timestamp
        if clock_seconds(cell) and self.start and self.start.time() != time():
            raise CellError(f"'{shown(cell)}' can be a time of day or a time since the start. Give its date too.")
        try:
            number = self._length(cell, unit, place)
        except CellError:
            raise CellError(f"'{shown(cell)}' is neither a number nor a full date such as 2026-03-04 14:00.") from None
        serial = None if time_unit_of(unit) or unit_terms(cell) or clock_seconds(cell) else from_serial(number)
        answer = self.notation.options.serial_dates
        if serial and answer is None and self._may_be_meant(serial):
            detail = f"{number} is ambiguous: it can mean so many {self.time_unit}s, or a spreadsheet's date, {serial}."
            self.notation.ask("serial_dates", detail, place(), ("yes", "no"))
        return serial if serial and answer == "yes" else number

    def _may_be_meant(self, serial: datetime) -> bool:
        if self.start:
            return abs(serial - self.start.replace(tzinfo=None)) < timedelta(days=366)
        return self.time_unit in ("hour", "day")

    def _timestamp(self, cell: Cell, place: Place) -> datetime:
        timestamp = self.notation.timestamp(cell, place)
        if timestamp is None and re.fullmatch(r"\d{5}([.,]\d+)?", shown(cell)):
            timestamp = from_serial(float(shown(cell).replace(",", ".")))
        if timestamp is None:
            raise CellError(f"'{shown(cell)}' is not a full date such as 2026-03-04 or 2026-03-04 14:00.")
        return timestamp


def _unit_of_row(row: Row, column: Column, stated: str) -> str:
    unit = row.unit(column.name)
    if unit != stated and not stated_time_unit(unit):
        raise CellError(f"'{unit}' is not a unit of time that is known, such as h, min or s.")
    if unit != stated and stated_time_unit(stated) not in (None, stated_time_unit(unit)):
        raise CellError(f"The row's unit is '{unit}', and the header's is '{stated}'.")
    if not unit and row.table.has("time_unit") and row[column.name] not in (0, "0"):
        raise CellError("The row has no unit for this time, and other rows have.")
    return stated if piece_unit(stated) and stated_time_unit(stated) else unit


def is_converted(unit: str, column: Column) -> bool:
    """Whether a header's unit is honoured."""
    if column.kind in ("length", "instant"):
        if column.name == "unit_duration" and piece_unit(unit):
            return True
        return time_unit_of(unit) is not None or words.key(unit) in _CLOCK_UNITS
    return _factor(unit, column) is not None


def _factor(unit: str, column: Column) -> float | None:
    """From a header's unit to its field's: kW, or money per hour."""
    if column.name.endswith("cost_rate"):
        per = time_unit_of(re.split(r"/|\bper ", unit)[-1])
        return 3600 / UNIT_SECONDS[per] if per and per != "day" else None  # A day may be a shift or 24 hours.
    return 1000 if unit == "MW" else _KILOWATTS.get(words.key(unit).removeprefix("in").removesuffix("s"))


def _as_clock(cell: Cell, unit: str) -> Cell:
    """A time under a header such as `hh.mm`, `hhmm` or `mm:ss`, as hours, minutes and seconds."""
    lead = _CLOCK_UNITS.get(words.key(unit))
    if lead is None or not isinstance(cell, str | int | float):
        return cell
    text = words.western(shown(cell))
    if re.search("[.,]", unit) and (parts := re.fullmatch(r"(\d+)[.,](\d\d?)", text)):
        text = f"{parts[1]}:{parts[2]:0<2}"  # A spreadsheet drops the zero of 1.30.
    elif unit.isalpha() and text.isdecimal():
        digits = text.zfill(len(unit))
        text = ":".join([digits[:-4], digits[-4:-2], digits[-2:]] if len(unit) == 6 else [digits[:-2], digits[-2:]])
    if lead == "minute" and (parts := re.fullmatch(r"(\d{1,6}):(\d\d)", text)):
        return "{}:{:02}:{}".format(*divmod(int(parts[1]), 60), parts[2])
    return text if ":" in text else cell


def header_zone(table: Table, name: str) -> tzinfo | None:
    """The zone in `Due (UTC)`. `(est)` is an estimate."""
    header = words.western(shown(table.header.cells[table.positions[name]])) if name in table.positions else ""
    named = re.search(r"[(\[]([A-Z][^a-z]+|\w+/[\w/-]+)[)\]]|(?i:(?<![a-z])(utc|gmt)$)", header)
    return stated_zone(named[0]) if named else None


def _rounded(value: float) -> float:
    """Without the noise that converting a unit leaves in the last digits."""
    return tidy(float(f"{value:.15g}"))


def _time_of_day(cell: Cell) -> str:
    if isinstance(cell, str) and re.fullmatch(r"[0-9]{1,2}:[0-9]{2}", cell):
        return cell
    since_midnight = read_time_of_day(cell) if isinstance(cell, str) else cell
    seconds = clock_seconds(since_midnight)
    if seconds is None or round(seconds) % 60:
        raise CellError(f"'{shown(cell)}' is not a time of day such as 06:00.")
    return "{:02}:{:02}".format(*divmod(round(seconds) // 60, 60))
