"""A series of unitaries on the same two qubits, with two CX gates for all but the last.

Between one unitary and the next, the two qubits may serve only as controls. So a diagonal gate
can be left out of each and handed to the next, which saves a CX and three rotations.
"""

import cmath
import math

import numpy as np

from qasmgen.base.arrays import Complexes, Floats
from qasmgen.construct.passes.unitary.euler import (
    IDENTITY,
    ONE_QUBIT_UNITS,
    X,
    Y,
    Z,
    paired_angles,
    quaternion_units,
)
from qasmgen.construct.passes.unitary.factors import Matrices
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table, cx, each, gate, ry, rz, where

_NOISE = 1e-13

_MAGIC = np.array([[1j, 0, 1, 0], [0, 1j, 0, 1], [0, 1j, 0, -1], [-1j, 0, 1, 0]]) / np.sqrt(2)
"""In this basis, one-qubit gates are real rotations, and XX, YY and ZZ are diagonal."""

_XX, _YY, _ZZ = (np.diag(_MAGIC.conj().T @ np.kron(p, p) @ _MAGIC).real.round() for p in (X, Y, Z))
_HIGH_UNITS = _MAGIC.conj().T @ np.kron(ONE_QUBIT_UNITS, IDENTITY) @ _MAGIC
_LOW_UNITS = _MAGIC.conj().T @ np.kron(IDENTITY, ONE_QUBIT_UNITS) @ _MAGIC
_PAIRINGS = np.array([[0, 1, 2, 3], [0, 2, 1, 3], [0, 3, 1, 2]])


def two_qubit_runs(low: int, high: int, unitaries: Matrices) -> Table:
    """Decomposes each two-qubit unitary into one run of gates."""
    if np.iscomplexobj(unitaries):
        return _complex_runs(low, high, unitaries)
    return _real_runs(low, high, unitaries)


def _real_runs(low: int, high: int, rotations: Matrices) -> Table:
    """Spells each real rotation in six RY and two CX gates, from two sets of Euler angles."""
    turn = (-1j * Y).real
    high_units = quaternion_units(np.kron(turn, IDENTITY), np.kron(Z, turn))
    low_units = quaternion_units(np.kron(IDENTITY, turn), np.kron(turn, X))
    first, second, third = paired_angles(rotations, high_units, low_units).swapaxes(0, 1)
    link = cx(high, low)
    return each(ry(first, [high, low]), link, ry(second, [low, high]), link, ry(third, [high, low]))


def _complex_runs(low: int, high: int, unitaries: Complexes) -> Table:
    phases = np.angle(np.linalg.det(unitaries)) / 4
    special = _MAGIC.conj().T @ unitaries @ _MAGIC * np.exp(-1j * phases)[:, None, None]
    handed_on = np.exp(1j * _zz_angles(special)[:, None] * _ZZ)
    lefts, core, rights = _cartan(handed_on[1:, :, None] * special / handed_on[:-1, None, :])
    before = paired_angles(rights, _HIGH_UNITS, _LOW_UNITS)
    after = paired_angles(lefts, _HIGH_UNITS, _LOW_UNITS)
    before[1:, 0] += after[:-1, 2]
    after[:-1, 2] = 0
    overall = np.zeros(len(unitaries))
    overall[-1] = math.fsum(phases)

    def locally(angles: Floats) -> Table:
        return gate([[Op.RZ], [Op.RY], [Op.RZ]], [high, low], angle=angles)

    return each(
        locally(before), _core_gates(low, high, core), locally(after), gates.gphase(overall)
    )


def _zz_angles(special: Complexes) -> Floats:
    """The angles ψ, 0 at both ends, with which e^(iψ[k+1] ZZ) M[k] e^(−iψ[k] ZZ) needs two CX.

    That is so where the trace of MᵀM is real (Shende, Markov and Bullock, 2004).
    """
    sides = np.array([_ZZ > 0, _ZZ < 0], dtype=np.float64)
    angles = [0.0]
    for upper, lower in (sides @ special[:-1] ** 2 @ sides.T).tolist():
        taken_in = cmath.exp(2j * angles[-1])
        rising, falling = (row[0] / taken_in + row[1] * taken_in for row in (upper, lower))
        trace = rising - falling.conjugate()
        angles.append(-cmath.phase(trace) / 2 if abs(trace) > _NOISE else 0.0)
    return np.array([*angles, 0.0])


def _cartan(special: Complexes) -> tuple[Floats, Floats, Floats]:
    """Rotations L and R, and θ that sums to 0, with M = L diag(e^(iθ)) R and θ[0] + θ[1] least."""
    squares = special.swapaxes(1, 2) @ special
    bases = _real_eigenvectors(squares)
    values = np.einsum("mak,mab,mbk->mk", bases, squares, bases)
    order = _PAIRINGS[np.argmin(np.abs(values[:, :1] * values[:, 1:] - 1), axis=1)]
    values = np.take_along_axis(values, order, axis=1)
    bases = np.take_along_axis(bases, order[:, None, :], axis=2)
    bases[:, :, 0] *= np.sign(np.linalg.det(bases))[:, None]
    first, third = np.angle(values[:, 0]) / 2, np.angle(values[:, 2]) / 2
    excess = np.angle(values[:, 0] * values[:, 1]) / 2
    core = np.stack([first, excess - first, third, -excess - third], axis=1)
    return (special @ bases * np.exp(-1j * core)[:, None, :]).real, core, bases.swapaxes(1, 2)


def _real_eigenvectors(symmetric_unitaries: Complexes) -> Floats:
    """Diagonalises the real part, after a phase that keeps distinct eigenvalues apart in it."""
    angles = np.angle(np.linalg.eigvals(symmetric_unitaries))
    first, second = np.triu_indices(4, 1)
    collisions = (angles[:, first] + angles[:, second]) / 2
    choices = np.arange(16) * np.pi / 16
    clearance = np.abs(np.sin(collisions[:, :, None] - choices)).min(axis=1)
    phases = np.exp(-1j * choices[np.argmax(clearance, axis=1)])
    return np.linalg.eigh((symmetric_unitaries * phases[:, None, None]).real).eigenvectors


def _core_gates(low: int, high: int, core: Floats) -> Table:
    """Spells exp(i (x XX + y YY + z ZZ)), with a third CX wherever y did not come out as 0."""
    x, y, z = (core @ pattern / 4 for pattern in (_XX, _YY, _ZZ))
    needs_third = np.abs(y) > _NOISE
    third = each(
        gate(Op.S, [[low, high]]),
        gate(Op.RX, high, angle=2 * y),
        gates.h(low),
        cx(high, low),
        gates.h(low),
    )
    return each(
        where(needs_third, gate(Op.SDG, low)),
        cx(high, low),
        where(needs_third[:, None], third),
        gate(Op.RX, high, angle=-2 * x),
        rz(-2 * z, low),
        cx(high, low),
    )
