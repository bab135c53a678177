"""Makes the block encoding U = V† B† F B V from any strategy for its middle, B† F B."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Protocol, TypeAlias

import numpy as np

from qasmgen.base.arrays import Ints, bits_for
from qasmgen.construct.circuits.toss import Toss
from qasmgen.construct.methods.encoding import Encoding, Family
from qasmgen.construct.methods.forecast import UNLIMITED, Size
from qasmgen.ir.nodes import Named, Node, Prepare, within
from qasmgen.ir.scratch import Scratch
from qasmgen.model.moves import Moves

Selector: TypeAlias = Callable[[Toss, Ints], Node]
"""Builds B† F B from the toss at one β and its coin qubits."""


class Strategy(Protocol):
    @property
    def least_work(self) -> int: ...

    def size(self, work: int, measures: bool) -> Size:
        """Predicts B† F B on at most `work` work qubits, not counting a toss that reads Δ."""

    def selector(self, sys: Ints, index: Ints, scratch: Scratch, work: int, /) -> Selector:
        """Builds the gates that do not depend on β, for all temperatures to share."""


def families_of(
    name: str, strategy: Strategy, moves: Moves, toss: Toss, betas: Sequence[float]
) -> list[Family]:
    """The strategy with the fewest coins and, if it is cheaper, with one for each digit of Δ."""
    tosses = [[toss.at(beta) for beta in betas]]
    by_digit = [replace(each, digits_to_a_coin=1) for each in tosses[0]]
    if _toss_size(*by_digit).price() < _toss_size(*tosses[0]).price():
        tosses.append(by_digit)
    index_width, size, preparing = bits_for(len(moves)), cache(strategy.size), _prepare_size(moves)
    shared: dict[tuple[Scratch, bytes], tuple[Node, Selector]] = {}

    def build(at_beta: Toss, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
        index, coins = anc[:index_width], anc[index_width:]
        if (key := (scratch, np.append(sys, index).tobytes())) not in shared:
            work = UNLIMITED if scratch.limit is None else scratch.limit
            prepare: Node = Named("prepare", Prepare(index, np.sqrt(moves.weights)))
            shared[key] = prepare, strategy.selector(sys, index, scratch, work)
        prepare, selector = shared[key]
        return within(prepare, Named("select", selector(at_beta, coins)))

    def encoding(at_beta: Toss) -> Encoding:
        rest = preparing + _toss_size(at_beta)
        return Encoding(
            name,
            at_beta.chain.space.width,
            index_width + at_beta.coins,
            partial(build, at_beta),
            error=at_beta.error,
            least_work=strategy.least_work,
            size=lambda work, measures: size(work, measures) + rest,
            is_size_close=True,
        )

    return [tuple(map(encoding, each_beta)) for each_beta in tosses]


def _toss_size(*tosses: Toss) -> Size:
    """Predicts B and B†. A toss with no register is a table, which its strategy has counted."""
    rotations = 2 * sum(toss.rotations for toss in tosses if toss.width)
    return Size(0, 2 * sum(toss.toffolis for toss in tosses if toss.width), rotations, rotations)


def _prepare_size(moves: Moves) -> Size:
    """Predicts V and V†. Equal weights take a rotation for each set bit of κ but one."""
    if (moves.weights == moves.weights[0]).all():
        return Size(rotations=2 * (len(moves).bit_count() - 1))
    return Size(cx=2 << bits_for(len(moves)), rotations=2 << bits_for(len(moves)))
