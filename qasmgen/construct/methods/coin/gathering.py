"""What the single-flip strategies share: swapping out the flipped bit, and summing its field."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from qasmgen.base.arrays import Ints
from qasmgen.construct.methods.coin.field import LocalField
from qasmgen.construct.methods.coin.strategy import Selector
from qasmgen.construct.methods.forecast import Size
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table
from qasmgen.ir.nodes import Borrow, Node, labelled, within
from qasmgen.ir.scratch import Scratch


@dataclass(frozen=True, eq=False)
class Gathered:
    """A computation that swaps the chosen move's bit into `bit`, then sums its field in `register`.

    Nothing else that it touches changes before it is uncomputed, so its Toffolis may leave relative
    phases, and it may leave garbage in the work qubits that it holds.
    """

    bit: int
    register: Ints
    stages: tuple[tuple[Ints, Node], ...]
    """The parts of the frame in order, each with the work qubits that are held from there on."""

    @classmethod
    def of(cls, bit: int, register: Ints, *stages: tuple[Ints, Node]) -> "Gathered":
        return cls(bit, register, tuple((held, labelled("field", part)) for held, part in stages))

    def around(self, action: Node) -> Node:
        for held, part in reversed(self.stages):
            action = Borrow(held, within(part, action))
        return action

    def flip_on(self, toss: Node, coin: int) -> Node:
        """Builds B† F B, where B tosses the coin and F flips the bit if the coin accepts."""
        return self.around(within(labelled("toss", toss), gates.cx(coin, self.bit)))


class Gatherer(Protocol):
    """A way to sum the field of a single flip, on at most `work` work qubits."""

    @property
    def field(self) -> LocalField: ...

    @property
    def least_work(self) -> int: ...

    def size(self, work: int, measures: bool) -> Size:
        """Predicts the gates that compute the field and uncompute it."""

    def gather(self, sys: Ints, index: Ints, scratch: Scratch, work: int) -> Gathered: ...


@dataclass(frozen=True, eq=False)
class SingleFlips:
    """The strategy in which Δ is the field, or minus the field where the bit is 1."""

    flips: Gatherer

    @property
    def least_work(self) -> int:
        return self.flips.least_work

    def size(self, work: int, measures: bool) -> Size:
        return self.flips.size(work, measures)

    def selector(self, sys: Ints, index: Ints, scratch: Scratch, work: int) -> Selector:
        frame = self.flips.gather(sys, index, scratch, work)
        return lambda toss, coins: frame.flip_on(
            toss.circuit(frame.register, coins, frame.bit), int(coins[-1])
        )


def swap_out(controls: ArrayLike, bits: Ints, target: ArrayLike) -> Table:
    return gates.gate(Op.RCSWAP, controls, bits, target)


def parity_onto_first(qubits: Ints) -> Table:
    """XORs the other qubits of each row into its first. Rows may end in `NO_QUBIT` gaps."""
    return gates.where(qubits[:, 1:] >= 0, gates.cx(qubits[:, 1:], qubits[:, :1]))


def qubits_at(register: Ints, places: Ints) -> Ints:
    """Looks up `register[places]`, and keeps the `NO_QUBIT` gaps."""
    return np.where(places < 0, places, register[places])
