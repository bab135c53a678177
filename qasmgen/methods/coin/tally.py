"""The step of any move, as the whole level after it less the whole level before."""

import numpy as np

from qasmgen.arrays import Ints, bits_for
from qasmgen.chains.energy import Energy
from qasmgen.chains.moves import Moves
from qasmgen.circuits.arithmetic import negate
from qasmgen.circuits.energy import add_levels, flags_wanted, least_adder_work
from qasmgen.circuits.increment import carries_wanted, increment_toffolis
from qasmgen.circuits.moves import apply_moves, gates_in, helpers_needed, invert_index
from qasmgen.circuits.toss import Toss
from qasmgen.ir.nodes import Adjoint, Borrow, Named, Node, seq, within
from qasmgen.ir.scratch import Scratch
from qasmgen.methods.encoding import Size
from qasmgen.methods.forecast import select_toffolis


def least_work(energy: Energy, moves: Moves, width: int) -> int:
    return width + max(least_adder_work(energy, width), helpers_needed(moves) + 1)


def size(energy: Energy, moves: Moves, width: int, work: int, measures: bool) -> Size:
    adder = increment_toffolis(width, work - width - flags_wanted(energy), measures)
    toffolis = cx = 0.0
    for terms in energy.groups:
        # A weight of b bits has about b / 3 signed digits, which are half as wide on average.
        digits = 1 + int(np.abs(terms.weights).max() - 1).bit_length() / 5
        toffolis += len(terms) * (2 * (terms.factors - 1) + digits * adder)
        cx += len(terms) * digits * width
    flags = work - width - helpers_needed(moves)
    moving = gates_in(moves) + select_toffolis(len(moves), flags, measures)
    wanted = max(
        flags_wanted(energy) + carries_wanted(width), helpers_needed(moves) + bits_for(len(moves))
    )
    return Size(min(width + wanted, work), 4 * toffolis + 3 * moving, 4 * cx)


class Tally:
    """The frame leaves the move made. To accept is to trade the roles of the two states."""

    def __init__(
        self, energy: Energy, moves: Moves, width: int, sys: Ints, index: Ints, scratch: Scratch
    ) -> None:
        self._moves, self._sys, self._index, self._scratch = moves, sys, index, scratch
        self._step = scratch.take(width)
        add = Named("add_energy", add_levels(energy, sys, self._step, scratch))
        self._frame = seq(Adjoint(add), Named("move", apply_moves(moves, index, sys, scratch)), add)

    def select(self, toss: Toss, coins: Ints) -> Node:
        coin, step = int(coins[-1]), self._step
        carries = self._scratch.take_up_to(carries_wanted(len(step)), beside=len(step))
        accept = seq(
            invert_index(self._moves, self._index, coin),
            apply_moves(self._moves, self._index, self._sys, self._scratch, coin),
            Borrow(carries, seq(negate(step, coin, carries))),
        )
        tossed = within(Named("toss", toss.circuit(step, coins)), accept)
        return Borrow(step, within(self._frame, tossed))
