"""A unitary as its own block encoding."""

from collections.abc import Callable
from dataclasses import dataclass

from qasmgen.base.arrays import Ints
from qasmgen.construct.blocks.construction import Construction
from qasmgen.ir.nodes import Node, within
from qasmgen.ir.scratch import Scratch


@dataclass(frozen=True, eq=False)
class Operator(Construction):
    """A unitary that encodes itself, or `times` itself, with no ancillas."""

    width: int
    build: Callable[[Ints, Scratch], Node]
    is_involution: bool = False
    times: float = 1.0
    reversal: Callable[[int, Ints], Node] | None = None
    """Builds, from a control and `sys`, an R with R† U R = U† where the control is 1, else I."""

    def __post_init__(self) -> None:
        self._derive(
            qubits=self.width,
            ancillas=0,
            scale=self.times,
            error=0.0,
            is_reflection=self.is_involution,
        )

    def circuit(self, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
        return self.build(sys, scratch)

    def directed(self, backward: int, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
        if self.reversal is None or self.is_reflection:
            return super().directed(backward, sys, anc, scratch)
        return within(self.reversal(backward, sys), self.build(sys, scratch))
