"""Cuts gates into head, V, M, V† and tail, where V touches only `anc`.

Where to cut is a guess. What is relied on is checked: V† is V's adjoint gate by gate, and the gates
that are moved past them touch no qubit of `anc`.
"""

import math
from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import Complexes, Floats, Ints
from qasmgen.ir import gates
from qasmgen.ir.gates import ARITY, HAS_ANGLE, Op, Table
from qasmgen.judge.check.proof.lifting import lift
from qasmgen.judge.check.proof.steps import Turn, matrix_of
from qasmgen.judge.check.proof.unproved import Unproved

_NOISE = 1e-12
_MOST_AMPLITUDE_UPDATES = 1 << 30
_WIDEST = 24
_NEARBY = 12
_NOT_IN_V = (Op.SWAP, Op.CSWAP, Op.ZERO)


@dataclass(frozen=True, eq=False)
class Cut:
    """Within `slack` in norm, the gates are `head`, V, `middle`, V† and `tail`, in that order."""

    head: Table
    prepare: Table
    middle: Table
    tail: Table
    slack: float
    qubits: Ints
    """The index, then the other qubits that V touches."""
    state: Complexes
    """V|0⟩, on those qubits."""

    def source_of(self, code: int) -> int:
        """The value of `qubits` of which V sends the most to `code`."""
        state = np.zeros_like(self.state)
        state[code] = 1
        for gate in gates.inverse(self.prepare):
            _apply(gate, self.qubits, state)
        return int(np.argmax(np.abs(state)))


def cut(table: Table, anc: Ints, weights: Floats) -> Cut:
    """V should give the lowest qubits of `anc`, the index, these weights."""
    table = unwrapped(table)
    rows = np.flatnonzero(np.isin(table["qubits"], anc).any(axis=1))
    forth, back, least = _mirrored(table, rows, anc, is_outward=True)
    index = anc[: (len(weights) - 1).bit_length()]
    qubits = np.append(index, np.setdiff1d(gates.qubits_of(table[forth[:least]]), index))
    if len(qubits) > _WIDEST or least << len(qubits) > _MOST_AMPLITUDE_UPDATES:
        raise Unproved("its PREPARE is too large")
    state = np.zeros(1 << len(qubits), dtype=np.complex128)
    state[0], length = 1, 0
    while length < least or not _has_weights(state, weights, len(index)):
        if (
            length == len(forth)
            or not np.isin(gates.qubits_of(table[forth[[length]]]), qubits).all()
        ):
            raise Unproved("no PREPARE of the moves was found with its adjoint at the other end")
        _apply(table[forth[length]], qubits, state)
        length += 1
    forth, back = forth[:length], back[:length]
    start, stop = (forth[0], back[0] + 1) if length else (0, len(table))
    start = start if len(rows) and rows[0] < start else 0
    stop = stop if len(rows) and rows[-1] >= stop else len(table)
    middle = table[np.setdiff1d(np.arange(start, stop), [*forth, *back], assume_unique=True)]
    slack = float(_gaps(table[forth], table[back]).sum())
    return Cut(table[:start], table[forth], middle, table[stop:], slack, qubits, state)


def around_centre(table: Table) -> tuple[list[Table], float]:
    """Cuts into F, T, C, T† and G, where T opens with the first rotation; and the slack of T†."""
    rows = np.flatnonzero(table["op"] != Op.ZERO)
    forth, back, least = _mirrored(table, rows, gates.qubits_of(table), is_outward=False)
    if not least:
        return [table, *[gates.EMPTY] * 4], 0.0
    forth, back = forth[:least], back[:least]
    pieces = np.split(table, [forth[0], forth[-1] + 1, back[-1], back[0] + 1])
    return pieces, float(_gaps(table[forth], table[back]).sum())


def unwrapped(table: Table) -> Table:
    """Joins what is written apart for importers that take angles modulo 2π. It is exact.

    R(θ) may be two halves, or X R(−θ) X; and CRY(θ − 2π) may be CRY(θ) and Z on its control.
    """
    while len(centres := _between_nots(table)):
        table = table.copy()
        table["angle"][centres] *= -1
        table = np.delete(table, np.append(centres - 1, centres + 1))
    ops, qubits = table["op"], table["qubits"]
    is_twice = (table[:-1] == table[1:]) & (ARITY[ops[1:]] == 1)
    is_shifted = (ARITY[ops[:-1]] == 2) & (ops[1:] == Op.Z) & (qubits[:-1, 0] == qubits[1:, 0])
    firsts = np.flatnonzero(HAS_ANGLE[ops[:-1]] & (is_twice | is_shifted))
    firsts = firsts[~np.isin(firsts - 1, firsts)]
    joined = table.copy()
    joined["angle"][firsts] += np.where(is_twice[firsts], table["angle"][firsts], -math.tau)
    return np.delete(joined, firsts + 1)


