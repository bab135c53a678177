"""Turns a long stretch of `ry` and `cx` on one target back into its table, in O(n · 2^n)."""

from collections.abc import Iterator

import numpy as np

from qasmgen.base.arrays import Floats, Ints
from qasmgen.judge.simulator.decoding import CX_KIND, Decoded
from qasmgen.judge.simulator.instructions import Mixing

_SHORTEST = 100
_FEWEST_ANGLES = 8
"""A row of Toffolis is also made of `ry` and `cx`, but has few angles."""
_MOST_ENTRIES_PER_GATE = 16
_MOST_ENTRIES = 1 << 22


def find_multiplexors(gates: Decoded) -> Iterator[tuple[int, int, Mixing]]:
    """Where each stretch starts and stops, and what it does."""
    m = gates.matrices
    is_turn = ~m.imag.any(axis=(1, 2)) & (np.linalg.det(m.real) > 0)
    fits = (is_turn[gates.kinds] & gates.are_uncontrolled) | (gates.kinds == CX_KIND)
    continues = fits[1:] & fits[:-1] & (gates.wires[1:, 0] == gates.wires[:-1, 0])
    runs = np.flatnonzero(np.diff(continues, prepend=False, append=False)).reshape(-1, 2)
    for start, last in runs[runs[:, 1] - runs[:, 0] >= _SHORTEST].tolist():
        if mixing := _multiplexor(gates, slice(start, last + 1)):
            yield start, last + 1, mixing


def _multiplexor(gates: Decoded, stretch: slice) -> Mixing | None:
    kinds, wires = gates.kinds[stretch], gates.wires[stretch]
    is_cx = kinds == CX_KIND
    controls, places = np.unique(wires[is_cx, 1], return_inverse=True)
    size = 1 << len(controls)
    if size > min(_MOST_ENTRIES_PER_GATE * len(kinds), _MOST_ENTRIES):
        return None
    if len(np.unique(kinds[~is_cx])) < _FEWEST_ANGLES:
        return None
    toggles = np.zeros(len(kinds), dtype=np.int64)
    toggles[is_cx] = 1 << places
    parities: Ints = np.bitwise_xor.accumulate(toggles)
    turns = gates.matrices[kinds[~is_cx]].real
    halves = np.arctan2(turns[:, 1, 0], turns[:, 0, 0])
    halves = _signed_sums(np.bincount(parities[~is_cx], halves, size).astype(np.float64))
    cosines, sines = np.cos(halves), np.sin(halves)
    table = np.stack([cosines, -sines, sines, cosines], axis=1).reshape(-1, 2, 2)
    ends_flipped = np.bitwise_count(np.arange(size) & parities[-1]) & 1 == 1
    table[ends_flipped] = table[ends_flipped, ::-1]
    return Mixing((int(wires[0, 0]),), tuple(controls.tolist()), table.astype(np.complex128))


def _signed_sums(values: Floats) -> Floats:
    """Entry c is Σ_s values[s] · (−1)^(parity of c & s)."""
    for _ in range(len(values).bit_length() - 1):
        zeros, ones = values[0::2], values[1::2]
        values = np.concatenate([zeros + ones, zeros - ones])
    return values
