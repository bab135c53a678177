"""Reads and prints exact numbers, so that a printed value can be typed back in.

A printed energy is never below the true one: given to `--below`, it still takes in that state.
"""

import math
from decimal import ROUND_CEILING, Context, Decimal
from fractions import Fraction

_MOST_DIGITS = 250
"""So many digits hold any sum of the decimals that an input may have."""
_ROUNDED_DIGITS = 17
_UNITS = {"years": 31_557_600, "days": 86_400, "hours": 3_600, "minutes": 60, "s": 1} | {
    "ms": 1e-3,
    "µs": 1e-6,
    "ns": 1e-9,
}


def float_ratio(number: float) -> tuple[int, int]:
    """The fraction that a float stands for: its shortest decimal, or a shorter binary fraction."""
    binary, decimal = number.as_integer_ratio(), Decimal(repr(float(number))).as_integer_ratio()
    return binary if binary[1] <= decimal[1] else decimal


def decimal_text(value: Fraction) -> str:
    """Writes a fraction as its exact decimal, or rounded up if that never ends, as for 1/3."""
    for digits in (_MOST_DIGITS, _ROUNDED_DIGITS):
        context = Context(prec=digits, rounding=ROUND_CEILING)
        decimal = context.divide(value.numerator, value.denominator).normalize(context)
        if decimal == value:
            break
    return f"{decimal:f}" if -7 < decimal.adjusted() < 21 else f"{decimal:e}"


def json_number(value: Fraction) -> float:
    """The first double that prints as at least `value`, or a whole number that none prints as."""
    number = float(value)
    if value.denominator == 1 and Fraction(repr(number)) != value:
        return int(value)
    while min(Fraction(repr(number)), Fraction(*float_ratio(number))) < value:
        number = math.nextafter(number, math.inf)
    return number


def rough(number: float) -> str:
    """Writes a number to three significant digits."""
    rounded = float(f"{number:.3g}")
    if rounded >= 1e7:
        return f"{rounded:.3g}".replace("e+0", "e").replace("e+", "e")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:.3g}"


def duration(seconds: float) -> str:
    """Writes a time in the largest unit of which it has at least one, such as "3.5 days"."""
    unit = next((name for name, size in _UNITS.items() if seconds >= size), "ns")
    count = rough(seconds / _UNITS[unit])
    return f"{count} {unit.removesuffix('s') if count == '1' and len(unit) > 2 else unit}"
