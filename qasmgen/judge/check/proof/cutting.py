"""Cuts gates into head, V, M, V† and tail, where V is PREPARE and touches only `anc`.

Where to cut is a guess. What is relied on is checked: V† is V's adjoint gate by gate, and the gates
that are moved past them touch no qubit of `anc`.
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from qasmgen.base.arrays import Bits, Complexes, Floats, Ints, pack, unpack
from qasmgen.ir import gates
from qasmgen.ir.gates import ARITY, HAS_ANGLE, Op, Table
from qasmgen.judge.check.proof.lifting import MIXING, lift
from qasmgen.judge.check.proof.logic import spend
from qasmgen.judge.check.proof.steps import Rotate, apply_gate
from qasmgen.judge.check.proof.unproved import Unproved
from qasmgen.judge.work import Work

_NOISE = 1e-12
_SECONDS_PER_GATE, _SECONDS_PER_AMPLITUDE = 4e-5, 5e-9
_LONGEST_PREPARE = 1 << 15
_WIDEST = 24
_NEARBY = 12
_NOT_IN_V = (Op.SWAP, Op.CSWAP, Op.ZERO)


@dataclass(frozen=True, eq=False)
class Cut:
    """Within `slack` in norm, the gates are `head`, V, `middle`, V† and `tail`, in that order.

    No gate of V joins the index to another qubit, so V|0⟩ is a product of two states.
    """

    head: Table
    middle: Table
    tail: Table
    slack: float
    index: "PreparedState"
    rest: "PreparedState"


@dataclass(frozen=True, eq=False)
class PreparedState:
    """Gates on a few qubits, the first of which is the lowest bit of an amplitude's number."""

    table: Table
    qubits: Ints
    state: Complexes
    """The state that the gates make of |0⟩."""

    @classmethod
    def of(cls, table: Table, qubits: Ints, work: Work) -> "PreparedState":
        if len(qubits) > _WIDEST:
            raise Unproved("its PREPARE is too large")
        spend(work, len(table) * (_SECONDS_PER_GATE + _SECONDS_PER_AMPLITUDE * (1 << len(qubits))))
        return cls(table, qubits, _image(table, qubits, 0))

    def source_of(self, bits: Bits) -> Bits:
        """The value of the qubits of which the gates send the most to this one."""
        state = _image(gates.inverse(self.table), self.qubits, int(pack(bits)))
        return unpack(np.array(np.argmax(np.abs(state))), len(self.qubits))


def cut(table: Table, anc: Ints, weights: Floats, leeway: float, work: Work) -> Cut:
    """Finds V, which gives the index (the lowest qubits of `anc`) nearly these weights."""
    table, index = unwrapped(table), anc[: (len(weights) - 1).bit_length()]
    rows = np.flatnonzero(np.isin(table["qubits"], anc).any(axis=1))
    turns = _outer_turns(table, _LONGEST_PREPARE + 8 * len(weights))
    forth, back, length = _mirrored(table, rows, turns, [index, anc[len(index) :]], is_outward=True)
    if len(back) and _is_rest_of_adjoint(tail := table[back[0] + 1 :], anc):
        # V's first gates have merged with those before. They are put back, after their inverse.
        table = gates.join(table[: forth[0]], tail, gates.inverse(tail), table[forth[0] :])
        rows, added = (
            np.flatnonzero(np.isin(table["qubits"], anc).any(axis=1)),
            np.flatnonzero(tail["op"] != Op.GPHASE)[::-1],
        )
        firsts, shift = forth[0] + 2 * len(tail) - 1 - added, 2 * len(tail)
        forth, back = np.append(firsts, forth + shift), np.append(back[0] + 1 + added, back) + shift
        length += len(added)
    is_index = np.isin(table["qubits"][forth, 0], index)
    length, nots = _finished(table[forth], is_index, length, index, weights, leeway, work)
    forth, back, is_index = forth[:length], back[:length], is_index[:length]
    start, stop = (forth[0], back[0] + 1) if length else (0, len(table))
    start = start if len(rows) and rows[0] < start else 0
    stop = stop if len(rows) and rows[-1] >= stop else len(table)
    middle = gates.join(nots, np.delete(table[start:stop], np.append(forth, back) - start), nots)
    slack, others = float(_gaps(table[forth], table[back]).sum()), table[forth[~is_index]]
    of_index = PreparedState.of(gates.join(table[forth[is_index]], nots), index, work)
    parts = of_index, PreparedState.of(others, gates.qubits_of(others), work)
    return Cut(table[:start], middle, table[stop:], slack, *parts)


