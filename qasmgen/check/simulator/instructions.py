"""What gates are turned into before they run. Operands are bit positions in a key."""

from dataclasses import dataclass

import numpy as np

from qasmgen.arrays import Complexes, Ints

FLIP, PHASE, CLEAR, MIX = range(4)
"""With operands a, b, c:

FLIP   a ^= b & c
PHASE  where a & b & c, turn the amplitude by the instruction's turn
CLEAR  a = 0, for a note that has served
MIX    apply to a the 2 × 2 matrix that the controls of multiplexor number b choose
"""

SNAPSHOTS = 24
"""The positions below this keep values that a control had earlier. The next few hold products."""
ONE = 31
"""The operand that is always 1."""

RADIANS_PER_TURN = 2 * np.pi / 2.0**64
"""Phases are 64-bit integers, so that a million of them add without rounding."""

ROUNDING = 1e-13
"""What is smaller than this, beside the numbers that it came from, counts as 0."""


@dataclass(frozen=True, eq=False)
class Instructions:
    rows: Ints
    """(kind, a, b, c) for each."""
    turns: Ints
    controls: Ints
    """For each multiplexor, its controls from the lowest, padded with −1."""
    offsets: Ints
    """For each multiplexor, where its table starts in `matrices`."""
    matrices: Complexes
    """One row of four entries for each."""
