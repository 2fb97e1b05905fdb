"""Orthogonal arrays and signal-to-noise ratios."""

import math
from collections.abc import Sequence
from functools import reduce
from itertools import product
from statistics import fmean

SMALLEST_RESPONSE = 1e-6  # stands in for 0, whose ratio is infinite

_PRODUCTS_OF_FOUR = ((0, 0, 0, 0), (0, 1, 2, 3), (0, 2, 3, 1), (0, 3, 1, 2))


def orthogonal_array(levels: Sequence[int]) -> list[tuple[int, ...]]:
    """Rows of level indices, for factors with these numbers of levels (2 to 5): L4, L8, L9, L16, L25, L27 and so on.

    Rows are the points of a space over a finite field and columns are its directions, so any two columns hold every
    pair of levels equally often. A factor with fewer levels than another repeats its first ones (dummy levels).
    """
    base, dimensions = max(levels), 1
    while (base**dimensions - 1) // (base - 1) < len(levels):
        dimensions += 1
    points = list(product(range(base), repeat=dimensions))
    directions = [point[::-1] for point in points if next(filter(None, point), 0) == 1]
    directions.sort(key=lambda direction: sum(direction) > 1)  # The axes come first, so that no row repeats.
    return [
        tuple(_dot(point, direction, base) % count for direction, count in zip(directions, levels, strict=False))
        for point in points
    ]


def signal_to_noise(responses: Sequence[float], higher_is_better: bool) -> float:
    """-10 log10 of the mean square of the responses, or of their inverses where higher is better."""
    power = -2 if higher_is_better else 2
    return -10 * math.log10(fmean(max(abs(response), SMALLEST_RESPONSE) ** power for response in responses)) + 0.0


def _dot(left: Sequence[int], right: Sequence[int], base: int) -> int:
    if base == 4:  # The field of four is not the integers modulo 4: it adds by exclusive or.
        return reduce(int.__xor__, (_PRODUCTS_OF_FOUR[a][b] for a, b in zip(left, right, strict=True)))
    return sum(a * b for a, b in zip(left, right, strict=True)) % base
