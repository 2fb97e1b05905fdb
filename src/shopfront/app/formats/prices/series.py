"""The rows of a price file: their times as written, and their prices or carbon per kWh."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, tzinfo
from decimal import Decimal
from functools import cached_property, partial
from itertools import groupby, pairwise

from shopfront.app.formats.imported import file_fault, refusal
from shopfront.app.formats.options import ReadOptions
from shopfront.app.formats.prices import markers, units
from shopfront.app.formats.prices.areas import area_rows
from shopfront.app.formats.prices.markets import Market, market_of
from shopfront.app.formats.prices.shapes import as_rows_of_times
from shopfront.app.formats.prices.stamps import Rows, Stamps, TimeColumns, beginning, best_date_column, numeric_date
from shopfront.app.formats.prices.units import Figure
from shopfront.app.formats.prices.zones import is_skipped, stated_zone
from shopfront.app.formats.sheets.dates import date_readings
from shopfront.app.formats.sheets.grid import Cell, CellError, Grid, cell_at
from shopfront.app.formats.sheets.notation import Notation
from shopfront.app.formats.sheets.numbers import is_number
from shopfront.app.formats.sheets.words import DASHES, is_total, key, shown, western
from shopfront.solvers.basics.faults import Fault, InvalidInputError

_MISSING = {None, *DASHES, "n/e", "n/a", "N/A", "NA", "NaN", "nan", "null"}
_SUMMARY = re.compile(r"(min|max|average|avg|mean|base|(off.?)?peak|mittel|durchschnitt|end of)", re.I)
_OF_THE_CLOCK = re.compile(r"^(timezone|zeitzone|tz|(utc|gmt|tz)?offset)$")
_OF_THE_UNIT = re.compile(r"(price)?(units?|uom|currency)|unitofmeasure|einheit|währung")
_ABBREVIATION = re.compile(r"[(\[]((?!DST)[A-Z]{1,3}T|MSK)[)\]]")
_HEADER_SEARCH_ROWS = 30


@dataclass(frozen=True)
class Price:
    row: int
    at: datetime
    """When its interval begins."""
    per_kwh: float


@dataclass
class PriceFile:
    grid: Grid
    first: int
    """The index of the first row of data."""
    date_column: int
    is_for_carbon: bool = False
    """Whether the user said so."""

    @cached_property
    def headers(self) -> list[str]:
        """Each column's header, with the unit where that has a row of its own."""
        width = max(len(cells) for _, cells in self.grid.rows)
        above = [cells for _, cells in self.grid.rows[max(self.first - 2, 0) : self.first]]
        has_units_row = len(above) == 2 and cell_at(above[1], self.date_column) is None and any(above[0][1:])
        rows = above if has_units_row else above[-1:]
        return [" ".join(shown(cell_at(cells, index)) for cells in rows).strip() for index in range(width)]

    @property
    def preamble(self) -> str:
        return " ".join(shown(cell) for _, cells in self.grid.rows[: self.first] for cell in cells)

    @cached_property
    def rows(self) -> list[tuple[int, list[Cell]]]:
        """Without summaries and repeated headers. A date may stand on the first row of its day only."""
        rows: list[tuple[int, list[Cell]]] = []
        header, at = self.grid.rows[self.first - 1][1], self.date_column
        for number, cells in self.grid.rows[self.first :]:
            words = [cell for cell in cells[: at + 2] if isinstance(cell, str) and cell[0].isalpha()]
            is_summary = any(is_total(word) or _SUMMARY.match(word) for word in words) and not _is_date(cells, at)
            if not is_summary and cells != header:
                is_below = rows and at < len(cells) and cells[at] is None
                rows.append((number, [*cells[:at], cell_at(rows[-1][1], at), *cells[at + 1 :]] if is_below else cells))
        return rows

    @cached_property
    def market(self) -> Market:
        return market_of(key(self.preamble[:5000]))

    @cached_property
    def zone(self) -> tzinfo | None:
        """The zone that the file names: over its times, in a column of its own, or in its title."""
        named = [shown(cell_at(self.rows[0][1], at)) for at, name in enumerate(self.headers) if "timezone" in key(name)]
        title = re.sub(r"(?i)\b(west|eastern|pacific)\b(?! (\w+ )?time)|\d\d:\d\d\S* \(?\w+", "", self._title)
        texts = (*(self.headers[index] for index in self._times.indexes), *(n for n in named if n == "UTC"), title)
        return next(filter(None, map(stated_zone, texts)), None)

    @cached_property
    def zone_labels(self) -> set[str]:
        """What else it says of its clock: an abbreviation over its times, or a column of zones or offsets."""
        columns = [at for at, name in enumerate(self.headers) if _OF_THE_CLOCK.search(key(name))]
        listed = {shown(cell_at(cells, at)) for at in columns[:1] for _, cells in self.rows} - {""}
        return listed or {name for at in self._times.indexes for name in _ABBREVIATION.findall(self.headers[at])}

    def place(self, row: int, column: int) -> str:
        return self.grid.place(row, column, self.headers[column])

    def figures(self, options: ReadOptions) -> list[Figure]:
        """What the file holds: prices, carbon, or both."""
        headers = [self.headers[index] for index in self._numeric]
        speaks_of_prices = any(map(units.is_price, headers)) or self.market.unit
        if self.is_for_carbon or (units.is_carbon(f"{self.preamble} {self._first_words}") and not speaks_of_prices):
            return ["carbon"]
        if any(map(units.is_carbon, headers)):
            return ["price", "carbon"] if speaks_of_prices or units.is_price(self._title) else ["carbon"]
        return ["carbon" if units.is_carbon(self.grid.name) and not units.is_price(self.preamble) else "price"]

    def currency(self, options: ReadOptions) -> str | None:
        texts = (self.headers[self._column("price", options.price_column)], self._title, self._first_words)
        return next(filter(None, map(units.currency, texts)), None)

    def read(
        self, options: ReadOptions, notes: list[str], figure: Figure = "price", zone: tzinfo | None = None
    ) -> list[Price]:
        """The figures in the file's order, without the rows at either end that have none."""
        wanted, area, unit, stamps = (
            getattr(options, f"{figure}_{name}") for name in ("column", "area", "unit", "stamps")
        )
        column = self._column(figure, wanted)
        rows, area = area_rows(self.headers, self.rows, self._times, f"{figure}_area", area, self._header_place)
        self._check_one_unit(rows)
        unit = unit or self._unit(figure, column, _words(rows[0][1]))
        rows = self._without_markers(rows, column, options)
        filled = [index for index, (_, cells) in enumerate(rows) if cell_at(cells, column) not in _MISSING]
        if not filled:
            raise refusal("invalid_prices", f"'{area}' has no figures.", self.place(rows[0][0], column))
        while len(rows) > filled[-1] + 1 and not _is_date(rows[-1][1], self.date_column):
            rows = rows[:-1]  # A remark below the table.
        options = options.model_copy(update={"date_order": options.date_order or self._date_order(rows)})
        notation = Notation(options, self._cells, self.grid.delimiter == ",")
        reader = Stamps(
            self._times, self.headers, rows, self.market, zone, f"{figure}_stamps", stamps, self.place, self._title
        )
        timed = list(zip(rows, reader.read(notation, notes), strict=True))[filled[0] : filled[-1] + 1]
        hourly = _days_priced_by_hour([(at, cell_at(cells, column)) for (_, cells), at in timed])
        prices: list[Price] = []
        faults: list[Fault] = []
        for (number, cells), at in timed:
            try:
                if cell_at(cells, column) not in _MISSING:
                    value = notation.number(cells[column], partial(self.place, number, column))
                    prices.append(Price(number, at, float(Decimal(repr(value)) * units.PER_KWH[figure][unit])))
                elif not (is_skipped(at, zone) or (at.minute and at.date() in hourly)):
                    raise CellError(f"There is no {'price' if figure == 'price' else 'carbon figure'} for {at}.")
            except CellError as error:
                faults.append(file_fault("invalid_cell", str(error), self.place(number, column)))
        if faults := [*notation.questions.values(), *faults[:50]]:
            raise InvalidInputError(faults)
        source = f"from the column '{self.headers[column]}'" + f" for {area}" * bool(area)
        if figure == "price":
            notes.append(f"The tariff is {len(prices)} prices {source}, read as {'per ' * ('/' not in unit)}{unit}.")
        else:
            notes.append(f"The tariff's carbon is {len(prices)} figures {source}, read as {unit}. They are not prices.")
        return prices

    def _without_markers(self, rows: Rows, column: int, options: ReadOptions) -> Rows:
        found = [] if options.missing_markers == "no" else markers.likely_markers([cell_at(c, column) for _, c in rows])
        if found and options.missing_markers is None:
            number, cells = rows[found[0]]
            place = self.place(number, column)
            raise refusal(
                "ambiguous_missing_markers", markers.doubt(cells[column]), place, "missing_markers", ("yes", "no")
            )
        blanked = list(rows)
        for index in found:
            number, cells = rows[index]
            blanked[index] = (number, [*cells[:column], None, *cells[column + 1 :]])
        return blanked

    @cached_property
    def _times(self) -> TimeColumns:
        return TimeColumns.find(self.headers, self.rows, self.date_column)

    @cached_property
    def _title(self) -> str:
        return " ".join(shown(cell) for _, cells in self.grid.rows[: self.first - 1] for cell in cells)

    @cached_property
    def _first_words(self) -> str:
        """A unit or currency may have a column of its own."""
        return _words(self.rows[0][1])

    @property
    def _header_place(self) -> str:
        return self.grid.place(self.grid.rows[self.first - 1][0])

    @cached_property
    def _numeric(self) -> list[int]:
        return [
            index
            for index, header in enumerate(self.headers)
            if index not in self._times.indexes
            and not numeric_date(cell_at(self.rows[0][1], index), header)
            and (
                is_number(cell_at(self.rows[0][1], index))
                or any(map(is_number, {cell_at(c, index) for _, c in self.rows}))
            )
        ]

    def _cells(self) -> Iterator[Cell]:
        return (beginning(cell) for _, cells in self.rows[:3000] for cell in cells)

    def _date_order(self, rows: Rows) -> str | None:
        """The order of day and month in which no day is skipped, if there is just one."""
        if not re.match(r"\d\d?[-/]", western(shown(cell_at(rows[0][1], self.date_column)))):
            return None
        texts = (shown(beginning(cell_at(cells, self.date_column)))[:10] for _, cells in rows)
        readings = [date_readings(text.split()[0] if text else "") for text, _ in groupby(texts)]

        def is_gapless(order: str) -> bool:
            days = [found[order].date() for found in readings if order in found]
            return len(days) == len(readings) and all(abs((b - a).days) <= 1 for a, b in pairwise(days))

        orders = [order for order in ("dmy", "mdy") if is_gapless(order)]
        return orders[0] if len(orders) == 1 else self.market.date_order

    def _column(self, figure: Figure, wanted: str | None) -> int:
        headers, plural = self.headers, "prices" if figure == "price" else "carbon figures"
        candidates = [index for index in self._numeric if figure == "carbon" or not units.is_carbon(headers[index])]
        named = {key(self.market.column or "")} - {""} if figure == "price" else set()
        usual = [
            at for at in candidates if named & {key(headers[at]), key(headers[at].split()[0] if headers[at] else "")}
        ]
        fits = units.is_price if figure == "price" else units.is_carbon
        if wanted is None:
            plain = [index for index in candidates if not units.is_other_figure(headers[index])]
            matches = usual or [index for index in plain if fits(headers[index])] or plain * (not named)
            detail = f"Several columns hold {plural}." if matches else f"No column says that it holds {plural}."
        else:
            names = {index: key(re.sub(r"[(\[].*[mk]wh.*", "", headers[index], flags=re.I)) for index in candidates}
            matches = [index for index in candidates if key(wanted) in (names[index], key(headers[index]))]
            matches = matches or [index for index in candidates if key(wanted) in key(headers[index])]
            matches = [index for index in matches if fits(headers[index])] or matches
            detail = f"{'More than one' if matches else 'No'} column with {plural} matches '{wanted}'."
        if not candidates:
            raise refusal("invalid_prices", f"No column holds {plural}.", self._header_place)
        if len(matches) != 1:
            choices = [headers[index] for index in matches or candidates][:200]
            raise refusal(f"ambiguous_{figure}_column", detail, self._header_place, f"{figure}_column", choices)
        return matches[0]

    def _check_one_unit(self, rows: Rows) -> None:
        """A column of units or currencies must say the same of every row."""
        for at, header in enumerate(self.headers):
            if _OF_THE_UNIT.fullmatch(key(header)):
                found = {
                    key(text): (number, text) for number, cells in rows[::-1] if (text := shown(cell_at(cells, at)))
                }
                if len(found) > 1:
                    (_, first), (number, other), *_ = sorted(found.values())
                    detail = f"Some rows are in {first} and some in {other}. Keep the rows of one unit."
                    raise refusal("invalid_prices", detail, self.place(number, at))

    def _unit(self, figure: Figure, column: int, words: str) -> str:
        read = units.price_unit if figure == "price" else units.carbon_unit
        header = self.headers[column]
        # Another column's unit says nothing of this one's, but for the units in a title over all of them.
        texts = [header] if re.search("[mk]wh", header, re.I) else [f"{header} {self._title}", words]
        place = self.place(self.rows[0][0], column)
        if scale := next(filter(None, map(units.multiplier, (header, self._title, words))), None):
            detail = f"'{scale}' scales the unit of '{header}', and is not converted."
            if figure == "price":
                detail += " Thousands per MWh are whole money per kWh; for another scale, set price_factor too."
            raise refusal(f"ambiguous_{figure}_unit", detail, place, f"{figure}_unit", [*units.PER_KWH[figure]])
        unit = next(filter(None, map(read, texts)), self.market.unit if figure == "price" else None)
        if unit and not (unit == "kWh" and units.may_be_in_cents(header, f"{self._title} {words}")):
            return unit
        detail = "Nothing says whether the prices are per MWh or per kWh, in whole money or in cents."
        if figure == "carbon":
            detail = "Nothing says in which unit the carbon figures are."
        raise refusal(f"ambiguous_{figure}_unit", detail, place, f"{figure}_unit", [*units.PER_KWH[figure]])


