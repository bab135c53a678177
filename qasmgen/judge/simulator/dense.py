"""Multiplies out a stretch that mixes a few qubits again and again, as a synthesised unitary does.

It then costs one pass over the branches, and not one for each of its gates.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from qasmgen.base.arrays import Bits, Complexes, Ints, pack, rank_within, unpack
from qasmgen.judge.simulator.decoding import Decoded, impurity
from qasmgen.judge.simulator.instructions import ONE, Mixing

_MOST_ENTRY_BITS = 12
_MOST_CONTROLS_OF_MANY_TARGETS = 2
_TURNS_PER_TARGET = 4
"""With fewer, the state is likely to be sparse in the targets."""
_MOST_BETWEEN_TURNS = 64
_LONGEST = 1 << 14
_PIECE_WIDTH = 3


def find_dense_stretches(gates: Decoded, is_left: Bits) -> Iterator[tuple[int, int, Mixing]]:
    """Finds the dense stretches: where each starts and stops, and what it does.

    Its ends are turns by no multiple of π/4, so that it takes no half of a Toffoli.
    """
    tilts = impurity(gates.matrices)
    is_turn = (np.abs(tilts[:, None] - np.sin(np.pi / 8 * np.arange(3))) > 1e-9).all(axis=1)
    are_turns, is_diagonal = is_turn[gates.kinds] & is_left, gates.matrices[:, 0, 1] == 0
    if not are_turns.any():
        return
    moves, stop = ~is_diagonal[gates.kinds], 0
    for start in np.flatnonzero(are_turns).tolist():
        if start >= stop and (stop := _end_of(gates.wires, moves, are_turns, is_left, start)):
            yield start, stop, _product(gates, slice(start, stop), moves)


def _end_of(wires: Ints, moves: Bits, are_turns: Bits, is_left: Bits, start: int) -> int:
    """The end of the longest stretch from `start` that is worth one step, or 0."""
    operands, moving, turning, left = wires.ravel().data, moves.data, are_turns.data, is_left.data
    targets: set[int] = set()
    qubits: set[int] = {ONE}
    turns, last_turn, stop = 0, start, 0
    for gate in range(start, min(start + _LONGEST, len(wires))):
        qubits.update(operands[3 * gate : 3 * gate + 3])
        if moving[gate]:
            targets.add(operands[3 * gate])
        controls = len(qubits) - 1 - len(targets)
        is_too_wide = controls + 2 * len(targets) > _MOST_ENTRY_BITS
        if is_too_wide or not left[gate] or gate > last_turn + _MOST_BETWEEN_TURNS:
            break
        if turning[gate]:
            turns, last_turn = turns + 1, gate
            fits = len(targets) == 1 or controls <= _MOST_CONTROLS_OF_MANY_TARGETS
            if fits and turns >= _TURNS_PER_TARGET * max(len(targets), 2):
                stop = gate + 1
    return stop


def _product(gates: Decoded, stretch: slice, moves: Bits) -> Mixing:
    """Pieces on three qubits are multiplied first, all at once, since they are much smaller."""
    wires = gates.wires[stretch]
    targets = np.unique(wires[moves[stretch], 0])
    qubits = np.concatenate([targets, np.setdiff1d(wires, [ONE, *targets])])
    places = np.full(qubits.max() + 2, ONE)
    places[qubits] = np.arange(len(qubits))
    width = min(_PIECE_WIDTH, len(qubits))
    pieces, supports = _pieces(places[wires], width, len(qubits))
    masks = (places[wires][:, :, None] == supports[pieces, None]) @ (1 << np.arange(width))
    matrices = _embedded(gates.matrices[gates.kinds[stretch]], masks, width)
    ranks = rank_within(pieces)
    while len(seconds := np.flatnonzero(ranks & 1)):
        matrices[seconds - 1] = matrices[seconds] @ matrices[seconds - 1]
        matrices, ranks = np.delete(matrices, seconds, axis=0), np.delete(ranks, seconds) >> 1
    size = 1 << len(targets)
    product = np.tile(np.eye(size, dtype=np.complex128), (1 << len(qubits) - len(targets), 1))
    for matrix, support in zip(matrices, supports.tolist(), strict=True):
        rows = _rows_by_value(tuple(support), len(qubits))
        product[rows] = (matrix @ product[rows].reshape(len(matrix), -1)).reshape(-1, size)
    controls = tuple(qubits[len(targets) :].tolist())
    return Mixing(tuple(targets.tolist()), controls, product.reshape(-1, size, size))


def _pieces(wires: Ints, width: int, qubit_count: int) -> tuple[Ints, Ints]:
    """Each gate's piece, and each piece's `width` qubits."""
    pieces, used = [], [0]
    for mask in ((1 << wires + 1) >> 1).sum(axis=1).tolist():
        if (used[-1] | mask).bit_count() > width:
            used.append(0)
        used[-1] |= mask
        pieces.append(len(used) - 1)
    used_first = np.argsort(~unpack(np.array(used), qubit_count), axis=1, kind="stable")
    return np.array(pieces), used_first[:, :width]


def _embedded(matrices: Complexes, masks: Ints, width: int) -> Complexes:
    """Each gate on `width` qubits, given its target and controls as bit masks."""
    gate, column = np.arange(len(masks))[:, None], np.arange(1 << width)
    target, controls = masks[:, :1], masks[:, 1:2] | masks[:, 2:]
    acts, bit = column & controls == controls, np.sign(column & target)
    embedded = np.zeros((len(masks), 1 << width, 1 << width), dtype=np.complex128)
    embedded[gate, column, column] = np.where(acts, matrices[gate, bit, bit], 1)
    embedded[gate, column ^ target, column] = acts * matrices[gate, 1 - bit, bit]
    return embedded


@cache
def _rows_by_value(places: tuple[int, ...], width: int) -> Ints:
    """The numbers of `width` bits, ordered by what they spell at these places."""
    return np.argsort(pack(unpack(np.arange(1 << width), width)[:, list(places)]), kind="stable")
