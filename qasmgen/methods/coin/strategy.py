"""U = V† B† F B V, from any way to build B† F B."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Generic, TypeVar

import numpy as np

from qasmgen.arrays import Ints, bits_for
from qasmgen.chains.moves import Moves
from qasmgen.circuits.toss import Toss
from qasmgen.ir.nodes import Named, Node, Prepare, within
from qasmgen.ir.scratch import Scratch
from qasmgen.methods.encoding import Encoding, Family, Size

Frame = TypeVar("Frame")


@dataclass(frozen=True, eq=False)
class Strategy(Generic[Frame]):
    name: str
    least_work: int
    size: Callable[[int, bool], Size]
    """Of B† F B, but for the `toss`."""
    frame: Callable[[Ints, Ints, Scratch], Frame]
    """From `sys` and the index, the part that does not depend on β, and so is built once."""
    select: Callable[[Frame, Toss, Ints, Ints], Node]
    """B† F B, from that frame, the toss at one β, the index and the coins."""
    toss: Toss
    has_own_table: bool = False
    """Whether it turns one coin by a table of its own, and takes only the chain from the toss."""

    def families(self, moves: Moves, betas: Sequence[float]) -> list[Family]:
        """With the fewest coins; and with one for each digit of Δ, where that is cheaper."""
        tosses = [[self.toss.at(beta) for beta in betas]]
        if self.toss.is_chained and not self.has_own_table:
            by_digit = [replace(toss, digits_to_a_coin=1) for toss in tosses[0]]
            if _toss_size(*by_digit).price < _toss_size(*tosses[0]).price:
                tosses.append(by_digit)
        index_width, size = bits_for(len(moves)), cache(self.size)
        shared: dict[tuple[Scratch, bytes], tuple[Node, Frame]] = {}

        def build(toss: Toss, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
            index, coins = anc[:index_width], anc[index_width:]
            if (key := (scratch, np.append(sys, index).tobytes())) not in shared:
                prepare: Node = Named("prepare", Prepare(index, np.sqrt(moves.weights)))
                shared[key] = prepare, self.frame(sys, index, scratch)
            prepare, frame = shared[key]
            return within(prepare, Named("select", self.select(frame, toss, index, coins)))

        def encoding(toss: Toss) -> Encoding:
            rest = _prepare_size(moves) + (Size() if self.has_own_table else _toss_size(toss))
            return Encoding(
                self.name,
                toss.chain.space.width,
                index_width + (1 if self.has_own_table else toss.coins),
                partial(build, toss),
                error=0.0 if self.has_own_table else toss.error,
                least_work=self.least_work,
                forecast=lambda work: (size(work, False) + rest).price,
                size=lambda work, measures: size(work, measures) + rest,
            )

        return [tuple(map(encoding, each_beta)) for each_beta in tosses]


def _toss_size(*tosses: Toss) -> Size:
    """Of B and B†."""
    rotations = 2 * sum(toss.rotations for toss in tosses)
    return Size(0, 2 * sum(toss.toffolis for toss in tosses), rotations, rotations)


def _prepare_size(moves: Moves) -> Size:
    """Of V and V†. Equal weights take a rotation for each set bit of κ but one."""
    if (moves.weights == moves.weights[0]).all():
        return Size(rotations=2 * (len(moves).bit_count() - 1))
    return Size(cx=2 << bits_for(len(moves)), rotations=2 << bits_for(len(moves)))
