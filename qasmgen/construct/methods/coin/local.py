"""The `local` strategy: the energy step of any move, from only the terms that it touches.

The move's bits are swapped out of `sys`, and a copy of them is moved. Each touched term is loaded
once, without those bits, and counted with both versions: Δ = Σ term(after) − term(before).
To accept is to exchange the two versions and negate Δ, after which the same frame is undone.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qasmgen.base.arrays import Ints, bits_for, unpack
from qasmgen.construct.circuits.arithmetic import negate
from qasmgen.construct.circuits.increment import carries_wanted, increment_toffolis
from qasmgen.construct.circuits.moves import (
    apply_moves,
    helpers_needed,
    invert_index,
    moving_toffolis,
)
from qasmgen.construct.circuits.toss import Toss
from qasmgen.construct.methods.coin.gathering import qubits_at, swap_out
from qasmgen.construct.methods.coin.strategy import Selector
from qasmgen.construct.methods.coin.summation import Summation
from qasmgen.construct.methods.coin.touched import Touched
from qasmgen.construct.methods.forecast import Size, select_toffolis
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table
from qasmgen.ir.nodes import ACTIVE, Borrow, Node, gated, labelled, select, seq, within
from qasmgen.ir.scratch import Scratch
from qasmgen.model.moves import Moves


@dataclass(frozen=True, eq=False)
class Local:
    touched: Touched
    moves: Moves
    width: int
    """The width of the register for Δ."""

    @property
    def least_work(self) -> int:
        return sum(self._registers) + self._summation.least_work

    def size(self, work: int, measures: bool) -> Size:
        held, shapes = sum(self._registers), self.touched.shapes
        summing = self._summation.within(work - held, measures).size
        frame = (
            np.count_nonzero(self.touched.sites >= 0) + moving_toffolis(shapes) + len(shapes) - 1.0
        )
        frame += self._shares_sites * select_toffolis(len(self.moves), summing.work, measures)
        accepting = self.touched.sites.shape[1] + increment_toffolis(self.width, summing.work)
        rest = Size(toffolis=2 * frame + accepting, cx=2 * frame)
        return replace(summing, work=held + summing.work) + rest

    def selector(self, sys: Ints, index: Ints, scratch: Scratch, work: int) -> Selector:
        touched, registers = self.touched, [scratch.take(size) for size in self._registers]
        step, before, after, shape, site = registers
        bits = qubits_at(sys, touched.sites)
        opening = gates.where(bits >= 0, swap_out(ACTIVE, bits, before))
        naming, parts = _write(touched.shape_numbers, shape), []
        if self._shares_sites:
            naming = gates.each(naming, _write(touched.site_numbers, site))
            parts.append(select(index, len(self.moves), (np.arange(len(self.moves)), naming)))
        else:
            opening, site = gates.each(opening, naming), index

        layout = self._summation.within(work - sum(self._registers), scratch.measures)
        operands = np.concatenate([step, before, after])
        slots, (first, *others) = layout.rounds(sys, site, operands, opening, scratch)
        moving = seq(gates.cx(before, after), apply_moves(touched.shapes, shape, after, scratch))
        frame = labelled("energy_step", seq(*parts, first, moving, *others))
        carries = scratch.take(min(carries_wanted(self.width), layout.passing))
        exchange = gates.gate(Op.CSWAP, ACTIVE, before, after)

        def at_beta(toss: Toss, coins: Ints) -> Node:
            coin = int(coins[-1])
            accept = seq(
                invert_index(self.moves, index, coin),
                invert_index(touched.shapes, shape, coin),
                Borrow(carries, gated(coin, gates.join(exchange, negate(step, ACTIVE, carries)))),
            )
            tossed = within(labelled("toss", toss.circuit(step, coins)), accept)
            return Borrow(np.concatenate([*registers, slots]), within(frame, tossed))

        return at_beta

    @property
    def _shares_sites(self) -> bool:
        return len(self.touched.sites) < len(self.moves)

    @property
    def _registers(self) -> list[int]:
        """The widths of Δ, the bits before and after, and the numbers of the shape and the site."""
        sites, moved = self.touched.sites.shape
        numbers = bits_for(len(self.touched.shapes)), bits_for(sites) * self._shares_sites
        return [self.width, moved, moved, *numbers]

    @cached_property
    def _summation(self) -> Summation:
        passing = helpers_needed(self.touched.shapes) + 1
        return Summation(self.touched.groups, len(self.touched.sites), self.width, passing)


def _write(numbers: Ints, register: Ints) -> Table:
    return gates.where(unpack(numbers, len(register)), gates.cx(ACTIVE, register))
