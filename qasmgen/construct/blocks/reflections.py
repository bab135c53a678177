"""The adjoint of a block, its reflection form, and the walk of a reflection."""

import math
from dataclasses import dataclass

from qasmgen.base.arrays import Ints
from qasmgen.construct.blocks.construction import Construction
from qasmgen.ir import gates
from qasmgen.ir.nodes import Adjoint, Node, within
from qasmgen.ir.scratch import Scratch


@dataclass(frozen=True, eq=False)
class Reversed(Construction):
    """The encoding of A†, which runs the circuit of A backwards."""

    block: Construction

    def __post_init__(self) -> None:
        self._derive_from_factors((self.block,), qubits=self.block.qubits)

    def circuit(self, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
        return Adjoint(self.block.circuit(sys, anc, scratch))

    def directed(self, backward: int, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
        return Adjoint(self.block.directed(backward, sys, anc, scratch))


@dataclass(frozen=True, eq=False)
class Hermitian(Construction):
    """A reflection for (A + A†) / 2: |1⟩⟨0| ⊗ U + |0⟩⟨1| ⊗ U†, on one more ancilla in |+⟩."""

    block: Construction

    def __post_init__(self) -> None:
        self._derive(
            qubits=self.block.qubits,
            ancillas=self.block.ancillas + 1,
            scale=self.block.scale,
            error=self.block.error,
            is_reflection=True,
        )

    def circuit(self, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
        backward = int(anc[-1])
        either_way = self.block.directed(backward, sys, anc[:-1], scratch)
        return within(gates.h(backward), either_way, gates.x(backward))


@dataclass(frozen=True, eq=False)
class WalkBlock(Construction):
    """Repeats of W = U (2Π − I) for a reflection U. The block is T_steps(A / scale)."""

    block: Construction
    steps: int

    def __post_init__(self) -> None:
        # Lemma 22 of Gilyén, Su, Low and Wiebe (2019) bounds what a polynomial makes of an error.
        self._derive(
            qubits=self.block.qubits,
            ancillas=self.block.ancillas,
            scale=1.0,
            error=4 * self.steps * math.sqrt(self.block.error / self.block.scale),
            is_reflection=False,
        )

    def circuit(self, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
        return self.block.walk_circuit(self.steps, sys, anc, scratch)
