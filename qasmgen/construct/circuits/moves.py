"""SELECT over the moves of a chain: an index register says which move to make."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from qasmgen.base.arrays import Ints, pack, unpack
from qasmgen.construct.circuits.arithmetic import add_constants, flag_below
from qasmgen.construct.circuits.conjunction import toggle
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table
from qasmgen.ir.nodes import ACTIVE, Borrow, Node, select, seq
from qasmgen.ir.scratch import Scratch
from qasmgen.model.moves import Add, Flip, Move, Moves, Permute, Swap

_WIDEST_ADD_BY_TABLE = 3


def apply_moves(
    moves: Moves, index: Ints, sys: Ints, scratch: Scratch, control: int | None = None
) -> Node:
    """Makes the move that `index` spells."""
    if moves.flipped_bits is not None:
        flips = np.arange(len(moves)), gates.cx(ACTIVE, sys[moves.flipped_bits])
        return select(index, len(moves), flips, control=control)
    helpers, batches = scratch.take(helpers_needed(moves)), []
    for shape, numbers in _by_shape(moves).items():
        bits = sys[np.array([moves.moves[k].bits for k in numbers], dtype=np.int64)]
        shared = np.tile(np.append(ACTIVE, helpers), (len(bits), 1))
        batches.append((np.array(numbers), gates.stamp(_gates(shape), np.hstack([bits, shared]))))
    return Borrow(helpers, select(index, len(moves), *batches, control=control))


def invert_index(moves: Moves, index: Ints, control: int | None = None) -> Node:
    """Sends `index` to the number of the inverse move."""
    if not moves.paired_count:
        return seq()
    if moves.paired_count == len(moves):
        return seq(gates.x(index[0]) if control is None else gates.cx(control, index[0]))
    pairs = np.arange(moves.paired_count // 2)
    flips = gates.cx(ACTIVE, np.full(len(pairs), index[0]))
    return select(index[1:], (len(moves) + 1) // 2, (pairs, flips), control=control)


def helpers_needed(moves: Moves) -> int:
    """The work qubits that `apply_moves` holds, beside those of its `Select`."""
    if moves.flipped_bits is not None:
        return 0
    toggling = (move for move in moves.moves if not isinstance(move, (Flip, Swap)))
    return max((3 if _compares(move) else int(len(move.bits) > 2) for move in toggling), default=0)


def moving_toffolis(moves: Moves) -> int:
    """The Toffolis of all the moves together, not counting those of their `Select`."""
    if moves.flipped_bits is not None:
        return 0
    return sum(_toffolis(shape) * len(numbers) for shape, numbers in _by_shape(moves).items())


def shape_of(move: Move) -> Move:
    """The same move, relabelled to act on the bits 0, 1, 2 and so on."""
    local = tuple(range(len(move.bits)))
    if isinstance(move, Swap):
        return Swap(local[: len(move.left)], local[len(move.left) :])
    return replace(move, bits=local)


def _toffolis(shape: Move) -> int:
    if isinstance(shape, Permute):
        return max(2 * len(shape.bits) - 3, 0) * len(_exchanges(list(shape.images)).T)
    return int((gates.ARITY[_gates(shape)["op"]] == 3).sum())


def _by_shape(moves: Moves) -> dict[Move, list[int]]:
    numbers: dict[Move, list[int]] = defaultdict(list)
    for number, move in enumerate(moves.moves):
        numbers[shape_of(move)].append(number)
    return numbers


def _compares(move: Move) -> bool:
    width = len(move.bits)
    return isinstance(move, Add) and move.modulus < 1 << width and width > _WIDEST_ADD_BY_TABLE


def _gates(move: Move) -> Table:
    """A move on the bits below w, with qubit w as its control and helpers above that."""
    width = len(move.bits)
    bits, control = np.arange(width), width
    match move:
        case Flip():
            return gates.cx(control, bits)
        case Swap():
            return gates.gate(Op.CSWAP, control, move.left, move.right)
        case Add() if move.modulus == 1 << width:
            return _add(move.amount, bits, control, width + 1)
        case Add() if _compares(move):
            return _add_modulo(move, bits, control)
        case _:
            return _transpositions(pack(move.local_image(unpack(np.arange(1 << width), width))))


def _add(amount: int, bits: Ints, control: int, helper: int) -> Table:
    return gates.join(add_constants(np.array([amount]), bits, control, np.array([helper])))


def _add_modulo(move: Add, bits: Ints, control: int) -> Table:
    """Numbers that wrap round come out below the amount, which is how their flag is cleared."""
    helper, stays, wraps = range(control + 1, control + 4)
    return gates.join(
        flag_below(bits, move.modulus - move.amount, stays, control, helper),
        flag_below(bits, move.modulus, wraps, control, helper),
        gates.cx(stays, wraps),
        _add(move.amount, bits, stays, helper),
        _add(move.amount - move.modulus, bits, wraps, helper),
        gates.cx(wraps, stays),
        flag_below(bits, move.modulus, stays, control, helper),
        flag_below(bits, move.amount, wraps, control, helper),
    )


def _transpositions(images: Ints) -> Table:
    """Permutes codes by exchanges: CX gates bring two within one bit, and a toggle swaps them."""
    width = len(images).bit_length() - 1
    firsts, seconds = (unpack(codes, width) for codes in _exchanges(images.tolist()))
    if not len(firsts):
        return gates.EMPTY
    differs = firsts != seconds
    pivots = differs.argmax(axis=1)
    rows = np.arange(len(pivots))
    others = np.arange(width - 1) + (np.arange(width - 1) >= pivots[:, None])
    common = np.where(firsts[rows, pivots, None], seconds, firsts)
    frame = gates.each(
        gates.where(differs[rows[:, None], others], gates.cx(pivots[:, None], others)),
        gates.where(~common[rows[:, None], others], gates.x(others)),
    )
    control, helper = np.full(len(rows), width), np.full(len(rows), width + 1)
    wires = np.column_stack([others, control, pivots, helper])
    exchange = gates.stamp(toggle(np.arange(width), width, width + 1), wires)
    return gates.join(gates.each(frame, exchange, gates.inverse(frame)))


def _exchanges(images: list[int]) -> Ints:
    """Writes a permutation as exchanges, in order: each column is a pair of codes."""
    pairs = []
    for start in range(len(images)):
        while (image := images[start]) != start:
            pairs.append((start, image))
            images[start], images[image] = images[image], image
    return np.array(pairs, dtype=np.int64).reshape(-1, 2).T
