"""A block encoding that is made from others, and takes its parameters from theirs."""

from collections.abc import Sequence

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.construct.blocks.block import Block
from qasmgen.ir import gates
from qasmgen.ir.nodes import Adjoint, Controlled, Node, seq, within
from qasmgen.ir.scratch import Scratch


class Construction(Block):
    """A node of the algebra. Each subclass is a frozen dataclass that calls `_derive` once."""

    def directed(self, backward: int, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
        """Builds U where the qubit `backward` is 0, and U† where it is 1.

        This takes two controlled copies of U, unless a subclass knows a cheaper way.
        """
        forward = self.circuit(sys, anc, scratch)
        if self.is_reflection:
            return forward
        flip = gates.x(backward)
        return seq(within(Controlled(backward, Adjoint(forward)), flip), flip)

    def _derive(
        self, *, qubits: int, ancillas: int, scale: float, error: float, is_reflection: bool
    ) -> None:
        vars(self).update(
            qubits=qubits, ancillas=ancillas, scale=scale, error=error, is_reflection=is_reflection
        )

    def _derive_from_factors(
        self, factors: Sequence[Block], *, qubits: int, more_ancillas: int = 0, commute: bool = True
    ) -> None:
        """Sets the parameters of a product, whose ancillas add up and whose scales multiply."""
        scale, error = 1.0, 0.0
        for factor in factors:
            error = error * (factor.scale + factor.error) + scale * factor.error
            scale *= factor.scale
        self._derive(
            qubits=qubits,
            ancillas=more_ancillas + sum(factor.ancillas for factor in factors),
            scale=scale,
            error=error,
            is_reflection=commute and all(factor.is_reflection for factor in factors),
        )


def split(register: Ints, *sizes: int) -> list[Ints]:
    """Cuts a register into consecutive parts of these sizes, followed by the rest."""
    return np.split(register, np.cumsum(sizes))