def _between_nots(table: Table) -> Ints:
    """Each RY or RZ with an X on its qubit on both sides, unless two of them share an X."""
    rows = 1 + np.flatnonzero(np.isin(table["op"][1:-1], (Op.RY, Op.RZ)))
    nots = gates.x(table["qubits"][rows, 0])
    rows = rows[(table[rows - 1] == nots) & (table[rows + 1] == nots)]
    return np.asarray(rows[~np.isin(rows - 2, rows) & ~np.isin(rows + 2, rows)])


def _mirrored(
    table: Table, rows: Ints, qubits: Ints, *, is_outward: bool
) -> tuple[Ints, Ints, int]:
    """Consecutive `rows` on these qubits alone, from the first rotation on, and their adjoints.

    Also how many of them it takes to reach the last of their rotations.
    """
    turns = [step.rows for step in lift(table).steps if isinstance(step, Turn)]
    if not turns or not len(rows):
        return rows[:0], rows[:0], 0
    is_allowed = np.isin(table["qubits"][rows], [*qubits, gates.NO_QUBIT]).all(axis=1)
    is_allowed &= ~np.isin(table["op"][rows], _NOT_IN_V)

    def reach(first: int, last: int, step: int, most: int) -> int:
        """How many pairs match, going in from these two places or out."""
        offsets = step * np.arange(max(most, 0))
        forth, back = first + offsets, last - offsets
        matches = is_allowed[forth] & (_gaps(table[rows[forth]], table[rows[back]]) <= _NOISE)
        return int(np.argmin(np.append(matches, False)))

    first, last = (
        np.searchsorted(rows, [np.min(turns), np.max(turns)]).clip(max=len(rows) - 1).tolist()
    )
    # Gates outside V may have merged with its outermost rotations, so places nearby are tried too.
    nearby = sorted(range(-_NEARBY, _NEARBY + 1), key=abs)
    pairs = [pair for d in nearby for pair in ((first + d, last), (first, last + d))]
    pairs = [(a, b) for a, b in pairs if 0 <= a <= b < len(rows)] if is_outward else [(first, last)]
    first, last = max(
        pairs, key=lambda p: reach(p[0], p[1], 1, min((p[1] - p[0] + 1) // 2, _NEARBY))
    )
    inward = reach(first, last, 1, (last - first + 1) // 2)
    outward = reach(first - 1, last + 1, -1, min(first, len(rows) - 1 - last) * is_outward)
    offsets = np.arange(-outward, inward)
    forth, back = rows[first + offsets], rows[last - offsets]
    starts, ends = np.transpose(turns)
    is_last = np.isin(forth, ends) | is_outward & np.isin(back, starts)
    return forth, back, int(np.flatnonzero(is_last).max(initial=-1)) + 1


def _gaps(forth: Table, back: Table) -> Floats:
    """How far each gate of `back` is from undoing that of `forth`."""
    is_alike = gates.INVERSE[forth["op"]] == back["op"]
    is_alike &= (forth["qubits"] == back["qubits"]).all(axis=1)
    return np.where(is_alike, 2 * np.abs(np.sin((forth["angle"] + back["angle"]) / 4)), np.inf)


def _has_weights(state: Complexes, weights: Floats, width: int) -> bool:
    found = (np.abs(state) ** 2).reshape(-1, 1 << width).sum(axis=0)
    return bool(np.allclose(found[: len(weights)], weights, rtol=1e-6, atol=_NOISE))


def _apply(gate: np.void, qubits: Ints, state: Complexes) -> None:
    """In place. `qubits[0]` is the lowest bit of an amplitude's number."""
    axes = qubits[::-1].tolist()
    *controls, target = (axes.index(qubit) for qubit in gate["qubits"][: ARITY[gate["op"]]])
    chosen = tuple(slice(int(axis in controls), 2) for axis in range(len(axes)))
    part = np.moveaxis(state.reshape((2,) * len(axes))[chosen], target, 0)
    part[...] = np.tensordot(matrix_of(gate["op"], gate["angle"]), part, 1)
