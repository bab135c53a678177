"""Reads the number in a table's cell: a decimal, a percentage, a fraction or a complex number."""

import re
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from qasmgen.model.weights import exact

_FIXED_POINT = re.compile(r"\.(\d+)(?![\deE])( ?%)?")


def number_in(cell: str) -> float | complex | None:
    if not _is_plain(cell):
        return None
    with suppress(ValueError):
        return float(cell)
    with suppress(ValueError, ZeroDivisionError):
        if cell.endswith("%"):
            return float(cell[:-1].rstrip() + "e-2")
        if "/" in cell:
            numerator, denominator = cell.split("/")
            return float(numerator) / float(denominator)
        if cell.rstrip(")").endswith(("i", "j", "J")) and any(map(str.isdigit, cell)):
            return complex(cell.replace(" ", "").replace("i", "j"))
    return None


def exact_number_in(cell: str) -> Fraction | float | complex | None:
    """Reads a cell like `number_in`, but gives a real number as an exact fraction."""
    number = number_in(cell)
    if not (isinstance(number, float) and np.isfinite(number)):
        return number
    above, _, below = cell.replace("%", "/100").partition("/")
    with suppress(InvalidOperation, ZeroDivisionError):
        return exact(Decimal(above)) / exact(Decimal(below or 1))
    return None


def decimals_written(cells: Iterable[str]) -> int:
    """The most decimal places that any cell has, trailing zeros included."""
    found = set(_FIXED_POINT.findall(",".join(cells)))
    return max((len(digits) + 2 * bool(percent) for digits, percent in found), default=0)


def is_number(cell: str) -> bool:
    return number_in(cell) is not None


def is_padded(cell: str) -> bool:
    """Whether a cell is digits with a leading 0, such as 01: as a label, it is not the number 1."""
    return len(cell) > 1 and cell[0] == "0" and cell.isdigit()


def numbers_in(cells: list[str]) -> NDArray[np.inexact]:
    """Reads many cells at once. A cell that holds no number gives NaN."""
    if _is_plain("".join(cells)):
        with suppress(ValueError):
            return np.array(cells, dtype=np.float64)
    return np.array([np.nan if number is None else number for number in map(number_in, cells)])


def _is_plain(text: str) -> bool:
    """Whether the text avoids what only Python reads as a number: `1_0`, or non-ASCII digits."""
    return text.isascii() and "_" not in text
