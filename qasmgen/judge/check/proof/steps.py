"""The kinds of step that the prover knows, and the matrices of the standard gates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from qasmgen.base.arrays import Complexes, Ints
from qasmgen.ir.gates import ARITY, Op

Polynomial: TypeAlias = tuple[tuple[int, ...], ...]
"""The XOR of ANDs of qubits. `((0, 1), ())` is NOT (q0 AND q1)."""

NOT: Polynomial = ((),)


class Invert(NamedTuple):
    """Inverts the target where the polynomial is 1."""

    target: int
    where: Polynomial


@dataclass(frozen=True, slots=True)
class Phase:
    """Multiplies by e^(i·angle) where the polynomial is 1. As a tuple it could equal a `Invert`."""

    angle: float
    where: Polynomial


@dataclass(frozen=True, eq=False)
class Rotate:
    """A rotation: `matrices[c]` acts on the target where the controls, lowest first, spell c."""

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
    token: int = 0
    """Not 0 if the adder also leaves phases or carries behind. The `Sum` of the opposite token
    removes them, provided that it meets the same values."""


Step: TypeAlias = Invert | Phase | Rotate | Zero | Sum


@dataclass(frozen=True)
class Lifted:
    """e^(i·phase) times the steps is within `slack` of the gates, in operator norm."""

    steps: list[Step]
    phase: float
    slack: float

    def inverse(self) -> "Lifted":
        """The adjoint of steps that hold no rotation."""
        return Lifted(list(map(_undone, reversed(self.steps))), -self.phase, self.slack)


def _undone(step: Step) -> Step:
    assert not isinstance(step, Rotate)
    if isinstance(step, Sum):
        weights = tuple(-weight for weight in step.weights)
        clean = tuple(qubit for qubit in step.clean if qubit not in step.register)
        return step._replace(clean=clean, weights=weights, token=-step.token)
    return Phase(-step.angle, step.where) if isinstance(step, Phase) else step


def value_of(where: Polynomial, values: Sequence[int], every: int) -> int:
    """A polynomial on many samples at once: each is one bit of `values`, and of `every`."""
    total = 0
    for term in where:
        product = values[term[0]] if term else every
        for qubit in term[1:]:
            product &= values[qubit]
        total ^= product
    return total


def qubits_of(step: Step) -> list[int]:
    """The qubits that a step touches, its target last."""
    if isinstance(step, Sum):
        return [*step.inputs, *step.clean, *step.register]
    if isinstance(step, Rotate | Zero):
        return [*getattr(step, "controls", ()), step.target]
    read = [qubit for term in step.where for qubit in term]
    return [*read, step.target] if isinstance(step, Invert) else read


def relabelled(step: Step, places: Mapping[int, int]) -> Step:
    """A toggle, a phase or a claim of 0, on other qubits."""
    assert isinstance(step, Invert | Phase | Zero)
    if isinstance(step, Zero):
        return Zero(places[step.target])
    where = tuple(tuple(places[qubit] for qubit in term) for term in step.where)
    return (
        Phase(step.angle, where) if isinstance(step, Phase) else Invert(places[step.target], where)
    )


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


def apply_gate(gate: np.void, qubits: Ints, states: Complexes) -> None:
    """Applies a gate to each column in place. `qubits[0]` is the lowest bit of a row's number."""
    axes = qubits[::-1].tolist()
    *controls, target = (axes.index(qubit) for qubit in gate["qubits"][: ARITY[gate["op"]]])
    chosen = tuple(slice(int(axis in controls), 2) for axis in range(len(axes)))
    part = np.moveaxis(states.reshape((*[2] * len(axes), -1))[chosen], target, 0)
    part[...] = np.tensordot(matrix_of(gate["op"], gate["angle"]), part, 1)