def _finished(
    mirrored: Table,
    is_index: Bits,
    length: int,
    index: Ints,
    weights: Floats,
    leeway: float,
    work: Work,
) -> tuple[int, Table]:
    """How many of the gates V takes, if it must take `length`; and a last NOT that it may lack.

    Gates that are no rotations finish the index's state, unless they cancelled with the next ones.
    """
    state = PreparedState.of(mirrored[:length][is_index[:length]], index, work).state
    is_cx, states = np.append(is_index & (mirrored["op"] == Op.CX), False), dict[int, Complexes]()
    for stop in range(length, len(mirrored) + 1):
        if not is_cx[stop]:
            if _has_weights(state, weights, leeway):
                return stop, gates.EMPTY
            states = states or {stop: state.copy()}
        if stop < len(mirrored) and is_index[stop]:
            apply_gate(mirrored[stop], index, state)
    for (stop, state), place in product(states.items(), range(len(index))):
        if _has_weights(state[np.arange(len(state)) ^ 1 << place], weights, leeway):
            return stop, gates.x(index[[place]])
    raise Unproved("no PREPARE of the moves was found with its adjoint at the other end")


def around_centre(table: Table) -> tuple[list[Table], float]:
    """Cuts gates into F, T, C, T† and G, with the rotations in T. Also bounds the error."""
    rows, turns = np.flatnonzero(table["op"] != Op.ZERO), _turns(table)
    forth, back, least = _mirrored(table, rows, turns, [gates.qubits_of(table)], is_outward=False)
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


def _is_rest_of_adjoint(tail: Table, anc: Ints) -> bool:
    """Whether the gates after V† are a few one-qubit gates on `anc` that mix 0 and 1."""
    own = tail[tail["op"] != Op.GPHASE]
    is_single = (ARITY[own["op"]] == 1) & (own["op"] != Op.ZERO) & np.isin(own["qubits"][:, 0], anc)
    return bool(is_single.all() and np.isin(own["op"], list(MIXING)).any())


def _turns(table: Table, offset: int = 0) -> list[tuple[int, int]]:
    """The first and last row of each rotation."""
    spans = (step.rows for step in lift(table).steps if isinstance(step, Rotate))
    return [(first + offset, last + offset) for first, last in spans]


def _outer_turns(table: Table, reach: int) -> list[tuple[int, int]]:
    if len(table) <= 2 * reach:
        return _turns(table)
    return _turns(table[:reach]) + _turns(table[-reach:], len(table) - reach)


def _mirrored(
    table: Table, rows: Ints, turns: list[tuple[int, int]], groups: list[Ints], *, is_outward: bool
) -> tuple[Ints, Ints, int]:
    """Consecutive `rows` from the first rotation on, each within one group of qubits, and their
    adjoints. Also how many of them it takes to reach the last of their rotations.
    """
    if not turns or not len(rows):
        return rows[:0], rows[:0], 0
    within = (np.isin(table["qubits"][rows], [*group, gates.NO_QUBIT]) for group in groups)
    is_allowed = np.any([each.all(axis=1) for each in within], axis=0)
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
    pairs = [
        pair
        for d in nearby
        for pair in ((first + d, last), (first, last + d), (first + d, last - d))
    ]
    pairs = [(a, b) for a, b in pairs if 0 <= a <= b < len(rows)] if is_outward else [(first, last)]

    def merit(pair: tuple[int, int]) -> tuple[bool, int]:
        """A short V must win over the coins, whose gates are mirrored for longer."""
        a, b = pair
        length = reach(a, b, 1, min((b - a + 1) // 2, _NEARBY))
        return bool(np.isin(table["qubits"][rows[a : a + length], 0], groups[0]).any()), length

    first, last = max(pairs, key=merit)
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


def _has_weights(state: Complexes, weights: Floats, leeway: float) -> bool:
    return bool(np.allclose(np.abs(state[: len(weights)]), np.sqrt(weights), 1e-6, 1e-9 + leeway))


def _image(table: Table, qubits: Ints, code: int) -> Complexes:
    state = np.zeros(1 << len(qubits), dtype=np.complex128)
    state[code] = 1
    for gate in table:
        apply_gate(gate, qubits, state)
    return state
