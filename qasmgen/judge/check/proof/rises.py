"""Relates the sum or the phase in a circuit to the change of level that a move makes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from qasmgen.base.arrays import Floats
from qasmgen.judge.check.proof.cells import distance
from qasmgen.judge.check.proof.forms import ByCase, as_monomials, value_range
from qasmgen.judge.check.proof.logic import TRUE, Logic

_MOST_RATIOS = 4096
_LONGEST_MANTISSA = 16


@dataclass(frozen=True)
class Match:
    """The level changes by sign × (unit × R + offset), to within `gap`.

    R is an integer from `low` to `high` that is congruent to the circuit's sum. The offset, from 0
    to one unit, stands for low digits that are the same for every state.
    """

    sign: int
    offset: Fraction
    gap: Fraction
    low: int
    high: int
    worst: int
    """The function whose weight is furthest off."""


def in_case(form: ByCase, case: int) -> dict[int, int]:
    """One case of a form with integer weights."""
    return {function: int(weights[case]) for function, weights in form.items() if weights[case]}


def comparable(
    logic: Logic, rise: dict[int, int], total: dict[int, int]
) -> tuple[dict[int, int], dict[int, int]]:
    """The model's form and the circuit's over the same functions."""
    if total.keys() - {TRUE} <= rise.keys():
        return rise, total
    return as_monomials(logic, rise), as_monomials(logic, total)


def guess_unit(
    pairs: Sequence[tuple[dict[int, int], dict[int, int]]], width: int, level: Fraction
) -> Fraction:
    """The levels that one unit of the circuit's sum seems to stand for. A level has that energy.

    Rounded weights lie on a grid of a power of 2 in energy, or of a small multiple of one.
    """
    half = 1 << width - 1
    sizes = [
        (abs((total.get(f, 0) + half) % (2 * half) - half), abs(weight))
        for rise, total in pairs[:_MOST_RATIOS]
        for f, weight in rise.items()
        if f != TRUE
    ]
    ratios = sorted(
        Fraction(weight, size) for size, weight in sorted(sizes)[-_MOST_RATIOS:] if size * weight
    )
    if not ratios:
        return Fraction(1 + max((weight for _, weight in sizes), default=0))
    median = ratios[len(ratios) // 2]
    exponent = (median * level).numerator.bit_length() - (median * level).denominator.bit_length()
    grids = (Fraction(2) ** (exponent - bits) / level for bits in range(-1, _LONGEST_MANTISSA))
    is_exact = all(weight % median == 0 for _, weight in sizes[:_MOST_RATIOS])
    for unit in [] if is_exact else (max(round(median / grid), 1) * grid for grid in grids):
        gaps = sorted(abs(weight - unit * size) for size, weight in sizes[:256])
        if gaps[3 * len(gaps) // 4] <= unit and abs(unit / median - 1) < 0.3:
            return unit
    return median


def match(
    logic: Logic,
    rise: dict[int, int],
    total: dict[int, int],
    bounds: tuple[int, int],
    unit: Fraction,
    width: int,
    negligible: Fraction,
) -> Match:
    """Relates a sum modulo 2^width to a rise within `bounds`. A `negligible` offset counts as 0."""
    above, below = unit.as_integer_ratio()
    modulus, functions = above << width, sorted(rise.keys() | total.keys())
    logic.spend(3e-6 * len(functions))

    def matched(sign: int) -> tuple[int, bool, Match]:
        # In levels times `below`, and with each weight of R as near the model's as it can be.
        wanted = {f: sign * below * rise.get(f, 0) for f in functions}
        gaps = {
            f: (wanted[f] - above * total.get(f, 0) + modulus // 2) % modulus - modulus // 2
            for f in functions
        }
        is_zero = gaps == wanted
        offset = min(gaps.get(TRUE, 0), above) if gaps.get(TRUE, 0) > negligible * below else 0
        gaps = {f: rest for f, gap in gaps.items() if (rest := gap - offset * (f == TRUE))}
        under, over = value_range(logic, gaps)
        least, most = sorted(sign * below * bound - offset for bound in bounds)
        low, high = (0, 0) if is_zero else (-((over - least) // above), (most - under) // above)
        worst = max(gaps, key=lambda f: (f != TRUE, abs(gaps[f])), default=TRUE)
        gap = max(-under, over)
        return (
            gap,
            high >> width - 1 > 0,
            Match(sign, Fraction(offset, below), Fraction(gap, below), low, high, worst),
        )

    return min(map(matched, (1, -1)), key=lambda each: each[:2])[2]


@dataclass(frozen=True, eq=False)
class Ramp:
    """Where the rise is offset + stride × n, the phase is base + slope × n, to within `gap`."""

    stride: int
    offset: int
    base: Floats
    slope: Floats
    gap: float
    worst: int


def ramp_of(logic: Logic, rise: dict[int, int], angles: dict[int, Floats]) -> Ramp:
    """Shows a phase to be linear in the rise, for each value of a few narrow variables."""
    ramp = _ramp(rise, angles)
    if ramp.gap > 1e-6:
        logic.spend(2e-5 * len(angles))
        other = _ramp(as_monomials(logic, rise), as_monomials(logic, angles))
        ramp = min(ramp, other, key=lambda each: each.gap)
    return ramp


def _ramp(rise: dict[int, int], angles: dict[int, Floats]) -> Ramp:
    zeros = np.zeros_like(angles[TRUE])
    kinds: dict[tuple[int, int], list[int]] = {}
    for function in (rise.keys() | angles.keys()) - {TRUE}:
        kinds.setdefault((rise.get(function, 0), id(angles.get(function, zeros))), []).append(
            function
        )
    rows = [(weight, angles.get(some[0], zeros), some) for (weight, _), some in kinds.items()]
    stride, slope = 0, zeros
    for weight, row, _ in sorted(rows, key=lambda each: (abs(each[0]), min(each[2]))):
        while weight % stride if stride else weight:
            # Euclid's algorithm, on the weights and on their angles alike.
            if stride:
                weight, row = weight % stride, _wrapped(row - weight // stride * slope)
            stride, slope, weight, row = abs(weight), row * np.sign(weight), stride, slope
    gaps = [(distance(row - weight // (stride or 1) * slope), some) for weight, row, some in rows]
    turns, offset = divmod(rise.get(TRUE, 0), stride) if stride else (0, rise.get(TRUE, 0))
    total, worst = (
        sum(gap * len(some) for gap, some in gaps),
        min(max(gaps, default=(0, [TRUE]))[1]),
    )
    return Ramp(stride, offset, _wrapped(angles[TRUE] - turns * slope), slope, total, worst)


def _wrapped(angles: Floats) -> Floats:
    return np.asarray((angles + np.pi) % math.tau - np.pi)
