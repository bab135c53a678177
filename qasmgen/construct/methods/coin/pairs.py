"""The `pairs` strategies: the energy step of an exchange of two bits, from their local fields.

With both bits at 0, let h_i and h_j be their fields. To move a 1 from j to i changes the level by
h_i − h_j, whatever the energy. So any strategy for single flips serves, and n² / 2 exchanges need
only the terms of n bits. Where the two bits are equal the move does nothing, accepted or not.
"""

from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import Ints, bits_for, unpack
from qasmgen.construct.circuits.arithmetic import add_register
from qasmgen.construct.circuits.toss import Toss
from qasmgen.construct.methods.coin.gathering import Gatherer, swap_out
from qasmgen.construct.methods.coin.strategy import Selector
from qasmgen.construct.methods.forecast import Size, select_toffolis
from qasmgen.ir import gates
from qasmgen.ir.gates import Op
from qasmgen.ir.nodes import ACTIVE, Borrow, Node, labelled, select, seq, within
from qasmgen.ir.scratch import Scratch
from qasmgen.model.moves import Moves, Swap


def exchanges_bits(moves: Moves) -> bool:
    return all(isinstance(move, Swap) and len(move.bits) == 2 for move in moves.moves)


@dataclass(frozen=True, eq=False)
class Pairs:
    moves: Moves
    flips: Gatherer
    """Computes the local field of any one bit."""

    @property
    def least_work(self) -> int:
        return self._held + self.flips.least_work + 1

    def size(self, work: int, measures: bool) -> Size:
        field, one = self.flips.field, self.flips.size(work - self._held - 1, measures)
        naming = select_toffolis(len(self.moves), work - self._held, measures)
        swapping = len(field) + select_toffolis(len(field), work - self._held, measures)
        own = 2 * (naming + 2 * swapping + 2 * field.width)
        return Size(
            self._held + max(one.work + 1, min(bits_for(len(self.moves)), work - self._held)),
            3 * one.toffolis + own,
            3 * one.cx + own + 2 * len(self.moves) * bits_for(len(field)),
        )

    def selector(self, sys: Ints, index: Ints, scratch: Scratch, work: int) -> Selector:
        held, moves, bits = (
            scratch.take(self._held),
            np.arange(len(self.moves)),
            np.arange(len(sys)),
        )
        pair, step, numbers = np.split(held, [2, 3 + self.flips.field.width])
        numbers = numbers.reshape(2, -1)
        digits = unpack(np.array([move.bits for move in self.moves.moves]), numbers.shape[1])
        naming = select(index, len(moves), (moves, gates.where(digits, gates.cx(ACTIVE, numbers))))
        swaps = (
            select(number, len(sys), (bits, swap_out(ACTIVE, sys, bit)))
            for number, bit in zip(numbers, pair.tolist(), strict=True)
        )
        first, second = (self.flips.gather(sys, n, scratch, work - len(held) - 1) for n in numbers)

        # Inverting the sign bits makes both fields unsigned, and a − b = NOT(NOT a + b).
        copy = seq(gates.cx(first.register, step[:-1]), gates.x(np.delete(step, -2)))
        opening = labelled("pair", seq(naming, *swaps, first.around(copy)))
        zero = scratch.take(1)
        adding = add_register(second.register, int(zero[0]), step, zero[:0], zero[:0])
        subtraction = seq(within(gates.x(second.register[-1]), adding), gates.x(step))
        difference = labelled("difference", Borrow(zero, subtraction))

        def at_beta(toss: Toss, coins: Ints) -> Node:
            turn = labelled("toss", toss.circuit(step, coins, int(pair[0])))
            tossed = within(turn, gates.gate(Op.CSWAP, coins[-1], *pair))
            return Borrow(held, within(opening, second.around(within(difference, tossed))))

        return at_beta

    @property
    def _held(self) -> int:
        """The work qubits for the two bits, their numbers, and the difference of their fields."""
        return 2 + 2 * bits_for(len(self.flips.field)) + self.flips.field.width + 1
