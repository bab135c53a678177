"""Filters of a systematic scan, made of half steps.

There Q = A†A with A = Π_χ ⋯ Π_1, and Π_c = R_c† |0⟩⟨0| R_c for the turn R_c of class c. A half step
is T = R_χ M R_1†, where M leaves `anc` at 0 just where the classes between pass their tests. So T
has the block A, from "class 1 and `anc` are 0" to "class χ and `anc` are 0". T and T† in turn, with
phases on those two tests, give an odd polynomial of A's singular values. That removes the
eigenvalue 0 of Q with no further qubit, and two classes need no `anc` at all.

R_1 and R_χ are always undone after a phase or a measurement, so they keep their sums until then.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from qasmgen.base.arrays import Ints, bits_for
from qasmgen.base.catalogue import shift_of
from qasmgen.base.options import Options
from qasmgen.construct.blocks.block import Block
from qasmgen.construct.methods.heat_bath.systematic import SystematicEncoding
from qasmgen.construct.programs.filter import FilterDesign
from qasmgen.construct.programs.steps import TYPICAL_ANGLE, Conjugation, WholeSteps
from qasmgen.construct.programs.wires import FailBits, Use, Wires
from qasmgen.construct.programs.zero_phase import work_for, zero_phase
from qasmgen.ir import gates
from qasmgen.ir.nodes import Adjoint, Borrow, Named, Node, Toggle, seq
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
        return bits_for(len(_scan(block).turning.classes) - 1)

    def fail_bits(self, sieve: FilterDesign, wires: Wires, *, conjugates: bool) -> int:
        return len(wires.anc) + (1 if conjugates else len(self.first_bits) + len(self.last_bits))

    def parts(self, block: Block, wires: Wires, number: int | str = "") -> "HalfParts":
        return _parts(self, _scan(block), wires, str(number))

    def uses(
        self, sieve: FilterDesign, beta: float | None, times: int, *, conjugates: bool
    ) -> list[Use]:
        filters, pairs = times * (1 + conjugates), sieve.degree // 2

        def use(name: str, count: int, pick: Callable[[HalfParts], Node]) -> Use:
            return Use(name, beta, count, lambda block, wires: pick(self.parts(block, wires)))

        uses = [
            use("half_step", filters * sieve.degree, lambda parts: parts.step),
            use("first_turn", filters, lambda parts: parts.first),
            use("first_phase", filters * pairs, lambda p: p.phase(self.entrance(p.wires))),
            use("last_phase", filters * pairs, lambda p: p.phase(self.exit(p.wires))),
        ]
        if not conjugates:
            return [*uses, use("last_turn", times, lambda parts: parts.last)]
        return [
            *uses,
            use("flag_first_class", filters, lambda parts: parts.mark),
            use("gibbs_phase", times, lambda parts: parts.phase(parts.tested)),
        ]

    def entrance(self, wires: Wires) -> Ints:
        return np.concatenate([wires.sys[self.first_bits], wires.anc])

    def exit(self, wires: Wires) -> Ints:
        return np.concatenate([wires.sys[self.last_bits], wires.anc])


@dataclass(frozen=True, eq=False)
class HalfParts:
    """The circuits of a filter at one temperature."""

    kind: HalfSteps
    first: Node
    last: Node
    step: Node
    held: Ints
    """The work qubits in which the first and the last turn leave their sums."""
    suffix: str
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
        mark, filtering = self.mark, self._filter(sieve, name)
        before, after = seq(self.first, mark, filtering), seq(Adjoint(filtering), mark)
        ancillas = np.append(self.wires.anc, self.wires.clock[0])
        return Conjugation(
            before, self.tested, seq(after, Adjoint(self.first)), ancillas, self.held
        )

    @property
    def tested(self) -> Ints:
        """The qubits that are all 0 where the filter and the first test have both passed."""
        return np.append(self.kind.exit(self.wires), self.wires.clock[0])

    @property
    def mark(self) -> Node:
        """Inverts `clock[0]` unless the first class is all 0."""
        tested, flag = self.wires.sys[self.kind.first_bits], int(self.wires.clock[0])
        toggle = seq(Toggle(tested, np.zeros(len(tested), np.bool_), flag), gates.x(flag))
        # Its helper lies above the qubits held, so it may differ between temperatures.
        name = "flag_first_class" + self.suffix * bool(len(self.held))
        return Borrow(self.held, Named(name, toggle))

    def phase(self, qubits: Ints, angle: float = TYPICAL_ANGLE) -> Node:
        return Borrow(self.held, zero_phase(qubits, angle, self.wires))

    def _filter(self, sieve: FilterDesign, name: str) -> Node:
        back, parts = Adjoint(self.step), [self.step]
        at_exit, at_entrance = self.kind.exit(self.wires), self.kind.entrance(self.wires)
        for first, second in sieve.polynomial.phases().reshape(-1, 2):
            parts += [self.phase(at_exit, first), back, self.phase(at_entrance, second), self.step]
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


@lru_cache(maxsize=1)
def _parts(kind: HalfSteps, scan: SystematicEncoding, wires: Wires, suffix: str) -> HalfParts:
    """Cached, since pricing asks for the parts of one temperature one by one."""
    # The widest phase also tests `clock`. To be undone by measurement, it needs a tree of ANDs.
    widest = max(len(kind.first_bits), len(kind.last_bits)) + len(wires.anc) + len(wires.clock)
    spare = widest if wires.scratch.measures else 2
    first_turn, last_turn, held = scan.turning.end_turns(wires.sys, wires.scratch, spare)
    first, last = Named(f"first_turn{suffix}", first_turn), Named(f"last_turn{suffix}", last_turn)
    middle = Named(f"middle{suffix}", scan.middle_tests(wires.sys, wires.anc, wires.scratch))
    step = Named(f"half_step{suffix}", seq(Adjoint(first), middle, last))
    return HalfParts(kind, first, last, step, held, suffix, wires)


def _scan(block: Block) -> SystematicEncoding:
    assert isinstance(block, SystematicEncoding)
    return block