def find_prices(grid: Grid, surely: bool = False) -> PriceFile | None:
    """The grid as a price file, if it has rows of dates under a header and, unless `surely`, speaks of prices."""
    grid = as_rows_of_times(grid)
    for first in range(1, min(len(grid.rows), _HEADER_SEARCH_ROWS)):
        above, cells = grid.rows[first - 1][1], grid.rows[first][1]
        rows = grid.rows[first:]
        headers = [shown(cell_at(above, index)) for index in range(len(cells))]
        dated = [at for at in range(min(len(cells), 40)) if _is_date(cells, at, headers[at] or "date" * (at == 0))]
        # The date of an export, above the header, has none below it.
        dated = [at for at in dated if len(rows) == 1 or _is_date(rows[1][1], at) or _goes_on(cells, rows[1][1], at)]
        if dated:
            file = PriceFile(grid, first, best_date_column(dated, headers, rows))
            words = (file.preamble, grid.name, *(shown(cell) for cell in cells if "wh" in shown(cell).lower()))
            speaks = file.market.name or any(units.is_price(text) or units.is_carbon(text) for text in words)
            return file if surely or speaks else None
    return None


def _words(cells: list[Cell]) -> str:
    return " ".join(cell for cell in cells if isinstance(cell, str) and (not cell[0].isdigit() or "wh" in cell.lower()))


def _goes_on(cells: list[Cell], below: list[Cell], date_column: int) -> bool:
    return cell_at(below, date_column) is None and any(map(is_number, cells)) and any(map(is_number, below))


def _is_date(cells: list[Cell], index: int, header: str = "date") -> bool:
    cell = cell_at(cells, index)
    return bool(date_readings(beginning(cell)) or numeric_date(cell, header))


def _days_priced_by_hour(cells: Sequence[tuple[datetime, Cell]]) -> set[date]:
    """In a file of quarter-hours, a market that trades by the hour fills only each hour's first row."""
    return {at.date() for at, _ in cells} - {at.date() for at, cell in cells if at.minute and cell not in _MISSING}
