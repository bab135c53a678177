"""Reads a run of one-qubit gates, such as a word of Clifford+T, as the rotation that it is near."""

import cmath
import math

import numpy as np

from qasmgen.base.arrays import Complexes
from qasmgen.ir import gates
from qasmgen.ir.gates import ARITY, Op, Table
from qasmgen.judge.simulator.decoding import decode

_EXACT = 1e-13
_H = np.array([[1, 1], [1, -1]]) / math.sqrt(2)


def as_rotations(table: Table, leeway: float = 0.0, shortest: int = 2) -> tuple[Table, float]:
    """The same gates with each run on one qubit as at most three, and a bound on the change in
    norm.

    A run is moved by at most `leeway`, and only where that gives it a simpler form.
    """
    qubits = np.where(ARITY[table["op"]] == 1, table["qubits"][:, 0], -1 - np.arange(len(table)))
    starts = np.flatnonzero(np.diff(qubits, prepend=-1 << 40))
    lengths = np.diff(starts, append=len(table))
    is_word = (lengths >= shortest) & (qubits[starts] >= 0)
    pieces, done, slack, known = [], 0, 0.0, dict[bytes, tuple[Table, float]]()
    for start, length in zip(starts[is_word].tolist(), lengths[is_word].tolist(), strict=True):
        word = gates.gate(table["op"][start : start + length], 0)
        word["angle"] = table["angle"][start : start + length]
        if (key := word.tobytes()) not in known:
            known[key] = _nearest(_matrix(word), leeway + _EXACT + 2e-16 * length)
        short, distance = known[key]
        pieces += [table[done:start], gates.relabel(short, qubits[start : start + 1])]
        done, slack = start + length, slack + distance
    return gates.join(*pieces, table[done:]), slack


def undoes(back: Table, forth: Table) -> bool:
    """Whether `back` is the adjoint of `forth` gate by gate, but for a global phase."""
    undone = gates.inverse(back)
    if np.array_equal(undone, forth):
        return True
    plain = (as_rotations(table, shortest=1)[0] for table in (undone, forth))
    one, other = (table[table["op"] != Op.GPHASE] for table in plain)
    if len(one) != len(other) or (one[["op", "qubits"]] != other[["op", "qubits"]]).any():
        return False
    turns = (one["angle"] - other["angle"]) / math.tau
    return bool(np.abs(turns - turns.round() * (ARITY[one["op"]] == 1)).sum() < 1e-10)


def _matrix(word: Table) -> Complexes:
    decoded = decode(word)
    factors = decoded.matrices[decoded.kinds]
    while len(factors) > 1:
        odd = factors[len(factors) & ~1 :]
        factors = np.concatenate([factors[1::2] @ factors[:-1:2], odd])
    return np.asarray(factors[0] if len(factors) else np.eye(2), np.complex128)


def _nearest(matrix: Complexes, leeway: float) -> tuple[Table, float]:
    (a, b), (c, d) = (matrix / cmath.sqrt(np.linalg.det(matrix))).tolist()
    tilt = 2 * math.atan2(abs(c), abs(d))
    after, before = cmath.phase(d) + cmath.phase(c), cmath.phase(d) - cmath.phase(c)
    forms = [
        [],
        [gates.x(0)],
        [gates.h(0)],
        [gates.rz(2 * cmath.phase(d), 0)],
        [gates.ry(2 * math.atan2(c.real, a.real), 0)],
        [gates.rz(cmath.phase(b * c.conjugate()), 0), gates.x(0)],
        [gates.rz(before + math.pi, 0), gates.h(0), gates.rz(after, 0)],
        [gates.rz(before, 0), gates.ry(tilt, 0), gates.rz(after, 0)],
    ]
    for form in forms:
        near = _matrix(short := gates.join(*form))
        phase = cmath.phase(np.vdot(near, matrix))
        if (distance := float(np.linalg.norm(matrix - cmath.exp(1j * phase) * near, 2))) <= leeway:
            break
    return gates.join(short, gates.gphase(phase)), distance
