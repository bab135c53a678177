"""The one-ancilla encoding of a dense matrix, from its singular value decomposition."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qasmgen.base.arrays import NOISE, Complexes, Floats, Ints, bits_for, vanishes
from qasmgen.construct.blocks.construction import Construction
from qasmgen.construct.blocks.operator import Operator
from qasmgen.ir import gates
from qasmgen.ir.nodes import Multiplex, Node, Unitary, labelled, seq, within
from qasmgen.ir.scratch import Scratch


@dataclass(frozen=True, eq=False)
class Dense(Construction):
    """The unitary V R(Σ) W†, where matrix / scale = V Σ W† and R(σ) reflects the ancilla.

    `matrix` has 2^n rows. The scale is its norm, unless `at_scale` gives a larger one.
    """

    matrix: NDArray[Any]
    at_scale: float | None = None

    def __post_init__(self) -> None:
        scale = self.at_scale or float(np.linalg.norm(self.matrix, 2)) or 1.0
        unit = self.matrix / scale
        self._derive(
            qubits=bits_for(len(self.matrix)),
            ancillas=1,
            scale=scale,
            error=0.0,
            is_reflection=vanishes(unit - unit.conj().T),
        )

    def circuit(self, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
        left, _, right = self._svd
        unrotate = labelled("right_basis", Unitary(sys, right.conj().T))
        if left is right:
            return within(labelled("eigenbasis", Unitary(sys, left.conj().T)), self._core(sys, anc))
        return seq(unrotate, self._core(sys, anc), labelled("left_basis", Unitary(sys, left)))

    def split_basis(self, sys: Ints, anc: Ints, scratch: Scratch) -> tuple[Node | None, Node]:
        left, _, right = self._svd
        if left is not right:
            return super().split_basis(sys, anc, scratch)
        return Unitary(sys, left.conj().T), self._core(sys, anc)

    def directed(self, backward: int, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
        """Applies W† or V† as `backward` says, then R(Σ), then the other of V and W."""
        if self.is_reflection:
            return self.circuit(sys, anc, scratch)
        left, _, right = self._svd
        either = np.kron(np.diag([1, 0]), right.conj().T) + np.kron(np.diag([0, 1]), left.conj().T)
        bases = labelled("singular_bases", Unitary(np.append(sys, backward), either))
        flip = gates.x(backward)
        return seq(within(bases, self._core(sys, anc), flip), flip)

    def _core(self, sys: Ints, anc: Ints) -> Node:
        values = self._svd[1]
        # The arcsine would turn rounding noise at ±1 into an angle of 1e-8.
        angles = 2 * np.arcsin(np.where(np.abs(values) > 1 - NOISE, np.sign(values), values))
        # Under a control, the X cancels the multiplexor's last CX.
        return labelled("values", Multiplex("y", sys, int(anc[0]), angles), gates.x(anc))

    @cached_property
    def _svd(self) -> tuple[Complexes, Floats, Complexes]:
        """The factors V, Σ and W. Σ may have either sign, so a real V or W can be a rotation."""
        unit = self.matrix / self.scale
        unit = unit.real if vanishes(unit.imag) else unit
        identity = np.eye(len(unit), dtype=np.complex128)
        if vanishes(unit @ unit.conj().T - identity):
            return unit.astype(np.complex128), np.ones(len(unit)), identity
        if vanishes(unit - np.diag(diagonal := unit.diagonal())):
            if np.isrealobj(unit):
                return identity, diagonal, identity
            return np.diag(np.exp(1j * np.angle(diagonal))), np.abs(diagonal), identity
        if self.is_reflection:
            values, vectors = np.linalg.eigh(unit)
            basis, _ = _as_rotation(vectors)
            return basis, values, basis
        left, values, right = np.linalg.svd(unit)
        (left, left_sign), (right, right_sign) = _as_rotation(left), _as_rotation(right.conj().T)
        values[0] *= left_sign * right_sign
        return left, values, right


@dataclass(frozen=True, eq=False)
class ZeroBlock(Construction):
    """The zero matrix: U flips the ancilla, so ⟨0|U|0⟩ = 0."""

    width: int

    def __post_init__(self) -> None:
        self._derive(qubits=self.width, ancillas=1, scale=1.0, error=0.0, is_reflection=True)

    def circuit(self, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
        return seq(gates.x(anc))


def as_real_part(matrix: Floats) -> Operator:
    """The unitary V (Σ + i√(1 − Σ²)) Wᵀ, with no ancilla, whose real part is `matrix` / norm."""
    left, values, right = np.linalg.svd(matrix)
    norm = float(values[0]) or 1.0
    unitary = left * np.exp(1j * np.arccos(values / norm)) @ right
    return Operator(bits_for(len(matrix)), lambda sys, _: Unitary(sys, unitary), times=norm)


def _as_rotation(basis: NDArray[Any]) -> tuple[Complexes, float]:
    """Negates the first column of a real basis if its determinant is −1. Also returns the sign."""
    sign = float(np.sign(np.linalg.det(basis))) if np.isrealobj(basis) else 1.0
    basis[:, 0] *= sign
    return basis.astype(np.complex128), sign
