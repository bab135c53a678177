"""Random circuits, and the simulator's answers as dense matrices."""

import numpy as np

from qasmgen.base.arrays import pack, unpack
from qasmgen.ir import gates
from qasmgen.ir.gates import ARITY, HAS_ANGLE, Op
from qasmgen.judge.simulator.branches import Branches

TEXT_OPS = [op for op in Op if Op.X <= op <= Op.GPHASE]


def random_gates(rng, width, count, ops=TEXT_OPS):
    rows = []
    for op in rng.choice([op for op in ops if ARITY[op] <= width], count):
        plain = rng.random() < 0.5
        angle = rng.integers(-8, 9) * np.pi / 4 if plain else rng.normal() * 3
        qubits = rng.choice(width, ARITY[op], replace=False)
        rows.append(gates.gate(op, *qubits, angle=angle * HAS_ANGLE[op]))
    return gates.join(*rows)


def margolus(firsts, second, target):
    """With several `firsts`, what is left of so many in a row once their inner gates cancel."""
    turn, kick = gates.ry(np.pi / 4, target), gates.cx(second, target)
    frame = gates.join(turn, kick, turn)
    return gates.join(frame, gates.cx(firsts, target), gates.inverse(frame))


def toffoli(a, b, target):
    def t(qubit, op=Op.T):
        return gates.gate(op, qubit)

    half = (gates.cx(b, target), t(target, Op.TDG), gates.cx(a, target), t(target))
    end = (t(b), gates.h(target), gates.cx(a, b), t(a), t(b, Op.TDG), gates.cx(a, b))
    return gates.join(gates.h(target), *half, *half, *end)


def basis_states(width):
    return Branches.of(unpack(np.arange(1 << width), width))


def as_matrix(branches, width, columns=None):
    matrix = np.zeros((1 << width, columns or 1 << width), dtype=complex)
    matrix[pack(branches.bits(np.arange(width))), branches.labels] = branches.amplitudes
    return matrix
