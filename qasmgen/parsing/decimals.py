"""Decimal numbers read exactly, as mantissa × 10^exponent."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qasmgen.arrays import Bits, Exact, Ints
from qasmgen.chains.builder import Weights, narrowed
from qasmgen.parsing.limits import MOST_DIGITS

_DECIMAL = re.compile(rb"([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eEdD]([+-]?\d+))?")
_DIGITS_IN_INT64 = 18
_WORDS_AT_ONCE = 1 << 16


class BadNumberError(Exception):
    """The word at `index` has this `fault`."""

    def __init__(self, index: int, fault: str) -> None:
        super().__init__(fault)
        self.index = index
        self.fault = fault


@dataclass(frozen=True, eq=False)
class Decimals:
    mantissas: Exact
    exponents: Ints

    def __getitem__(self, chosen: Ints | Bits) -> "Decimals":
        return Decimals(self.mantissas[chosen], self.exponents[chosen])

    def weights(self) -> Weights:
        places = -int(self.exponents.min(initial=0))
        return Weights(narrowed(_shifted(self.mantissas, self.exponents + places)), 10**places)

    def integers(self) -> Ints:
        values = self.mantissas
        if self.exponents.any():
            weights = self.weights()
            numerators = weights.numerators.astype(object)
            _refuse_first(numerators % weights.denominator != 0, "is not a whole number")
            values = numerators // weights.denominator
        if values.dtype == object:
            _refuse_first(np.abs(values) >= 10**_DIGITS_IN_INT64, "is too large")
        return values.astype(np.int64, copy=False)


def parse_decimals(data: bytes, starts: Ints, ends: Ints) -> Decimals:
    """Read each `data[start:end]`."""
    characters = np.frombuffer(data, dtype=np.uint8)
    mantissas: Exact = np.empty(len(starts), dtype=np.int64)
    exponents = np.empty(len(starts), dtype=np.int16)
    is_short = np.empty(len(starts), dtype=np.bool_)
    for first in range(0, len(starts), _WORDS_AT_ONCE):
        part = slice(first, first + _WORDS_AT_ONCE)
        mantissas[part], exponents[part], is_short[part] = _parse_short(
            characters, starts[part].astype(np.intp), ends[part] - starts[part]
        )
    others = np.flatnonzero(~is_short)
    if len(others):
        mantissas = mantissas.astype(object)
        known: dict[bytes, tuple[int, int]] = {}
        for index in others:
            word = data[starts[index] : ends[index]]
            if word not in known:
                known[word] = _parse_any(word, int(index))
            mantissas[index], exponents[index] = known[word]
    return Decimals(mantissas, exponents)


def _parse_short(
    characters: NDArray[np.uint8], starts: Ints, lengths: Ints
) -> tuple[Ints, Ints, Bits]:
    """All words at once, a column at a time. Says which are a sign, few digits and a point."""
    mantissas = np.zeros(len(starts), dtype=np.int64)
    digits, points, places = np.zeros((3, len(starts)), dtype=np.int8)
    for column in range(min(int(lengths.max()), _DIGITS_IN_INT64 + 2)):
        character = characters.take(starts + column, mode="clip") * (column < lengths)
        digit = character - np.uint8(ord("0"))
        is_digit = digit < 10
        mantissas *= is_digit * np.uint8(9) + np.uint8(1)
        mantissas += digit * is_digit
        digits += is_digit
        places += is_digit & (points > 0)
        points += character == ord(".")
    negative = characters[starts] == ord("-")
    signs = negative | (characters[starts] == ord("+"))
    is_short = (digits + points + signs == lengths) & (points <= 1)
    is_short &= (digits > 0) & (digits <= _DIGITS_IN_INT64)
    return np.where(negative, -mantissas, mantissas), -places, is_short


def _parse_any(word: bytes, index: int) -> tuple[int, int]:
    match = _DECIMAL.fullmatch(word)
    if not match:
        raise BadNumberError(index, "is not a number")
    if len(word) > 4 * MOST_DIGITS:
        raise BadNumberError(index, "has too many digits")
    sign, whole, fraction, power = match.groups(b"")
    digits = (whole + fraction).rstrip(b"0")
    exponent = int(power or 0) + len(whole) - len(digits)
    if not digits:
        return 0, 0
    if exponent < -MOST_DIGITS:
        raise BadNumberError(index, f"has digits below 1e-{MOST_DIGITS}")
    if exponent + len(digits.lstrip(b"0")) > MOST_DIGITS:
        raise BadNumberError(index, f"is 1e{MOST_DIGITS} or more in size")
    return int(sign + digits), exponent


def _shifted(mantissas: Exact, places: Ints) -> Exact:
    most = int(places.max(initial=0))
    if most == 0:
        return mantissas
    fits = (int(np.abs(mantissas).max()) + 1) * 10**most < 10**_DIGITS_IN_INT64
    powers = np.array([10**n for n in range(most + 1)], dtype=np.int64 if fits else object)
    return np.asarray(mantissas * powers[places])


def _refuse_first(is_bad: Bits, fault: str) -> None:
    if is_bad.any():
        raise BadNumberError(int(is_bad.argmax()), fault)
