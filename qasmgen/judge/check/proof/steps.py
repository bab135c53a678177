"""The kinds of step that the prover knows, and the matrices of the standard gates."""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from qasmgen.base.arrays import Complexes
from qasmgen.ir.gates import Op

Polynomial: TypeAlias = tuple[tuple[int, ...], ...]
"""The XOR of ANDs of qubits. `((0, 1), ())` is NOT (q0 AND q1)."""


class Toggle(NamedTuple):
    target: int
    where: Polynomial


class Phase(NamedTuple):
    angle: float
    where: Polynomial


class Turn(NamedTuple):
    """`matrices[c]` acts on the target where the controls spell c, the first as its lowest bit."""

    target: int
    controls: tuple[int, ...]
    matrices: Complexes
    rows: tuple[int, int]
    """The first and last row of the text that mixed the target's 0 and 1."""


class Zero(NamedTuple):
    """The claim that a qubit is 0, on which undoing an AND by measurement rests."""

    target: int


class Sum(NamedTuple):
    """Adds Σ weight × input to the register, lowest bit first. The `clean` qubits must be 0."""

    register: tuple[int, ...]
    inputs: tuple[int, ...]
    clean: tuple[int, ...]
    weights: tuple[int, ...]


Step: TypeAlias = Toggle | Phase | Turn | Zero | Sum


@dataclass(frozen=True)
class Lifted:
    """e^(i·phase) times the steps is within `slack` of the gates, in operator norm."""

    steps: list[Step]
    phase: float
    slack: float


def joined(*parts: Lifted) -> Lifted:
    steps = [step for part in parts for step in part.steps]
    return Lifted(steps, sum(part.phase for part in parts), sum(part.slack for part in parts))


_X, _Y, _Z = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
_AXES = {Op.RX: _X, Op.RY: _Y, Op.CRY: _Y, Op.RZ: _Z, Op.CRZ: _Z}
_FIXED = {Op.X: _X, Op.CX: _X, Op.CCX: _X, Op.Y: _Y, Op.CZ: _Z}
_FIXED |= dict.fromkeys((Op.H, Op.CH), (_X + _Z) / np.sqrt(2))
PHASE_OF_ONE = {
    Op.Z: np.pi,
    Op.S: np.pi / 2,
    Op.SDG: -np.pi / 2,
    Op.T: np.pi / 4,
    Op.TDG: -np.pi / 4,
}
_FIXED |= {op: np.diag([1, np.exp(1j * angle)]) for op, angle in PHASE_OF_ONE.items()}


def matrix_of(op: int, angle: float) -> Complexes:
    """What a gate does to its target where all its controls are 1."""
    if (axis := _AXES.get(Op(op))) is None:
        return np.asarray(_FIXED[Op(op)])
    return np.asarray(np.cos(angle / 2) * np.eye(2) - 1j * np.sin(angle / 2) * axis)
