"""Exact arithmetic on a column of numbers."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from qasmgen.base.arrays import Bits, Exact, Floats, Ints, sum_by
from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.language.limits import allocate, spend
from qasmgen.model.weights import Weights

MOST_BITS = 2000
"""The most bits of a numerator or a denominator. Every double fits."""

_ROOM_IN_INT64 = 1 << 62
_FINEST_COMMON_GRID = 10**30
_WORK_OF_A_DOUBLE = 1200


@dataclass(frozen=True, eq=False)
class Ratios:
    """One rational number to a row, over a common denominator. True is 1 and false is 0."""

    numerators: Exact
    denominator: int = 1

    def __post_init__(self) -> None:
        check_bits(self.denominator.bit_length())

    @classmethod
    def constant(cls, number: int | Fraction, size: int) -> "Ratios":
        kind = _kind_for(abs(number.numerator), size)
        return cls(np.full(size, number.numerator, dtype=kind), number.denominator)

    @classmethod
    def of_truths(cls, truths: Bits) -> "Ratios":
        return cls(truths.astype(np.int64))

    @classmethod
    def of_doubles(cls, doubles: Floats) -> "Ratios":
        if not np.isfinite(doubles).all():
            raise QasmgenError(
                "the result is not a finite real number", hint="check the arguments' sign and size"
            )
        spend(4 * len(doubles))
        distinct = np.unique(doubles)
        spend(_WORK_OF_A_DOUBLE * len(distinct) + 4 * len(doubles))
        weights = Weights.of(distinct)
        return cls(weights.numerators, weights.denominator).take(np.searchsorted(distinct, doubles))

    @classmethod
    def joined(cls, parts: Sequence["Ratios"]) -> "Ratios":
        denominator = 1
        for part in parts:
            denominator = math.lcm(denominator, part.denominator)
            check_bits(denominator.bit_length())
        return cls(np.concatenate([part.over(denominator) for part in parts]), denominator)

    def __len__(self) -> int:
        return len(self.numerators)

    @cached_property
    def bound(self) -> int:
        """The largest absolute value of a numerator, or 1 if that is larger."""
        return int(np.abs(self.numerators).max(initial=1))

    @property
    def truths(self) -> Bits:
        return np.asarray(self.numerators != 0)

    def at(self, row: int) -> Fraction:
        return Fraction(int(self.numerators[row]), self.denominator)

    def take(self, rows: Ints | Bits) -> "Ratios":
        spend(len(rows) * (8 if self.numerators.dtype == object else 1))
        return Ratios(self.numerators[rows], self.denominator)

    def with_room_for(self, bound: int) -> Exact:
        """The numerators, in a type that holds results up to `bound`."""
        return self.numerators.astype(_kind_for(max(bound, self.bound), len(self)), copy=False)

    def over(self, denominator: int) -> Exact:
        """The numerators over a multiple of the denominator."""
        factor = denominator // self.denominator
        return self.with_room_for(self.bound * factor) * factor

    def doubles(self) -> Floats:
        is_short = max(self.bound, self.denominator) < 1 << 53
        try:
            quotients = self.with_room_for(0 if is_short else _ROOM_IN_INT64) / self.denominator
        except OverflowError:
            raise QasmgenError("a number is above 1e308", hint="use smaller numbers") from None
        return np.asarray(quotients, dtype=np.float64)

    def __neg__(self) -> "Ratios":
        return Ratios(-self.with_room_for(0), self.denominator)

    def __add__(self, other: "Ratios") -> "Ratios":
        return self.combined(other, np.add)

    def __sub__(self, other: "Ratios") -> "Ratios":
        return self.combined(other, np.subtract)

    def __mod__(self, other: "Ratios") -> "Ratios":
        return self.combined(_divisor(other), np.mod)

    def __floordiv__(self, other: "Ratios") -> "Ratios":
        return Ratios(self.combined(_divisor(other), np.floor_divide).numerators)

    def __mul__(self, other: "Ratios") -> "Ratios":
        bound = self.bound * other.bound
        products = self.with_room_for(bound) * other.with_room_for(bound)
        return _reduced(products, self.denominator * other.denominator)

    def __truediv__(self, other: "Ratios") -> "Ratios":
        """Divides exactly, or rounds to doubles where the common denominator would be huge."""
        top, bottom, _ = _aligned(self, _divisor(other))
        spend(len(top) * (12 if top.dtype != object else 40 + self.bound.bit_length() // 2))
        common = np.gcd(top, bottom) * np.sign(bottom)
        top, bottom = top // common, bottom // common
        grid, distinct = 1, np.unique(bottom)
        for divisor in map(int, distinct):
            grid = math.lcm(grid, divisor)
            if grid > _FINEST_COMMON_GRID and len(distinct) > 1:
                return Ratios.of_doubles(Ratios(top).doubles() / Ratios(bottom).doubles())
        return Ratios(top, grid) * Ratios(grid // Ratios(bottom).with_room_for(grid))

    def combined(self, other: "Ratios", operation: Callable[[Any, Any], Any]) -> "Ratios":
        """Applies an operation such as +, % or max to numerators over a common denominator."""
        left, right, denominator = _aligned(self, other)
        return Ratios(operation(left, right), denominator)

    def totals(self, rows: Ints, size: int) -> "Ratios":
        numerators = self.with_room_for(self.bound * len(self))
        return Ratios(sum_by(rows, numerators, size), self.denominator)

    def wholes(self, what: str) -> Exact:
        if self.denominator == 1:
            return self.numerators
        numerators = self.with_room_for(self.denominator)
        self.require(numerators % self.denominator == 0, what, "use a whole number: // gives one")
        return numerators // self.denominator

    def require(self, holds: Bits, what: str, hint: str) -> None:
        if not holds.all():
            raise QasmgenError(f"{what} is {_shown(self.at(int(holds.argmin())))}", hint=hint)


def _shown(number: Fraction) -> str:
    if abs(number) > 10**300:
        return "beyond ±1e300"
    return str(number) if number.denominator == 1 and abs(number) < 10**20 else f"{float(number):g}"


def check_bits(bits: int) -> None:
    if bits > MOST_BITS:
        raise QasmgenError(
            "a number needs more than 600 digits", hint="use smaller numbers, or round(x, 12)"
        )


def _kind_for(bound: int, size: int) -> type:
    if bound < _ROOM_IN_INT64:
        spend(size)
        return np.int64
    check_bits(bound.bit_length())
    allocate(size * (12 + bound.bit_length() // 16))
    return object


def _aligned(left: Ratios, right: Ratios) -> tuple[Exact, Exact, int]:
    denominator = math.lcm(left.denominator, right.denominator)
    factors = denominator // left.denominator, denominator // right.denominator
    bound = left.bound * factors[0] + right.bound * factors[1]
    first, second = left.with_room_for(bound), right.with_room_for(bound)
    if denominator == 1:
        return first, second, 1
    return first * factors[0], second * factors[1], denominator


def _reduced(numerators: Exact, denominator: int) -> Ratios:
    if denominator == 1:
        return Ratios(numerators)
    spend(4 * len(numerators))
    shared = int(np.gcd.reduce(numerators, initial=0))
    if shared == 0:
        return Ratios(numerators)
    common = math.gcd(shared, denominator)
    return Ratios(numerators // common, denominator // common)


def _divisor(numbers: Ratios) -> Ratios:
    numbers.require(numbers.truths, "the divisor", "leave that case out with an if")
    return numbers
