"""Eigenvalue filters made of whole steps of U. `half_steps.py` makes them of half steps."""

import math
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.construct.blocks.block import Block
from qasmgen.construct.programs.filter import FilterDesign
from qasmgen.construct.programs.wires import FailBits, Use, Wires
from qasmgen.construct.programs.zero_phase import zero_phase
from qasmgen.ir import gates
from qasmgen.ir.nodes import Adjoint, Borrow, Controlled, Named, Node, seq, within

if TYPE_CHECKING:
    from qasmgen.construct.programs.gaps import Gap

TYPICAL_ANGLE = 1.0


@dataclass(frozen=True, eq=False)
class Conjugation:
    """A filter and its inverse. Between them, a phase where `tested` are all 0 is a phase on |π⟩.

    For the filter's polynomial P, the block is 1 + (e^(iφ) − 1) P².
    """

    before: Node
    tested: Ints
    after: Node
    ancillas: Ints
    """The qubits that enter and leave that block as 0."""
    held: Ints = field(default_factory=lambda: np.arange(0))
    """The work qubits that `before` leaves in use, and `after` clears."""

    def around(self, phase: Node) -> Node:
        return seq(self.before, Borrow(self.held, phase), self.after)


@dataclass(frozen=True)
class WholeSteps:
    """Designs, builds and counts filters that alternate U with phases on its ancillas."""

    shift: float = 0.0
    """The shift of the block encoding, whose block is (Q − shift · I) / (1 − shift)."""
    per_step = 1
    """How many of a filter's steps make one use of U."""
    overhead = 0
    """What a filter costs beside its steps, in steps."""
    least_work = 0

    def design(self, gap: "Gap", leak: float) -> FilterDesign:
        # A shift stretches the gap, and moves the eigenvalue 0 of Q down towards −1.
        return FilterDesign.design(
            replace(gap, one_sided=gap.one_sided / (1 - self.shift), two_sided=0.0)
            if self.shift
            else gap,
            leak,
        )

    def ancillas(self, block: Block) -> int:
        return block.ancillas

    def fail_bits(self, sieve: FilterDesign, wires: Wires, *, conjugates: bool) -> int:
        return len(_ancillas(sieve, wires))

    def parts(self, block: Block, wires: Wires, number: int | str = "") -> "WholeParts":
        return WholeParts(*split_basis(block, wires, number), wires)

    def uses(
        self, sieve: FilterDesign, beta: float | None, times: int, *, conjugates: bool
    ) -> list[Use]:
        """Lists the parts that run in `times` projections or, if `conjugates`, phases on |π⟩."""
        steps, lazy = sieve.degree * (1 + conjugates), "lazy_" * sieve.is_lazy
        return [
            Use("basis", beta, 2 * times, lambda b, w: self.parts(b, w).basis),
            Use(f"{lazy}encoding", beta, times * steps, lambda b, w: self.parts(b, w).step(sieve)),
            Use(
                f"{lazy}phase",
                None,
                times * (steps - 1),
                lambda _b, w: zero_phase(_ancillas(sieve, w), TYPICAL_ANGLE, w),
            ),
        ]


@dataclass(frozen=True, eq=False)
class WholeParts:
    """The circuits of a filter at one temperature."""

    basis: Node
    unitary: Named
    """The block encoding U, without the change of basis at its two ends."""
    wires: Wires

    def projection(self, sieve: FilterDesign, name: str, fail: FailBits) -> Node:
        """Applies P(Q) to the state, in the shots where the ancillas are measured as 0."""
        return seq(
            within(self.basis, self._filter(sieve, name)),
            fail.measure(_ancillas(sieve, self.wires)),
        )

    def conjugation(self, sieve: FilterDesign, name: str) -> Conjugation:
        """The gates around a phase on |π⟩. The filter is its own inverse, so it runs twice."""
        filtering, ancillas = self._filter(sieve, name), _ancillas(sieve, self.wires)
        before, after = seq(self.basis, filtering), seq(filtering, Adjoint(self.basis))
        return Conjugation(before, ancillas, after, ancillas)

    def step(self, sieve: FilterDesign) -> Node:
        if not sieve.is_lazy:
            return self.unitary
        clock = int(self.wires.clock[0])
        turn = gates.ry(2 * math.acos(math.sqrt(sieve.laziness)), clock)
        return Named(f"lazy_{self.unitary.name}", within(turn, Controlled(clock, self.unitary)))

    def _filter(self, sieve: FilterDesign, name: str) -> Node:
        step, ancillas = self.step(sieve), _ancillas(sieve, self.wires)
        phases = (zero_phase(ancillas, angle, self.wires) for angle in sieve.polynomial.phases())
        return Named(name, seq(step, *(part for phase in phases for part in (phase, step))))


def split_basis(block: Block, wires: Wires, number: int | str = "") -> tuple[Node, Named]:
    """Returns B and C with U = B† C B. B acts on `sys` alone, and for most methods it is empty."""
    basis, core = block.split_basis(wires.sys, wires.anc[: block.ancillas], wires.scratch)
    return Named(f"basis{number}", basis or seq()), Named(f"encoding{number}", core)


def _ancillas(sieve: FilterDesign, wires: Wires) -> Ints:
    return np.concatenate([wires.anc, wires.clock[: sieve.is_lazy]])
