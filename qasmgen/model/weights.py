"""Exact weights: whole numbers over a common denominator."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import TypeAlias

import numpy as np

from qasmgen.base.arrays import Bits, Exact, Ints
from qasmgen.base.errors import QasmgenError
from qasmgen.base.numerals import float_ratio

Number: TypeAlias = int | float | Fraction

MOST_DIGITS = 100
"""The limit on the digits of a number, on either side of its decimal point."""
_ROOM_IN_INT64 = 1 << 60


def exact(number: object) -> Fraction:
    """The number as a fraction. A float means its shortest decimal, or a short binary fraction."""
    return Fraction(*_ratio(number))


def _ratio(number: object) -> tuple[int, int]:
    """The numerator and denominator of `exact(number)`, without the cost of a `Fraction`."""
    if isinstance(number, int):
        return int(number), 1
    if not isinstance(number, float):
        if isinstance(number, Rational):
            return int(number.numerator), int(number.denominator)
        if isinstance(number, Decimal) and number.is_finite():
            if number and abs(number.adjusted()) > MOST_DIGITS:
                raise out_of_range()
            return number.as_integer_ratio()
        if isinstance(number, np.longdouble) and np.isfinite(number) and number != float(number):
            return _ratio(Decimal(str(number)))
        if not isinstance(number, Real | np.bool_):
            cause = f"the weight {repr(number)[:40]} is not a real number"
            raise QasmgenError(cause, hint="use int, float, Fraction or Decimal")
    if not math.isfinite(value := float(number)):
        raise QasmgenError(f"a weight is {number}", hint="use finite numbers")
    return float_ratio(value)


def narrowed(integers: Exact) -> Exact:
    """Stores integers as int64 if no sum of them can overflow, and as Python ints otherwise."""
    if integers.dtype == object and np.abs(integers.flat[:64]).sum() >= _ROOM_IN_INT64:
        return integers
    rough = integers if integers.dtype == object else integers.astype(np.float64)
    return integers.astype(np.int64 if np.abs(rough).sum() < _ROOM_IN_INT64 else object)


@dataclass(frozen=True, eq=False)
class Weights:
    """Exact weights: `numerators` over one denominator."""

    numerators: Exact
    denominator: int = 1

    @classmethod
    def of(cls, numbers: "Weights | Exact | Iterable[Number]") -> "Weights":
        if isinstance(numbers, Weights):
            return numbers
        if isinstance(numbers, np.ndarray):
            if numbers.dtype.kind in "iub":
                return cls(narrowed(numbers))
            numbers = numbers.tolist()
        listed = list(numbers)
        # Equal floats mean the same, and a million weights may have few distinct values.
        floats = {number: _ratio(number) for number in {n for n in listed if type(n) is float}}
        ratios = [floats[n] if type(n) is float else _ratio(n) for n in listed]
        belows = {below for _, below in ratios}
        denominator = math.lcm(*belows)
        factors = {below: denominator // below for below in belows}
        numerators = np.array([above * factors[below] for above, below in ratios], dtype=object)
        return cls(narrowed(numerators), denominator)

    def __getitem__(self, chosen: Ints | Bits) -> "Weights":
        return Weights(self.numerators[chosen], self.denominator)

    def times(self, factor: int) -> "Weights":
        return Weights(scaled(self.numerators, factor), self.denominator)

    def total(self) -> Fraction:
        return Fraction(int(self.numerators.sum()), self.denominator)


AnyWeights: TypeAlias = Weights | Exact | Iterable[Number]


def scaled(integers: Exact, factor: int) -> Exact:
    if factor == 1:
        return integers
    fits = integers.dtype != object and abs(factor) < _ROOM_IN_INT64 // (
        int(np.abs(integers).sum()) + 1
    )
    return integers * factor if fits else integers.astype(object) * factor


def out_of_range() -> QasmgenError:
    return QasmgenError(
        "a weight is above 1e100, or has digits below 1e-100",
        hint="rescale or round the weights, and rescale beta to match",
    )
