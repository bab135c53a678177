"""A unitary as its own block encoding."""

from collections.abc import Callable
from dataclasses import dataclass

from qasmgen.arrays import Ints
from qasmgen.blocks.construction import Construction
from qasmgen.ir.nodes import Node
from qasmgen.ir.scratch import Scratch


@dataclass(frozen=True, eq=False)
class Operator(Construction):
    """No ancillas, and scale 1 unless it stands for a multiple of itself."""

    width: int
    build: Callable[[Ints, Scratch], Node]
    is_involution: bool = False
    times: float = 1.0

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
