"""What every block encoding has."""

from abc import ABC, abstractmethod

from qasmgen.arrays import Ints
from qasmgen.ir.nodes import Node
from qasmgen.ir.scratch import Scratch


class Block(ABC):
    """A unitary U whose corner ⟨y, 0|U|x, 0⟩ is A[y, x] / scale, to within error / scale."""

    qubits: int
    ancillas: int
    scale: float
    error: float
    is_reflection: bool

    @abstractmethod
    def circuit(self, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
        """U on the given qubits."""
