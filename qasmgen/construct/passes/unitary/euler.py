"""Euler angles, from unit quaternions.

Any two matrices i and j that anticommute and square to −1 span the quaternions. With i = −iZ and
j = −iY those are the gates on one qubit, and the angles are those of RZ, RY and RZ.
"""

import numpy as np

from qasmgen.base.arrays import Floats, Ints
from qasmgen.construct.passes.unitary.factors import Matrices
from qasmgen.ir import gates
from qasmgen.ir.gates import Table

IDENTITY = np.eye(2)
X = np.array([[0.0, 1.0], [1.0, 0.0]])
Y = np.array([[0.0, -1j], [1j, 0.0]])
Z = np.diag([1.0, -1.0])


def quaternion_units(i: Matrices, j: Matrices) -> Matrices:
    return np.array([np.eye(len(i)), i, j, i @ j])


ONE_QUBIT_UNITS = quaternion_units(-1j * Z, -1j * Y)


def one_qubit_gates(qubit: Ints, unitary: Matrices) -> Table:
    if not np.iscomplexobj(unitary):
        return gates.ry(2 * np.arctan2(unitary[1, 0], unitary[0, 0]), qubit)
    phase = np.angle(np.linalg.det(unitary)) / 2
    quaternion = np.einsum("uab,ab->u", ONE_QUBIT_UNITS.conj(), unitary * np.exp(-1j * phase))
    first, second, third = _angles(quaternion.real)
    turns = gates.rz(first, qubit), gates.ry(second, qubit), gates.rz(third, qubit)
    return gates.join(*turns, gates.gphase(phase))


def paired_angles(matrices: Matrices, left_units: Matrices, right_units: Matrices) -> Floats:
    """The Euler angles of both factors of 4 × 4 products of two commuting quaternions.

    The result is indexed by matrix, angle and factor.
    """
    products = (left_units[:, None] @ right_units).reshape(16, 16)
    outer = (matrices.reshape(-1, 16) @ products.conj().T).real.reshape(-1, 4, 4)
    longest_row = np.argmax((outer**2).sum(axis=2), axis=1)
    right = outer[np.arange(len(outer)), longest_row]
    left = np.einsum("mlr,mr->ml", outer, right)
    return np.stack([_angles(left), _angles(right)], axis=-1)


def _angles(quaternions: Floats) -> Floats:
    """The Euler angles (a, b, c) with q ∝ e^(ci/2) e^(bj/2) e^(ai/2), sign included."""
    straight = quaternions[..., 0] + 1j * quaternions[..., 1]
    across = quaternions[..., 2] + 1j * quaternions[..., 3]
    total, difference = np.angle(straight), np.angle(across)
    tilt = 2 * np.arctan2(np.abs(across), np.abs(straight))
    return np.stack([total - difference, tilt, total + difference], axis=-1)
