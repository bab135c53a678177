"""Numbers the bits of `sys` so that a move's diagrams are small, and the same as other moves'.

Nothing here is trusted: any numbering, with any bits negated, stands for every input.
"""

from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import Bits, Ints
from qasmgen.model.energy import Terms


@dataclass(frozen=True, eq=False)
class Numbering:
    """`bits`, each perhaps negated, take the variables that are set aside for this, in order."""

    bits: Ints
    is_negated: Bits


def numbering_for(own: tuple[int, ...], near: list[Terms]) -> Numbering:
    """Numbers the move's own bits, then those of its terms, from the last term to the first.

    A bit is negated so that 1 raises Δ, which makes a sum of equal weights a plain count of ones.
    """
    bits, negations = [np.zeros(0, np.int64)], [np.zeros(0, np.bool_)]
    for terms in near:
        is_negated = np.broadcast_to(~terms.values[:, :, None], terms.bits.shape)
        if terms.supports.shape[1] == 2:
            is_falling = np.asarray(terms.weights < 0, dtype=np.bool_)
            if terms.factors == 2:
                is_own = np.isin(terms.supports, own)
                is_falling ^= (is_own & ~terms.values).any(axis=1)
            else:
                is_falling ^= True
            is_negated = is_negated ^ is_falling[:, None, None]
        bits.append(terms.bits.ravel())
        negations.append(is_negated.ravel())
    listed = np.concatenate([np.array(own, dtype=np.int64), np.concatenate(bits)[::-1]])
    negated = np.append(np.zeros(len(own), np.bool_), np.concatenate(negations)[::-1])
    firsts = np.sort(np.unique(listed, return_index=True)[1])
    return Numbering(listed[firsts], negated[firsts])


def move_of_code(code: int, count: int) -> int:
    """The move that an index selects: unary iteration ignores bits that lead past the last."""
    move = 0
    for place in reversed(range(code.bit_length())):
        if move | 1 << place < count:
            move |= code & 1 << place
    return move
