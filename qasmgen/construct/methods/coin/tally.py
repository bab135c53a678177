"""The `tally` strategy: the energy step of any move, as the whole energy after less that before.

This takes the fewest qubits. The move is made to find its step, so accepting it only trades the
roles of the two states.
"""

from dataclasses import dataclass
from functools import cache

from qasmgen.base.arrays import Ints, bits_for
from qasmgen.construct.circuits.arithmetic import negate
from qasmgen.construct.circuits.energy import (
    add_levels,
    adding_toffolis,
    flags_wanted,
    least_adder_work,
)
from qasmgen.construct.circuits.increment import carries_wanted, increment_toffolis
from qasmgen.construct.circuits.moves import (
    apply_moves,
    helpers_needed,
    invert_index,
    moving_toffolis,
)
from qasmgen.construct.circuits.toss import Toss
from qasmgen.construct.methods.coin.strategy import Selector
from qasmgen.construct.methods.forecast import Size, select_toffolis
from qasmgen.ir.nodes import ACTIVE, Adjoint, Borrow, Node, gated, labelled, seq, within
from qasmgen.ir.scratch import Scratch
from qasmgen.model.energy import Energy
from qasmgen.model.moves import Moves


@dataclass(frozen=True, eq=False)
class WholeEnergy:
    energy: Energy
    moves: Moves
    width: int
    """The width of the register for Δ."""

    @property
    def least_work(self) -> int:
        adding = least_adder_work(self.energy, self.width)
        return self.width + max(adding, helpers_needed(self.moves) + 1)

    def size(self, work: int, measures: bool) -> Size:
        free, flags, helpers = (
            work - self.width,
            flags_wanted(self.energy),
            helpers_needed(self.moves),
        )
        adding = adding_toffolis(self.energy, self.width, free - flags, measures)
        moving = moving_toffolis(self.moves) + select_toffolis(
            len(self.moves), free - helpers, measures
        )
        wanted = max(flags + carries_wanted(self.width), helpers + bits_for(len(self.moves)))
        toffolis = 4 * adding + 3 * moving + increment_toffolis(self.width, free, measures)
        carrying = min(max(free - flags, 0), self.width)
        cx = 4 * self.energy.term_count * (1 + carrying) + 3 * len(self.moves)
        return Size(self.width + min(wanted, free), toffolis, cx)

    def selector(self, sys: Ints, index: Ints, scratch: Scratch, _work: int) -> Selector:
        moves, step = self.moves, scratch.take(self.width)
        add = labelled("add_energy", add_levels(self.energy, sys, step, scratch))
        frame = seq(Adjoint(add), labelled("move", apply_moves(moves, index, sys, scratch)), add)
        carries = scratch.take_up_to(carries_wanted(len(step)), beside=len(step))

        @cache
        def accept(coin: int) -> Node:
            negation = Borrow(carries, gated(coin, negate(step, ACTIVE, carries)))
            moving = apply_moves(moves, index, sys, scratch, coin)
            return labelled("accept", seq(invert_index(moves, index, coin), moving, negation))

        def at_beta(toss: Toss, coins: Ints) -> Node:
            tossed = within(labelled("toss", toss.circuit(step, coins)), accept(int(coins[-1])))
            return Borrow(step, within(frame, tossed))

        return at_beta
