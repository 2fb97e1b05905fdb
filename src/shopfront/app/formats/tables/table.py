"""Finding a table in a grid: which one it is, its header, and its rows of data."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from shopfront.app.formats.sheets.grid import Cell, Grid
from shopfront.app.formats.sheets.numbers import time_unit_of
from shopfront.app.formats.sheets.words import DASHES, is_total, key, shown
from shopfront.app.formats.tables.layout import Column, Layout

_HEADER_SEARCH_ROWS = 30
_BRACKETED = re.compile(r"(.*?)[(\[]([^()\[\]]*)[)\]]\W*", re.S)
_LAST_WORD = re.compile(r"(.*?)[\s_/,]*(?:\bin )?([^\W_]+)\.?", re.S)


@dataclass(eq=False)
class Table:
    layout: Layout
    grid: Grid
    header_at: int
    """The header's index in the grid's rows."""
    positions: dict[str, int] = field(default_factory=dict)
    """The index of each known column."""
    units: dict[str, str] = field(default_factory=dict)
    """What the header says of a column's unit."""
    unknown: dict[int, str] = field(default_factory=dict)
    repeated: dict[int, str] = field(default_factory=dict)
    rows: list["Row"] = field(default_factory=list)
    totals: list["Row"] = field(default_factory=list)

    @property
    def header(self) -> "Row":
        return Row(self, *self.grid.rows[self.header_at])

    @property
    def missing(self) -> list[str]:
        return [column.name for column in self.layout.columns if column.required and column.name not in self.positions]

    def cells(self, *kinds: str) -> Iterator[tuple["Row", Column, Cell]]:
        """The filled cells of the columns of some kinds."""
        columns = [column for column in self.layout.columns if column.kind in kinds and column.name in self.positions]
        return ((row, c, cell) for row in self.rows for c in columns if (cell := row[c.name]) is not None)


@dataclass(eq=False)
class Row:
    table: Table
    number: int
    cells: list[Cell]

    def __getitem__(self, name: str) -> Cell:
        index = self.table.positions.get(name, len(self.cells))
        cell = self.cells[index] if index < len(self.cells) else None
        return None if cell in DASHES else cell

    def place(self, name: str = "") -> str:
        return self.table.grid.place(self.number, self.table.positions.get(name), name)

    def pivoted(self, layout: Layout, positions: dict[str, int]) -> "Row":
        """This row's cells under other column names."""
        table = Table(layout, self.table.grid, self.table.header_at, positions)
        table.rows.append(Row(table, self.number, self.cells))
        return table.rows[0]


def find_table(grid: Grid, layouts: Sequence[Layout]) -> Table | None:
    """The table that the grid's headers and name best fit. It may lack required columns."""
    candidates = [
        _with_header(layout, grid, index)
        for index in range(min(len(grid.rows), _HEADER_SEARCH_ROWS))
        for layout in layouts
    ]
    best = max(filter(_is_plausible, candidates), key=_fit, default=None)
    if best is not None:
        _take_rows(best)
    return best


def _is_plausible(table: Table) -> bool:
    return len(table.positions) >= (1 if table.layout.is_named(table.grid.name) else 2)


def _fit(table: Table) -> tuple[float, int]:
    known = len(table.positions) + 1.5 * table.layout.is_named(table.grid.name) - 0.75 * len(table.missing)
    return known, -table.header_at


def split_header(text: str, layout: Layout) -> tuple[Column | None, str]:
    """The column that a header names, and the unit in `Duration (min)` or `duration_h`."""
    if column := layout.by_key.get(key(text)):
        return column, ""
    if match := _BRACKETED.fullmatch(unicodedata.normalize("NFKC", text)):  # brackets may be full-width
        return layout.by_key.get(key(match[1])), match[2].strip()
    if (match := _LAST_WORD.fullmatch(text)) and (time_unit_of(match[2]) or key(match[2]) == "kw"):
        return layout.by_key.get(key(match[1]) or "duration" * (len(match[2]) > 3)), match[2]
    return None, ""


def _with_header(layout: Layout, grid: Grid, index: int) -> Table:
    table = Table(layout, grid, index)
    headers = [(at, shown(cell)) for at, cell in enumerate(grid.rows[index][1][:1100]) if cell is not None]
    found = [(at, text, *split_header(text[:80], layout)) for at, text in headers]
    # A column's own name goes before an alias, so that `time` beside `duration` is merely unknown.
    for at, text, column, unit in sorted(found, key=lambda h: not (h[2] and key(h[1]).startswith(key(h[2].name)))):
        if column is None:
            table.unknown[at] = text
        elif column.name not in table.positions:
            table.positions[column.name] = at
            table.units[column.name] = unit
        else:
            first = shown(grid.rows[index][1][table.positions[column.name]])
            outranked = key(first).startswith(key(column.name)) and not key(text).startswith(key(column.name))
            (table.unknown if outranked else table.repeated)[at] = text
    return table


def _take_rows(table: Table) -> None:
    header = table.header.cells
    rows = [Row(table, number, cells) for number, cells in table.grid.rows[table.header_at + 1 :] if cells != header]
    rows = [row for row in rows if any(row[name] is not None for name in table.positions) or table.unknown]
    if rows and _is_units_row(rows[0]):
        units = rows.pop(0)
        table.units = {name: table.units[name] or shown(units[name]).strip("()[] ") for name in table.positions}
    for row in rows:
        (table.totals if _is_totals_row(row) else table.rows).append(row)


def _is_units_row(row: Row) -> bool:
    layout = row.table.layout
    figures = [row[name] for name in row.table.positions if layout[name].kind in ("number", "length", "instant")]
    filled = [cell for cell in figures if cell is not None]
    wordy = bool(filled) and all(isinstance(cell, str) and not re.search(r"\d|#", cell) for cell in filled)
    ids = [row[column.name] for column in layout.columns if column.required and column.kind == "name"]
    return wordy and all(cell is None or shown(cell).startswith(("(", "[")) for cell in ids)


def _is_totals_row(row: Row) -> bool:
    words = [cell for cell in row.cells if isinstance(cell, str) and any(map(str.isalpha, cell))]
    return len(words) == 1 and is_total(words[0]) and words[0] is next(c for c in row.cells if c is not None)


def overflows(row: Row) -> bool:
    """Whether a CSV row has more cells than its header, as when a decimal comma splits a number in two."""
    width = len(row.table.header.cells)
    if row.table.grid.delimiter is None or len(row.cells) <= width:
        return False
    split = any(shown(left).isdigit() and shown(right).isdigit() for left, right in pairwise(row.cells))
    uneven = any(len(other.cells) != len(row.cells) for other in row.table.rows[:20])
    return any(row.cells[width:]) or (split and uneven and row.table.grid.delimiter == ",")
