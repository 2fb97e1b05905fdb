"""Between the numbers that users mean and the floats that carry them."""

import math
from fractions import Fraction
from functools import lru_cache

Exact = int | Fraction


def whole_if_possible(value: Fraction) -> Exact:
    return value.numerator if value.denominator == 1 else value


@lru_cache(maxsize=65_536)
def exact(number: float) -> Exact:
    """The number that was meant: 3/10 for 0.30000000000000004, and 1/60 for 0.016666666666666666."""
    if number == int(number):
        return int(number)
    if round(number, 3) != number:
        simple = Fraction(number).limit_denominator(86_400)
        if abs(simple - Fraction(number)) <= min(1e-13 * abs(number), 1e-7):
            return whole_if_possible(simple)
    return Fraction(repr(number))


def tidy(value: float, magnitude: float = 0) -> float:
    """Drop the last bits that float arithmetic leaves. `magnitude` is the size of any terms that cancelled."""
    if value == int(value):
        return value + 0.0
    return round(value, 13 - math.floor(math.log10(max(abs(value), magnitude)))) + 0.0


def shown(number: float | Fraction) -> str:
    """A number for a message."""
    return f"{float(number):.12g}"
