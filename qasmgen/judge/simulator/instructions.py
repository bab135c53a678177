"""What gates are turned into before they run. Operands are bit positions in a key."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from qasmgen.base.arrays import Bits, Complexes, Ints

FLIP, PHASE, CLEAR, MIX = range(4)
"""With operands a, b, c:

FLIP   a ^= b & c
PHASE  where a & b & c, turn the amplitude by the instruction's turn
CLEAR  a = 0, for a note that is no longer needed
MIX    apply the mixing whose number stands in place of the turn

A note is a bit past the last qubit, which holds a product or the earlier value of a control.
"""

ONE = -1
"""The operand that is always 1."""

RADIANS_PER_TURN = 2 * np.pi / 2.0**64
"""Phases are 64-bit integers, so that a million of them add without rounding."""

ROUNDING = 1e-13
"""What is smaller than this, beside the numbers that it came from, counts as 0."""
_LAST_DIGIT = 1e-15


@dataclass(frozen=True, eq=False)
class Mixing:
    """Applies `matrices[i]` to `targets` where `controls` spell i. Both list lowest bits first."""

    targets: tuple[int, ...]
    controls: tuple[int, ...]
    matrices: Complexes

    @cached_property
    def idle_choices(self) -> Bits | None:
        """Which matrices are the identity, if half or more are, as in a controlled rotation."""
        changes = np.abs(self.matrices - np.eye(1 << len(self.targets))).max(axis=(1, 2))
        is_idle = changes <= _LAST_DIGIT
        return is_idle if 2 * is_idle.sum() >= len(is_idle) else None


@dataclass(frozen=True, eq=False)
class Instructions:
    rows: Ints
    """(kind, a, b, c) for each."""
    turns: Ints
    mixings: list[Mixing]


def turns_of(angles: ArrayLike) -> Ints:
    """Converts angles within ±π to fractions of a turn, in fixed point."""
    return np.asarray(np.rint(np.divide(angles, 4 * RADIANS_PER_TURN)).astype(np.int64) << 2)
