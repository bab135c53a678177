"""The gate table: gates are rows of a NumPy array, and every constructor broadcasts.

`cx(controls, target)` is one gate for each control. `each(a, b)` runs a then b for every item of
the first axis, and `join(a, b)` runs all of a, then all of b.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import IntEnum
from itertools import accumulate, pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qasmgen.base.arrays import Bits, Ints

NO_QUBIT = -1
ROW = np.dtype([("op", np.int32), ("qubits", np.int32, (3,)), ("angle", np.float64)])
"""Controls come before targets, and unused places hold `NO_QUBIT`."""

Table: TypeAlias = NDArray[np.void]


class Op(IntEnum):
    """The kinds of gate. Those from X to CSWAP have the names of OpenQASM's `stdgates.inc`."""

    SKIP = 0
    """No gate: a gap in a batch, which `join` removes."""
    X = 1
    Y = 2
    Z = 3
    H = 4
    S = 5
    SDG = 6
    T = 7
    TDG = 8
    RX = 9
    RY = 10
    RZ = 11
    CX = 12
    CZ = 13
    CH = 14
    CRY = 15
    CRZ = 16
    SWAP = 17
    CCX = 18
    CSWAP = 19
    GPHASE = 20
    """The global phase e^(i·angle). Never written: basis lowering turns it into gates."""
    RCCX = 21
    """A CCX that may also negate |first, second, target⟩ = |1, 0, 1⟩, which halves its CX count.

    Use it where that state cannot occur, or where a second RCCX meets the same three values and
    so undoes the sign.
    """
    RCSWAP = 22
    """A CSWAP that may also negate |1, 1, 1⟩."""
    AND = 23
    """A CCX whose target is 0 beforehand, for every input."""
    UNAND = 24
    """A CCX whose target is 0 afterwards, for every input: the inverse of an AND."""
    ERASE = 25
    """An UNAND done by measuring its target. It has no inverse, so only the last passes see it."""
    ZERO = 26
    """No gate, but a claim that the qubit is 0. Only a text that is read back has it."""


@dataclass(frozen=True)
class Kind:
    controls: int
    targets: int
    has_angle: bool = False

    @property
    def arity(self) -> int:
        return self.controls + self.targets


KINDS: dict[Op, Kind] = {
    Op.SKIP: Kind(0, 0),
    Op.GPHASE: Kind(0, 0, has_angle=True),
    **dict.fromkeys((Op.X, Op.Y, Op.Z, Op.H, Op.S, Op.SDG, Op.T, Op.TDG), Kind(0, 1)),
    **dict.fromkeys((Op.RX, Op.RY, Op.RZ), Kind(0, 1, has_angle=True)),
    **dict.fromkeys((Op.CX, Op.CZ, Op.CH), Kind(1, 1)),
    **dict.fromkeys((Op.CRY, Op.CRZ), Kind(1, 1, has_angle=True)),
    Op.SWAP: Kind(0, 2),
    Op.ZERO: Kind(0, 1),
    **dict.fromkeys((Op.CCX, Op.RCCX, Op.AND, Op.UNAND, Op.ERASE), Kind(2, 1)),
    **dict.fromkeys((Op.CSWAP, Op.RCSWAP), Kind(1, 2)),
}
STANDARD_OPS = tuple(op for op in Op if Op.X <= op <= Op.CSWAP)
"""The ops that `stdgates.inc` defines."""
ARITY = np.array([KINDS[op].arity for op in Op])
HAS_ANGLE = np.array([KINDS[op].has_angle for op in Op])

_ADJOINT_PAIRS = {Op.S: Op.SDG, Op.T: Op.TDG, Op.AND: Op.UNAND}
_ADJOINT_PAIRS |= {second: first for first, second in _ADJOINT_PAIRS.items()}
INVERSE = np.array([_ADJOINT_PAIRS.get(op, op) for op in Op], dtype=np.int32)
"""With its angle negated, `INVERSE[op]` undoes `op`."""

EMPTY: Table = np.zeros(0, dtype=ROW)

# NumPy copies opaque records in one move, and structured ones field by field.
_OPAQUE = np.dtype((np.void, ROW.itemsize))
_CACHED_ROWS = 1 << 14


def gate(op: ArrayLike, *qubits: ArrayLike, angle: ArrayLike = 0.0) -> Table:
    table = np.empty(np.broadcast(op, angle, *qubits).shape, dtype=ROW)
    table["op"] = op
    for place in range(3):
        table["qubits"][..., place] = qubits[place] if place < len(qubits) else NO_QUBIT
    table["angle"] = angle
    return table


def x(target: ArrayLike) -> Table:
    return gate(Op.X, target)


def z(target: ArrayLike) -> Table:
    return gate(Op.Z, target)


def h(target: ArrayLike) -> Table:
    return gate(Op.H, target)


def ry(angle: ArrayLike, target: ArrayLike) -> Table:
    return gate(Op.RY, target, angle=angle)


def rz(angle: ArrayLike, target: ArrayLike) -> Table:
    return gate(Op.RZ, target, angle=angle)


def cx(control: ArrayLike, target: ArrayLike) -> Table:
    return gate(Op.CX, control, target)


def cz(control: ArrayLike, target: ArrayLike) -> Table:
    return gate(Op.CZ, control, target)


def crz(angle: ArrayLike, control: ArrayLike, target: ArrayLike) -> Table:
    return gate(Op.CRZ, control, target, angle=angle)


