"""Weighted sums, by PREPARE and SELECT."""

import cmath
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import Floats, Ints, bits_for
from qasmgen.construct.blocks.construction import Construction, split
from qasmgen.ir import gates
from qasmgen.ir.nodes import Borrow, Controlled, Node, Prepare, labelled, seq, within
from qasmgen.ir.scratch import Scratch


@dataclass(frozen=True, eq=False)
class WeightedSum(Construction):
    """The sum Σ weights[k] · terms[k]. Only one term runs at a time, so they share ancillas."""

    weights: tuple[complex, ...]
    terms: tuple[Construction, ...]

    def __post_init__(self) -> None:
        pairs = list(zip(self.weights, self.terms, strict=True))
        self._derive(
            qubits=self.terms[0].qubits,
            ancillas=bits_for(len(pairs)) + max(term.ancillas for term in self.terms),
            scale=sum(abs(weight) * term.scale for weight, term in pairs),
            error=sum(abs(weight) * term.error for weight, term in pairs),
            is_reflection=all(term.is_reflection and not weight.imag for weight, term in pairs),
        )

    def circuit(self, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
        index, shared = split(anc, bits_for(len(self.terms)))
        cases = [
            seq(
                gates.gphase(cmath.phase(weight)),
                term.circuit(sys, shared[: term.ancillas], scratch),
            )
            for weight, term in zip(self.weights, self.terms, strict=True)
        ]
        return self._combined(index, cases, scratch)

    def directed(self, backward: int, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
        index, shared = split(anc, bits_for(len(self.terms)))
        cases = [
            seq(
                gates.rz(-2 * cmath.phase(weight), backward),
                term.directed(backward, sys, shared[: term.ancillas], scratch),
            )
            for weight, term in zip(self.weights, self.terms, strict=True)
        ]
        return self._combined(index, cases, scratch)

    def _combined(self, index: Ints, cases: list[Node], scratch: Scratch) -> Node:
        if len(cases) == 1:
            return cases[0]
        shares = np.abs(self.weights) * [term.scale for term in self.terms] / self.scale
        prepare = labelled("prepare", Prepare(index, np.sqrt(shares)))
        return within(prepare, labelled("select", _select(index, cases, None, scratch)))


@dataclass(frozen=True, eq=False)
class Averaged(Construction):
    """The mean Σ chances[k] · A_k, from the block Σ |k⟩⟨k| ⊗ A_k. The index becomes ancillas."""

    chances: Floats
    by_case: Construction

    def __post_init__(self) -> None:
        index = bits_for(len(self.chances))
        qubits = self.by_case.qubits - index
        self._derive_from_factors((self.by_case,), qubits=qubits, more_ancillas=index)

    def circuit(self, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
        index, rest = split(anc, bits_for(len(self.chances)))
        cases = self.by_case.circuit(np.append(sys, index), rest, scratch)
        return within(labelled("prepare", Prepare(index, np.sqrt(self.chances))), cases)


def _select(index: Ints, cases: Sequence[Node], control: int | None, scratch: Scratch) -> Node:
    """The case that `index` spells, by unary iteration. A spare code acts as a real case."""
    if len(cases) == 1:
        return cases[0] if control is None else Controlled(control, cases[0])
    level = bits_for(len(cases)) - 1
    bit = int(index[level])
    work = scratch.take(0 if control is None else 1)
    flag = bit if control is None else int(work[0])
    lower = _select(index, cases[: 1 << level], flag, scratch)
    upper = _select(index, cases[1 << level :], flag, scratch)
    if control is None:
        return seq(upper, within(gates.x(bit), lower))
    both = seq(upper, within(gates.cx(control, flag), lower))
    return Borrow(work, within(gates.and_(control, bit, flag), both))
