"""Reads arrays of decimal numbers exactly, each as mantissa × 10^exponent."""

import math
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qasmgen.base.arrays import Bits, Exact, Floats, Ints
from qasmgen.model.weights import MOST_DIGITS, Weights, narrowed

_DECIMAL = re.compile(rb"([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eEdD]([+-]?\d+))?")
_DIGITS_IN_INT64 = 18
_LONGEST_PLAIN = 24
_WORDS_AT_ONCE = 1 << 16


class BadNumberError(Exception):
    """The word at `index` is no usable number, and `fault` says why."""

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
    """Reads each word `data[start:end]` as a decimal number."""
    characters = np.frombuffer(data, dtype=np.uint8)
    sizes = np.empty(len(starts), dtype=np.uint64)
    exponents = np.empty(len(starts), dtype=np.int16)
    is_short = np.empty(len(starts), dtype=np.bool_)
    for first in range(0, len(starts), _WORDS_AT_ONCE):
        part = slice(first, first + _WORDS_AT_ONCE)
        sizes[part], exponents[part], is_short[part] = _parse_scientific(
            characters, starts[part].astype(np.intp), ends[part] - starts[part]
        )
    is_long = not is_short.all() or sizes.max(initial=0) >= 10**_DIGITS_IN_INT64
    mantissas = sizes.astype(object if is_long else np.int64)
    np.negative(mantissas, out=mantissas, where=characters.take(starts, mode="clip") == ord("-"))
    known: dict[bytes, tuple[int, int]] = {}
    for index in np.flatnonzero(~is_short).tolist():
        word = data[starts[index] : ends[index]]
        if word not in known:
            known[word] = _parse_any(word, index)
        mantissas[index], exponents[index] = known[word]
    return Decimals(mantissas, exponents)


def float_weights(values: Floats) -> Weights:
    """Converts floats to the weights that `Weights.of` gives, several times faster."""
    sizes = np.abs(values[values != 0])
    if not (len(sizes) and sizes.min() > 1e-60 and sizes.max() < 1e15):
        return Weights.of(values)
    text = " ".join(map(repr, values.tolist())).encode()
    gaps = np.flatnonzero(np.frombuffer(text, dtype=np.uint8) == ord(" "))
    decimals = parse_decimals(text, np.r_[0, gaps + 1], np.r_[gaps, len(text)])
    digits, places = decimals.mantissas.astype(np.int64), -decimals.exponents.astype(np.int64)
    fractions, powers = np.frexp(values)
    bits = np.ldexp(fractions, 53).astype(np.int64)
    spare = _multiplicity(bits, 2, 53)
    bits, halvings = bits >> np.minimum(spare, 53 - powers), np.maximum(53 - powers - spare, 0)
    twos, fives = (places - np.minimum(_multiplicity(digits, p, 57), places) for p in (2, 5))
    is_binary = halvings - twos <= fives * math.log2(5)
    # Each value is a whole number over 2^a 5^b, and few pairs (a, b) occur.
    shapes = np.where(is_binary, halvings << 8, places << 8 | places)
    distinct, which = np.unique(shapes, return_inverse=True)
    belows = [2 ** (shape >> 8) * 5 ** (shape & 255) for shape in distinct.tolist()]
    denominator = math.lcm(*belows)
    factors = np.array([denominator // below for below in belows], dtype=object)
    return Weights(narrowed(np.where(is_binary, bits, digits) * factors[which]), denominator)


def _multiplicity(numbers: Ints, prime: int, most: int) -> Ints:
    """How often the prime divides each number, up to `most`."""
    counts, places = np.zeros(len(numbers), dtype=np.int64), np.arange(len(numbers))
    for _ in range(most):
        divides = numbers % prime == 0
        numbers, places = numbers[divides] // prime, places[divides]
        counts[places] += 1
    return counts


def _parse_scientific(
    characters: NDArray[np.uint8], starts: Ints, lengths: Ints
) -> tuple[NDArray[np.uint64], Ints, Bits]:
    """Extends `_parse_plain` to an exponent as printf writes it: e, a sign and two digits."""
    marks = starts + np.maximum(lengths - 4, 0)
    has_power = (characters.take(marks, mode="clip") | 0x20 == ord("e")) & (lengths > 4)
    sizes, exponents, is_short = _parse_plain(characters, starts, lengths - 4 * has_power)
    if has_power.any():
        sign, tens, ones = characters[marks[has_power] + np.arange(1, 4)[:, None]].astype(np.int16)
        tens, ones = tens - ord("0"), ones - ord("0")
        exponents[has_power] += np.where(sign == ord("-"), -1, 1) * (10 * tens + ones)
        is_signed = (sign == ord("-")) | (sign == ord("+"))
        is_short[has_power] &= is_signed & (tens >= 0) & (tens < 7) & (ones >= 0) & (ones < 10)
    return sizes, exponents, is_short


def _parse_plain(
    characters: NDArray[np.uint8], starts: Ints, lengths: Ints
) -> tuple[NDArray[np.uint64], Ints, Bits]:
    """Reads all words at once, a character at a time, as mantissas and exponents.

    The third result marks the words that were read: a sign, a point and at most 19 digits.
    """
    sizes = np.zeros(len(starts), dtype=np.uint64)
    digits, significant, points, places = np.zeros((4, len(starts)), dtype=np.int8)
    for column in range(min(int(lengths.max()), _LONGEST_PLAIN)):
        character = characters.take(starts + column, mode="clip") * (column < lengths)
        digit = character - np.uint8(ord("0"))
        is_digit = digit < 10
        sizes *= is_digit * np.uint8(9) + np.uint8(1)
        sizes += digit * is_digit
        digits += is_digit
        significant += is_digit & ((digit > 0) | (significant > 0))
        places += is_digit & (points > 0)
        points += character == ord(".")
    initials = characters.take(starts, mode="clip")
    signs = (initials == ord("-")) | (initials == ord("+"))
    is_short = (digits + points + signs == lengths) & (points <= 1)
    is_short &= (digits > 0) & (significant <= _DIGITS_IN_INT64 + 1)
    return sizes, -places.astype(np.int16), is_short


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
