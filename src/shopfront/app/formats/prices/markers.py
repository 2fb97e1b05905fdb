"""Figures such as -9999, which many systems write where they have none."""

import re
from bisect import bisect_left
from collections.abc import Sequence

from shopfront.app.formats.sheets.grid import Cell
from shopfront.app.formats.sheets.numbers import number_readings
from shopfront.app.formats.sheets.words import shown, western

_NINES = re.compile(r"-?9{3,}(\.9*)?")
_NEIGHBOURS = 24  # on either side


def marker(cell: Cell) -> float | None:
    """The figure, if it is all nines."""
    text = western(shown(cell))
    figures = number_readings(text).values() if "99" in text else ()
    return next((figure for figure in figures if _NINES.fullmatch(f"{figure:.15g}")), None)


def likely_markers(cells: Sequence[Cell]) -> list[int]:
    """The positions of those that no figure near them comes halfway to. A real peak seldom stands so alone."""
    markers = {cell: figure for cell in set(cells) if (figure := marker(cell))}
    if not markers:
        return []
    readings = {cell: [*number_readings(shown(cell)).values()] for cell in set(cells) - markers.keys()}
    others = [at for at, cell in enumerate(cells) if readings.get(cell)]

    def stands_alone(at: int, figure: float) -> bool:
        index = bisect_left(others, at)
        near = others[max(index - _NEIGHBOURS, 0) : index + _NEIGHBOURS]
        shares = [min(readings[cells[other]], key=abs) / figure for other in near]
        return max(shares) < 0.5 if shares else figure < 0

    return [at for at, cell in enumerate(cells) if cell in markers and stands_alone(at, markers[cell])]


def doubt(cell: Cell) -> str:
    return f"'{shown(cell)}' is far out of line with the other figures, and may only mark a missing one."
