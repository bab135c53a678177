"""Filters of a systematic scan, made of half steps.

There Q = A†A with A = Π_χ ⋯ Π_1, and Π_c = R_c† |0⟩⟨0| R_c for the turn R_c of class c. A half step
is T = R_χ M R_1†, where M leaves `anc` at 0 just where the classes between pass their tests. So T
has the block A, from "class 1 and `anc` are 0" to "class χ and `anc` are 0". T and T† in turn, with
phases on those two tests, give an odd polynomial of A's singular values. That removes the
eigenvalue 0 of Q with no further qubit, and two classes need no `anc` at all.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.base.catalogue import shift_of
from qasmgen.base.options import Options
from qasmgen.construct.blocks.block import Block
from qasmgen.construct.methods.heat_bath.systematic import HalfStepPieces, SystematicEncoding
from qasmgen.construct.programs.filter import FilterDesign
from qasmgen.construct.programs.steps import Conjugation, WholeSteps, phase_use
from qasmgen.construct.programs.wires import FailBits, Use, Wires
from qasmgen.construct.programs.zero_phase import work_for, zero_phase
from qasmgen.ir import gates
from qasmgen.ir.nodes import Adjoint, Named, Node, Toggle, seq
from qasmgen.model.chain import Chain, EnergyChain, SystematicScan
from qasmgen.model.formula import Formula

if TYPE_CHECKING:
    from qasmgen.construct.programs.gaps import Gap


@dataclass(frozen=True, eq=False)
class HalfSteps:
    """Designs, builds and counts filters of half steps, with the interface of `WholeSteps`."""

    first_bits: Ints
    last_bits: Ints
    """The places in `sys` of the first class, and of the last."""
    per_step = 2
    overhead = 1

    @property
    def least_work(self) -> int:
        return work_for(max(len(self.first_bits), len(self.last_bits)))

    def design(self, gap: "Gap", leak: float) -> FilterDesign:
        return FilterDesign.of_singular_values(gap, leak)

    def ancillas(self, block: Block) -> int:
        return _halves(block).ancillas

    def fail_bits(self, sieve: FilterDesign, wires: Wires, *, conjugates: bool) -> int:
        return len(wires.anc) + (1 if conjugates else len(self.first_bits) + len(self.last_bits))

    def parts(self, block: Block, wires: Wires, number: int | str = "") -> "HalfParts":
        circuits = _halves(block).circuits(wires.sys, wires.anc, wires.scratch)
        names = (f"{name}{number}" for name in ("first_turn", "middle", "last_turn"))
        first, middle, last = map(Named, names, circuits)
        step = Named(f"half_step{number}", seq(Adjoint(first), middle, last))
        return HalfParts(self, first, last, step, wires)

    def uses(
        self, sieve: FilterDesign, beta: float | None, times: int, *, conjugates: bool
    ) -> list[Use]:
        filters, pairs = times * (1 + conjugates), sieve.degree // 2
        uses = [
            Use("half_step", beta, filters * sieve.degree, lambda b, w: self.parts(b, w).step),
            Use("first_turn", beta, filters, lambda b, w: self.parts(b, w).first),
            phase_use("first_phase", filters * pairs, self.entrance),
            phase_use("last_phase", filters * pairs, self.exit),
        ]
        if not conjugates:
            return [*uses, Use("last_turn", beta, times, lambda b, w: self.parts(b, w).last)]
        return [
            *uses,
            Use("flag_first_class", None, filters, lambda _b, wires: self.flag_failure(wires)),
            phase_use(
                "gibbs_phase", times, lambda wires: np.append(self.exit(wires), wires.clock[0])
            ),
        ]

    def entrance(self, wires: Wires) -> Ints:
        return np.concatenate([wires.sys[self.first_bits], wires.anc])

    def exit(self, wires: Wires) -> Ints:
        return np.concatenate([wires.sys[self.last_bits], wires.anc])

    def flag_failure(self, wires: Wires) -> Node:
        """Inverts `clock[0]` unless the first class is all 0."""
        tested, flag = wires.sys[self.first_bits], int(wires.clock[0])
        return seq(Toggle(tested, np.zeros(len(tested), np.bool_), flag), gates.x(flag))


@dataclass(frozen=True, eq=False)
class HalfParts:
    """The circuits of a filter at one temperature."""

    kind: HalfSteps
    first: Node
    last: Node
    step: Node
    wires: Wires

    def projection(self, sieve: FilterDesign, name: str, fail: FailBits) -> Node:
        """Applies the filter, after measuring the first class to put the state in A's domain."""
        entering = seq(self.first, fail.measure(self.wires.sys[self.kind.first_bits]))
        leaving = seq(fail.measure(self.kind.exit(self.wires)), Adjoint(self.last))
        return seq(entering, self._filter(sieve, name), leaving)

    def conjugation(self, sieve: FilterDesign, name: str) -> Conjugation:
        """The gates around a phase on |π⟩.

        The part of the state that fails the first test must be kept. `clock[0]` marks it, so that
        it gets no phase, and the filter and its inverse cancel on it.
        """
        wires, flag = self.wires, self.wires.clock[:1]
        mark = Named("flag_first_class", self.kind.flag_failure(wires))
        filtering = self._filter(sieve, name)
        return Conjugation(
            seq(self.first, mark, filtering),
            np.concatenate([self.kind.exit(wires), flag]),
            seq(Adjoint(filtering), mark, Adjoint(self.first)),
            np.concatenate([wires.anc, flag]),
        )

    def _filter(self, sieve: FilterDesign, name: str) -> Node:
        wires, back, parts = self.wires, Adjoint(self.step), [self.step]
        at_exit, at_entrance = self.kind.exit(wires), self.kind.entrance(wires)
        for first, second in sieve.polynomial.phases().reshape(-1, 2):
            parts += [zero_phase(at_exit, first, wires), back]
            parts += [zero_phase(at_entrance, second, wires), self.step]
        return Named(name, seq(*parts))


Steps: TypeAlias = WholeSteps | HalfSteps


def steps_for(chain: Chain | Formula, options: Options) -> Steps:
    """The kind of filter for a chain: half steps for a systematic scan that is not lazy."""
    shift = shift_of(options.method)
    scan = chain.proposal if isinstance(chain, EnergyChain) and not chain.lazy else None
    if not (shift and isinstance(chain, EnergyChain) and isinstance(scan, SystematicScan)):
        return WholeSteps(shift)
    first, last = (
        np.array([bit for variable in members for bit in chain.space.bits_of(variable)])
        for members in (scan.classes[0], scan.classes[-1])
    )
    return HalfSteps(np.sort(first), np.sort(last))


def _halves(block: Block) -> HalfStepPieces:
    assert isinstance(block, SystematicEncoding)
    return block.halves
