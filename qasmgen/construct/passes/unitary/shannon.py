"""The quantum Shannon decomposition (Shende, Bullock and Markov, 2006), a level at a time.

A unitary on n qubits is four on n − 1, with multiplexed rotations between them. Each rotation's
last CX is folded into a neighbouring matrix where it can be. For a complex matrix that is the
block-ZXZ form of Krol and Al-Ars (2024), with (22·4^n − 72·2^n + 80) / 48 CX gates. A real
rotation has half the parameters, and takes (19·4^n − 48·2^n − 16) / 48.
"""

import numpy as np
from scipy.linalg import hadamard

from qasmgen.base.arrays import Floats, Ints
from qasmgen.base.progress import task
from qasmgen.construct.passes.unitary.factors import Matrices, cosine_sine, demultiplex
from qasmgen.construct.passes.unitary.two_qubit import two_qubit_runs
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table, cx, each


def shannon_gates(qubits: Ints, unitary: Matrices) -> Table:
    """The gates of a unitary on two or more qubits."""
    split = _split_complex if np.iscomplexobj(unitary) else _split_real
    unitaries = unitary[None]
    levels = []
    with task("Synthesising a unitary", 4 ** (len(qubits) - 2) // 3) as advance:
        for width in range(len(qubits), 2, -1):
            quarters, between = split(qubits[:width], unitaries)
            advance(len(unitaries))
            unitaries = np.stack(quarters, axis=1).reshape(-1, *quarters[0].shape[1:])
            levels.append(between)
    runs = two_qubit_runs(qubits[0], qubits[1], unitaries)
    for first, second, third in reversed(levels):
        runs = each(runs[0::4], first, runs[1::4], second, runs[2::4], third, runs[3::4])
    return gates.join(runs)


def _split_complex(qubits: Ints, unitaries: Matrices) -> tuple[list[Matrices], list[Table]]:
    """For each unitary, the four smaller ones in the order they run, and the gates between."""
    lower, top = qubits[:-1], qubits[-1]
    lefts, angles, rights = cosine_sine(unitaries)
    # The rotation in the middle is S H RZ H S†, and each S joins the blocks beside it.
    last, late_angles, after_middle = demultiplex(lefts[0], 1j * lefts[1])
    before_middle, early_angles, first = demultiplex(rights[0], -1j * rights[1])
    # Through its H, the open end of each outer multiplexor is a CZ, which joins the middle.
    phases, z = np.exp(1j * angles)[..., None], _z_on_highest(len(lower))
    third, middle_angles, second = demultiplex(
        after_middle @ (before_middle / phases),
        z[:, None] * (after_middle @ (before_middle * phases)) * z,
    )
    early, middle, late = (
        _open_multiplexor(Op.RZ, lower, top, -turns)
        for turns in (early_angles, middle_angles, late_angles)
    )
    h = gates.h(top)
    between = [each(early, h), each(middle, cx(lower[-1], top)), each(h, late[:, ::-1].copy())]
    return [first, second, third, last], between


def _split_real(qubits: Ints, rotations: Matrices) -> tuple[list[Matrices], list[Table]]:
    """Splits real rotations. The outer multiplexors turn the lowest qubit and are half as long."""
    lowest, inner, top = qubits[0], qubits[1:-1], qubits[-1]
    # The CX that a block takes in has determinant −1 on two qubits, and 1 on more.
    determinant = -1 if len(inner) == 1 else 1
    lefts, angles, rights = cosine_sine(rotations, determinant)
    z = _z_on_highest(len(qubits) - 1)
    lefts[1] *= z
    middle = _open_multiplexor(Op.RY, qubits[:-1], top, 2 * angles)
    # A quarter turn at each end makes CZ gates of its CX gates, and lefts[1] took in the last.
    middle["angle"][:, 0] += np.pi / 2
    middle["angle"][:, -1] -= np.pi / 2
    quarters, outer = [], []
    for blocks in (rights, lefts):
        after, turns, before = demultiplex(blocks[0], blocks[1], determinant)
        quarters += [before, after[:, :, np.arange(len(z)) ^ (z < 0)]]
        multiplexor = _open_multiplexor(Op.RY, inner, lowest, turns)
        outer.append(each(cx(top, lowest), multiplexor, cx(top, lowest)))
    return quarters, [outer[0], middle, outer[1]]


def _z_on_highest(width: int) -> Floats:
    return np.repeat([1.0, -1.0], 1 << (width - 1))


def _open_multiplexor(op: Op, controls: Ints, target: int, angles: Floats) -> Table:
    """A multiplexed rotation for each row of `angles`, less its closing CX from `controls[-1]`."""
    steps = np.arange(angles.shape[1])
    parities = steps ^ (steps >> 1)
    turns = angles @ hadamard(len(steps))[:, parities] / len(steps)
    changed = np.bitwise_count((parities[1:] ^ parities[:-1]) - 1)
    runs = np.empty((len(angles), 2 * len(steps) - 1), dtype=gates.ROW)
    runs[:, 0::2] = gates.gate(op, target, angle=turns)
    runs[:, 1::2] = cx(controls[changed], target)
    return runs