def ccx(first: ArrayLike, second: ArrayLike, target: ArrayLike) -> Table:
    return gate(Op.CCX, first, second, target)


def rccx(first: ArrayLike, second: ArrayLike, target: ArrayLike) -> Table:
    return gate(Op.RCCX, first, second, target)


def and_(first: ArrayLike, second: ArrayLike, target: ArrayLike) -> Table:
    return gate(Op.AND, first, second, target)


def unand(first: ArrayLike, second: ArrayLike, target: ArrayLike) -> Table:
    return gate(Op.UNAND, first, second, target)


def gphase(angle: ArrayLike) -> Table:
    return gate(Op.GPHASE, angle=angle)


def where(condition: ArrayLike, table: Table) -> Table:
    """Keeps `table` where `condition` is true, and leaves gaps elsewhere. The two broadcast."""
    kept: Table = np.empty(np.broadcast(condition, table).shape, dtype=ROW)
    kept.view(_OPAQUE)[...] = table.view(_OPAQUE)
    kept["op"] *= np.asarray(condition, dtype=np.bool_)
    return kept


def each(*steps: Table) -> Table:
    """Interleaves batches of gates: the result has one row for each item, with its steps in order.

    The first axis of a step runs over the items, or has length 1 to serve them all; its other
    axes are a run of gates. A single gate also serves all items.
    """
    lengths = {len(step) for step in steps if step.ndim}
    items = max(lengths - {1}, default=1)
    ends = list(accumulate((math.prod(step.shape[1:]) for step in steps), initial=0))
    rows = np.empty((items, ends[-1]), dtype=_OPAQUE)
    for step, (start, end) in zip(steps, pairwise(ends), strict=True):
        rows[:, start:end] = step.view(_OPAQUE).reshape(len(step) if step.ndim else 1, end - start)
    return rows.view(ROW)


def join(*tables: Table) -> Table:
    """Concatenates tables into one flat table, and removes the gaps."""
    flat = np.concatenate([table.view(_OPAQUE).ravel() for table in (EMPTY, *tables)]).view(ROW)
    return close_gaps(flat)


def close_gaps(table: Table) -> Table:
    """Moves the gates of a flat table up over its gaps, in place, and gives the part they fill."""
    rows, filled = table.view(_OPAQUE), 0
    for number, piece in enumerate(pieces(table)):
        is_gate = piece["op"] != 0
        if filled < number * _CACHED_ROWS or not is_gate.all():
            piece = piece.view(_OPAQUE)[is_gate]
            rows[filled : filled + len(piece)] = piece
        filled += len(piece)
    # A view would keep the whole table in memory.
    return table[:filled] if 2 * filled >= len(table) else rows[:filled].copy().view(ROW)


def inverse(table: Table) -> Table:
    """The adjoint of each run of gates along the last axis."""
    undone: Table = np.atleast_1d(table).view(_OPAQUE)[..., ::-1].copy().view(ROW)
    for piece in pieces(undone):
        piece["op"] = INVERSE.take(piece["op"])
        np.subtract(0.0, piece["angle"], out=piece["angle"])
    return undone


def relabel(table: Table, new_numbers: Ints) -> Table:
    """Copies `table`, with qubit q replaced by `new_numbers[q]`."""
    moved: Table = table.view(_OPAQUE).copy().view(ROW)
    # Negative numbers, such as `NO_QUBIT`, index the end and so stand for themselves.
    numbers = np.append(new_numbers, np.arange(-3, 0)).astype(np.int32)
    for piece in pieces(moved):
        for column in piece["qubits"].T:
            column[:] = numbers.take(column)
    return moved


def stamp(template: Table, wires: Ints) -> Table:
    """A copy of the flat `template` for each row of `wires`, with qubit q on `wires[row, q]`."""
    copies: Table = np.tile(template.view(_OPAQUE), (len(wires), 1)).view(ROW)
    padded = np.pad(wires.astype(np.int32), ((0, 0), (0, 1)), constant_values=NO_QUBIT)
    copies["qubits"] = padded.take(template["qubits"], axis=1)
    return copies


def renamed(table: Table, names: Mapping[Op, Op]) -> Table:
    """Copies `table`, with each op that is a key of `names` replaced by its value."""
    result: Table = table.view(_OPAQUE).copy().view(ROW)
    result["op"] = np.array([names.get(op, op) for op in Op], dtype=np.int32).take(table["op"])
    return result


def relaxed(table: Table) -> Table:
    """Turns each CCX into an RCCX: valid in F† A F, if A changes no qubit that F reads."""
    return renamed(table, {Op.CCX: Op.RCCX})


def scatter(length: int, *placed: tuple[Ints | Bits, Table]) -> Table:
    """Builds a flat table from pairs of (positions, rows) that together fill it."""
    table = np.empty(length, dtype=_OPAQUE)
    for positions, rows in placed:
        table[positions] = rows.view(_OPAQUE)
    return table.view(ROW)


def pieces(table: Table) -> Iterator[Table]:
    """Views of a contiguous table's rows, each short enough to stay in the processor's cache."""
    flat = table.reshape(-1)
    return (flat[start : start + _CACHED_ROWS] for start in range(0, len(flat), _CACHED_ROWS))


def qubits_of(table: Table) -> Ints:
    """The qubits that a flat table touches, ascending."""
    return np.flatnonzero(np.bincount(table["qubits"].ravel() + 1)[1:])
