"""Multiplies out a stretch that mixes a few qubits again and again, as a synthesised unitary does.

It then costs one pass over the branches, and not one for each of its gates.
"""

from functools import cache

import numpy as np

from qasmgen.arrays import Complexes, Ints, pack, unpack
from qasmgen.check.simulator.instructions import (
    CLEAR,
    FLIP,
    MIX,
    ONE,
    PHASE,
    RADIANS_PER_TURN,
    Instructions,
    Mixing,
)

_MOST_ENTRY_BITS = 12
_MOST_CONTROLS_OF_MANY_TARGETS = 2
_MIXES_PER_TARGET = 3
"""With fewer, the state is likely to be sparse in the targets."""
_MOST_BETWEEN_MIXES = 64


def next_mixing(code: Instructions, start: int) -> tuple[Mixing, int]:
    """The longest stretch from this MIX that is worth one step, and where it stops."""
    best: tuple[list[int], set[int], int] | None = None
    targets: list[int] = []
    qubits: set[int] = set()
    mixes, last_mix = 0, start
    for row in range(start, len(code.rows)):
        kind, *operands = code.rows[row].tolist()
        if kind == CLEAR or row > last_mix + _MOST_BETWEEN_MIXES:
            break
        if kind == MIX:
            mixing = code.mixings[code.turns[row]]
            operands, mixes, last_mix = [*mixing.targets, *mixing.controls], mixes + 1, row
        if kind != PHASE and operands[0] not in targets:
            targets = [*targets, operands[0]]
        qubits = qubits.union(operands) - {ONE}
        if len(qubits) + len(targets) > _MOST_ENTRY_BITS:
            break
        fits = len(targets) == 1 or len(qubits) - len(targets) <= _MOST_CONTROLS_OF_MANY_TARGETS
        if kind == MIX and fits and mixes > max(_MIXES_PER_TARGET * (len(targets) - 1), 1):
            best = targets, qubits, row + 1
    if best is None:
        return code.mixings[code.turns[start]], start + 1
    targets, qubits, stop = best
    return _product(code, range(start, stop), targets, sorted(qubits - set(targets))), stop


def _product(code: Instructions, rows: range, targets: list[int], controls: list[int]) -> Mixing:
    places = {position: place for place, position in enumerate(targets + controls)}
    size = 1 << len(targets)
    product = np.tile(np.eye(size, dtype=np.complex128), (1 << len(controls), 1))
    for row in rows:
        kind, *operands = code.rows[row].tolist()
        bits = [0 if operand == ONE else 1 << places[operand] for operand in operands]
        needed = _with_bits(bits[0] | bits[1] | bits[2], len(product))
        if kind == PHASE:
            product[needed] *= np.exp(1j * RADIANS_PER_TURN * code.turns[row])
        elif kind == FLIP:
            others = needed ^ bits[0]
            product[needed], product[others] = product[others], product[needed]
        else:
            _mix(product, code.mixings[code.turns[row]], places)
    return Mixing(tuple(targets), tuple(controls), product.reshape(-1, size, size))


def _mix(product: Complexes, mixing: Mixing, places: dict[int, int]) -> None:
    own = tuple(places[position] for position in (*mixing.targets, *mixing.controls))
    pairs, choices = _pairs(own, len(places))
    product[pairs] = mixing.matrices[choices] @ product[pairs]


@cache
def _with_bits(needed: int, size: int) -> Ints:
    return np.flatnonzero(np.arange(size) & needed == needed)


@cache
def _pairs(places: tuple[int, ...], width: int) -> tuple[Ints, Ints]:
    """The rows that differ only at the first of `places`, and what the others spell in each."""
    highs = _with_bits(1 << places[0], 1 << width)
    choices = pack(unpack(highs, width)[:, list(places[1:])])
    return np.stack([highs ^ 1 << places[0], highs], axis=1), choices
