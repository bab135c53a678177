"""Entrywise products: L ⊙ M = T† (L ⊗ M) T, for an isometry T|x⟩ = |label(x)⟩|x⟩."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np

from qasmgen.base.arrays import Ints, unpack
from qasmgen.construct.blocks.construction import Construction, split
from qasmgen.construct.blocks.products import Tensor
from qasmgen.ir import gates
from qasmgen.ir.nodes import ACTIVE, Node, labelled, select, seq, within
from qasmgen.ir.scratch import Scratch

Isometry: TypeAlias = Callable[[Ints, Ints, Scratch], Node]
"""Builds the unitary that writes label(x), for x in `sys`, to a register that enters as 0."""


@dataclass(frozen=True, eq=False)
class Hadamard(Construction):
    """The product T† (L ⊗ M) T, whose entry [y, x] is L[label(y), label(x)] · M[y, x].

    The qubits of L become ancillas, so the fewer labels there are, the fewer it takes.
    """

    by_label: Construction
    by_state: Construction
    isometry: Isometry

    def __post_init__(self) -> None:
        self._derive_from_factors(
            (self.by_label, self.by_state),
            qubits=self.by_state.qubits,
            more_ancillas=self.by_label.qubits,
        )

    def circuit(self, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
        label, rest = split(anc, self.by_label.qubits)
        both = self._tensor.circuit(np.append(sys, label), rest, scratch)
        return within(self.isometry(sys, label, scratch), both)

    def directed(self, backward: int, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
        label, rest = split(anc, self.by_label.qubits)
        both = self._tensor.directed(backward, np.append(sys, label), rest, scratch)
        return within(self.isometry(sys, label, scratch), both)

    @property
    def _tensor(self) -> Tensor:
        return Tensor((self.by_label, self.by_state))


def copy_state(sys: Ints, label: Ints, scratch: Scratch) -> Node:
    """The isometry of the general Hadamard product: label(x) = x."""
    return labelled("copy", seq(gates.cx(sys, label)))


def look_up(labels: Ints) -> Isometry:
    """The isometry with label(x) = labels[x]."""
    return partial(_write_labels, labels)


def _write_labels(labels: Ints, sys: Ints, label: Ints, scratch: Scratch) -> Node:
    writes = gates.where(unpack(labels, len(label)), gates.cx(ACTIVE, label))
    return labelled("energy", select(sys, len(labels), (np.arange(len(labels)), writes)))
