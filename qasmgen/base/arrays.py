"""Array types and small vectorised idioms that every layer uses."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Bits: TypeAlias = NDArray[np.bool_]
Ints: TypeAlias = NDArray[np.signedinteger[Any]]
Floats: TypeAlias = NDArray[np.float64]
Complexes: TypeAlias = NDArray[np.complex128]
Exact: TypeAlias = NDArray[Any]
"""Integers of any width: int64 where every sum fits, and Python objects otherwise."""

NOISE = 1e-14
"""What rounding leaves of a zero in a matrix of norm 1."""


def vanishes(entries: NDArray[Any]) -> bool:
    return bool(np.abs(entries).max() < NOISE)


def bits_for(count: int) -> int:
    """⌈log₂ count⌉: the bits that number `count` things."""
    return max(count - 1, 0).bit_length()


def unpack(numbers: Exact, width: int) -> Bits:
    """The low `width` bits of each number along a new last axis, lowest first."""
    if width > 62:
        numbers = numbers.astype(object)
    shifts = np.arange(width).astype(object if numbers.dtype == object else np.int64)
    return np.asarray((numbers[..., None] >> shifts) & 1, dtype=np.bool_)


def pack(bits: Bits) -> Ints:
    """The number that the last axis spells, lowest bit first. At most 62 bits."""
    return np.asarray(bits @ (1 << np.arange(bits.shape[-1], dtype=np.int64)))


def rank_within(sorted_keys: Ints) -> Ints:
    """Each item's place in its run of equal keys: [5, 5, 7] gives [0, 1, 0]."""
    places = np.arange(len(sorted_keys))
    starts_run = np.diff(sorted_keys, prepend=sorted_keys[:1] - 1) != 0
    return places - np.maximum.accumulate(np.where(starts_run, places, 0))


def sum_by(keys: Ints, values: Exact, count: int) -> Exact:
    """The exact total of `values` for each key below `count`."""
    totals = np.zeros(count, dtype=values.dtype)
    np.add.at(totals, keys, values)
    return totals


def walsh(values: NDArray[Any]) -> NDArray[Any]:
    """For each s, the sum over i of values[i] · (−1)^(parity of i & s)."""
    for _ in range(len(values).bit_length() - 1):
        zeros, ones = values[0::2], values[1::2]
        values = np.concatenate([zeros + ones, zeros - ones])
    return values
