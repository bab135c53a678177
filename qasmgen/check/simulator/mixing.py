"""Runs instructions that split and merge branches.

Branches that differ only in the targets are gathered into a small dense vector. Most stages have
one target. A stretch of many gates on few qubits, as in a synthesised unitary, is one stage.
"""

import numpy as np

from qasmgen.arrays import Complexes, Ints
from qasmgen.check.simulator.branches import Branches, group_keys
from qasmgen.check.simulator.instructions import (
    FLIP,
    ONE,
    PHASE,
    RADIANS_PER_TURN,
    ROUNDING,
    Instructions,
)
from qasmgen.check.simulator.kernels import Words, kernel
from qasmgen.check.simulator.limits import check_room


def run_mixing(
    branches: Branches, code: Instructions, start: int, stop: int, projected: Words
) -> Branches:
    """Runs these instructions, and keeps what is 0 on the mask `projected`."""
    rows, words = code.rows[start:stop], branches.keys.shape[1]
    targets, mask = _targets_of(rows, words)
    groups, firsts = group_keys(branches.keys, mask)
    # A cell has no key, and takes a fraction of a branch's room.
    check_room((len(firsts) << len(targets)) // 4, words)
    rests, vectors = _gather(branches.keys, branches.amplitudes, groups, firsts, targets, mask)
    tables = code.controls, code.offsets, code.matrices
    _apply(rests, vectors, targets, rows, code.turns[start:stop], *tables)
    count = _prune(rests, vectors, targets, projected)
    check_room(count, words)
    return Branches(*_scatter(rests, vectors, targets, count))


@kernel
def _bit(keys: Words, row: int, position: int) -> int:
    return int(np.int64(keys[row, np.uint32(position >> 6)]) >> (position & 63) & 1)


@kernel
def _targets_of(rows: Ints, words: int) -> tuple[Ints, Words]:
    mask, targets, count = np.zeros((1, words), np.uint64), np.empty(64, np.int64), 0
    for row in range(len(rows)):
        position = rows[row, 1] + 0
        if rows[row, 0] != PHASE and not _bit(mask, count * 0, position):
            mask[0, position >> 6] |= np.uint64(1) << np.uint64(position & 63)
            targets[count] = position
            count += 1
    return targets[:count], mask[0]


@kernel
def _gather(
    keys: Words, amplitudes: Complexes, groups: Ints, firsts: Ints, targets: Ints, mask: Words
) -> tuple[Words, Complexes]:
    """For each group, its key with the targets at 0, and its amplitudes over the targets."""
    rests = np.empty((len(firsts), keys.shape[1]), np.uint64)
    for group in range(len(firsts)):
        for word in range(keys.shape[1]):
            rests[group, word] = keys[firsts[group], word] & ~mask[word]
    vectors = np.zeros((len(firsts), 1 << len(targets)), np.complex128)
    for row in range(len(keys)):
        cell = 0
        for place in range(len(targets)):
            cell |= _bit(keys, row, targets[place]) << place
        vectors[groups[row], cell] += amplitudes[row]
    return rests, vectors


@kernel
def _cell_bit(targets: Ints, position: int) -> int:
    """The bit that stands for this position in a cell's number, or 0."""
    for place in range(len(targets)):
        if targets[place] == position:
            return 1 << place
    return 0


@kernel
def _apply(
    rests: Words,
    vectors: Complexes,
    targets: Ints,
    rows: Ints,
    turns: Ints,
    controls: Ints,
    offsets: Ints,
    matrices: Complexes,
) -> None:
    for row in range(len(rows)):
        if rows[row, 0] == PHASE or rows[row, 0] == FLIP:
            _apply_monomial(rests, vectors, targets, rows[row], turns[row])
        else:
            target, number = _cell_bit(targets, rows[row, 1] + 0), rows[row, 2]
            table = matrices[offsets[number] :]
            _apply_multiplexor(rests, vectors, targets, target, controls[number], table)


@kernel
def _apply_monomial(rests: Words, vectors: Complexes, targets: Ints, row: Ints, turn: int) -> None:
    flipped = _cell_bit(targets, row[1] + 0) if row[0] == FLIP else 0
    factor = complex(np.cos(turn * RADIANS_PER_TURN), np.sin(turn * RADIANS_PER_TURN))
    needed, outer, count = flipped, np.empty(3, np.int64), 0
    for place in range(2 if flipped else 1, 4):
        needed |= _cell_bit(targets, row[place] + 0)
        if row[place] != ONE and not _cell_bit(targets, row[place] + 0):
            outer[count] = row[place]
            count += 1
    for group in range(len(rests)):
        applies = 1
        for place in range(count):
            applies &= _bit(rests, group, outer[place])
        cell = needed
        while applies and cell < vectors.shape[1]:
            here, there = np.uint32(cell), np.uint32(cell ^ flipped)
            if flipped:
                vectors[group, here], vectors[group, there] = (
                    vectors[group, there],
                    vectors[group, here],
                )
            else:
                vectors[group, here] *= factor
            cell = (cell + 1) | needed


@kernel
def _apply_multiplexor(
    rests: Words, vectors: Complexes, targets: Ints, target: int, controls: Ints, table: Complexes
) -> None:
    """The entry of the table is the sum of a part from the group's key and a part from the cell."""
    pairs = vectors.shape[1] // 2
    lows, parts = np.empty(pairs, np.uint64), np.zeros(pairs, np.uint64)
    for pair in range(pairs):
        lows[pair] = 2 * pair - (pair & (target - 1))
    count = 0
    while count < len(controls) and controls[count] >= 0:
        bit = _cell_bit(targets, controls[count] + 0)
        for pair in range(pairs):
            parts[pair] |= np.uint64((np.int64(lows[pair]) & bit != 0) << count)
        count += 1
    for group in range(len(rests)):
        base = 0
        for place in range(count):
            base |= _bit(rests, group, controls[place] + 0) << place
        for pair in range(pairs):
            low, high, entry = (
                lows[pair],
                lows[pair] | np.uint64(target),
                np.uint64(base) | parts[pair],
            )
            zero, one = vectors[group, low], vectors[group, high]
            vectors[group, low] = table[entry, 0] * zero + table[entry, 1] * one
            vectors[group, high] = table[entry, 2] * zero + table[entry, 3] * one


@kernel
def _prune(rests: Words, vectors: Complexes, targets: Ints, projected: Words) -> int:
    """Zeroes what is projected away or is only rounding, and counts the rest."""
    unwanted = 0
    for place in range(len(targets)):
        unwanted |= _bit(projected.reshape(1, -1), place * 0, targets[place]) << place
    count = 0
    for group in range(len(rests)):
        floor = 0.0
        for cell in range(vectors.shape[1]):
            floor += ROUNDING**2 * (vectors[group, cell].real ** 2 + vectors[group, cell].imag ** 2)
        for word in range(len(projected)):
            if rests[group, word] & projected[word]:
                floor = np.inf
        for cell in range(vectors.shape[1]):
            value = vectors[group, cell]
            if cell & unwanted or value.real**2 + value.imag**2 <= floor:
                vectors[group, cell] = 0
            else:
                count += 1
    return count


@kernel
def _scatter(
    rests: Words, vectors: Complexes, targets: Ints, count: int
) -> tuple[Words, Complexes]:
    keys, amplitudes = np.empty((count, rests.shape[1]), np.uint64), np.empty(count, np.complex128)
    row = 0
    for group in range(len(rests)):
        for cell in range(vectors.shape[1]):
            if vectors[group, cell] != 0:
                for word in range(rests.shape[1]):
                    keys[row, word] = rests[group, word]
                for place in range(len(targets)):
                    word, shift = targets[place] >> 6, targets[place] & 63
                    keys[row, word] |= np.uint64(cell >> place & 1) << np.uint64(shift)
                amplitudes[row] = vectors[group, cell]
                row += 1
    return keys, amplitudes
