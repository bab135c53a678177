"""The interface that every block encoding has: its sizes, its circuit and its walk."""

from abc import ABC, abstractmethod

from qasmgen.base.arrays import Ints
from qasmgen.construct.circuits.reflection import reflect_about_zero
from qasmgen.ir.nodes import Controlled, Named, Node, Repeat, seq, within
from qasmgen.ir.scratch import Scratch


class Block(ABC):
    """A unitary U with ⟨y, 0|U|x, 0⟩ = A[y, x] / scale, to within error / scale."""

    qubits: int
    ancillas: int
    scale: float
    error: float
    is_reflection: bool

    @abstractmethod
    def circuit(self, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
        """Builds U on the given qubits."""

    def split_basis(self, sys: Ints, anc: Ints, scratch: Scratch) -> tuple[Node | None, Node]:
        """Gives B and C with U = B† C B, where B acts on `sys` alone, or else `None` and U.

        B commutes with whatever is done to the ancillas, so many uses of U can share one B.
        """
        return None, self.circuit(sys, anc, scratch)

    def walk_circuit(
        self, steps: int, sys: Ints, anc: Ints, scratch: Scratch, control: int | None = None
    ) -> Node:
        """Builds W^steps for W = U (2Π − I), which acts only where `control`, if given, is 1.

        Since U² = I, it is enough to control each 2Π − I, and one U if their number is odd.
        """
        reflect: Node = Named("reflect", reflect_about_zero(anc))
        basis, core = self.split_basis(sys, anc, scratch)
        encoding, first = Named("encoding", core), []
        if control is not None:
            reflect = Controlled(control, reflect)
            first = [reflect, Controlled(control, encoding)] * (steps % 2)
            steps -= steps % 2
        walk = seq(*first, Repeat(Named("step", seq(reflect, encoding)), steps))
        return walk if basis is None else within(Named("basis", basis), walk)
