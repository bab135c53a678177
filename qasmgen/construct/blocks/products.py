"""Matrix products and tensor products."""

from dataclasses import dataclass

from qasmgen.base.arrays import Ints
from qasmgen.construct.blocks.construction import Construction, split
from qasmgen.ir import gates
from qasmgen.ir.nodes import Adjoint, Controlled, Node, seq, within
from qasmgen.ir.scratch import Scratch


@dataclass(frozen=True, eq=False)
class Product(Construction):
    """The product factors[0] · factors[1] ⋯, in which each factor has ancillas of its own."""

    factors: tuple[Construction, ...]

    def __post_init__(self) -> None:
        self._derive_from_factors(self.factors, qubits=self.factors[0].qubits, commute=False)

    def circuit(self, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
        registers = split(anc, *(factor.ancillas for factor in self.factors[:-1]))
        pairs = list(zip(self.factors, registers, strict=True))
        return seq(*(factor.circuit(sys, own, scratch) for factor, own in reversed(pairs)))

    def directed(self, backward: int, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
        """Builds U or U† with one copy of the last factor, between two copies of the others."""
        others, last = Product(self.factors[:-1]), self.factors[-1]
        outer, inner = split(anc, others.ancillas)
        undo_others = Controlled(backward, Adjoint(others.circuit(sys, outer, scratch)))
        flip = gates.x(backward)
        return seq(within(undo_others, last.directed(backward, sys, inner, scratch), flip), flip)


@dataclass(frozen=True, eq=False)
class Tensor(Construction):
    """The product kron(factors[0], factors[1], …), whose last factor has the lowest qubits."""

    factors: tuple[Construction, ...]

    def __post_init__(self) -> None:
        self._derive_from_factors(self.factors, qubits=sum(part.qubits for part in self.factors))

    def circuit(self, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
        return seq(*(part.circuit(*own, scratch) for part, own in self._placed(sys, anc)))

    def directed(self, backward: int, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
        placed = self._placed(sys, anc)
        return seq(*(part.directed(backward, *own, scratch) for part, own in placed))

    def _placed(self, sys: Ints, anc: Ints) -> list[tuple[Construction, tuple[Ints, Ints]]]:
        parts = self.factors[::-1]
        systems = split(sys, *(part.qubits for part in parts[:-1]))
        ancillas = split(anc, *(part.ancillas for part in parts[:-1]))
        return list(zip(parts, zip(systems, ancillas, strict=True), strict=True))
