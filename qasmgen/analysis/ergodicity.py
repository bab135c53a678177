"""Whether a chain reaches every state, and whether it swings between two halves of them."""

import math
from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np

from qasmgen.chains.acceptance import Tabulated
from qasmgen.chains.chain import Chain, MatrixChain, moves_of
from qasmgen.chains.moves import Add, Flip, Moves, Swap
from qasmgen.chains.space import Space
from qasmgen.chains.trees import has_two_sides

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_ROUNDING_OF_A_SUM = 1e-14


def class_count(leaving: "csr_array") -> int:
    """How many sets of states the chain cannot leave.

    A reversible chain can undo each step, so an uphill chance that underflowed is not missed.
    """
    from scipy.sparse.csgraph import connected_components

    return int(connected_components(leaving, directed=False)[0])


def is_periodic(leaving: "csr_array") -> bool:
    """For a chain of one class: it never stays, and every step crosses between two sides."""
    return bool(leaving.sum(axis=1).min() >= 1 - _ROUNDING_OF_A_SUM) and has_two_sides(leaving)


def conserved_by_moves(chain: Chain) -> str | None:
    """In words, why the moves plainly cannot reach every state, if they cannot."""
    if (proposal := moves_of(chain)) is None or chain.space.state_count == 1:
        return None
    touched = {bit for move in proposal.moves for bit in move.bits}
    if any(not touched.issuperset(bits) for bits in _varying(chain.space)):
        return "some bit is never moved"
    if all(isinstance(move, Swap) or not move.bits for move in proposal.moves):
        return "swaps keep each value's count"
    return None


def irreducible_by_moves(chain: Chain) -> bool | None:
    """What the moves alone show, at any size. None where they do not settle it."""
    if isinstance(chain, MatrixChain):
        return True
    if not isinstance(chain.proposal, Moves):
        return None
    if conserved_by_moves(chain):
        return False
    moves = chain.proposal.moves
    flipped = {move.bits[0] for move in moves if isinstance(move, Flip) and len(move.bits) == 1}
    strides: dict[tuple[int, ...], int] = defaultdict(int)
    for move in moves:
        if isinstance(move, Add):
            strides[move.bits] = math.gcd(strides[move.bits], move.amount, move.modulus)
    each_roams = all(
        flipped.issuperset(bits) or strides[bits] == 1 for bits in _varying(chain.space)
    )
    return True if each_roams and not isinstance(chain.acceptance, Tabulated) else None


def aperiodic_by_rule(chain: Chain) -> bool | None:
    """True if some move is sure to be refused now and then. None where that is not known."""
    if isinstance(chain, MatrixChain):
        return None
    named = not isinstance(chain.acceptance, Tabulated)
    always_may_refuse = named and chain.accept_chance(np.zeros(1))[0] < 1
    # Distinct terms can still add up to a constant, so look for two states that differ.
    codes = chain.space.random_states(32, np.random.default_rng(0))
    is_uneven = len(set(chain.energy.levels(codes).tolist())) > 1
    return True if always_may_refuse or (named and chain.beta > 0 and is_uneven) else None


def _varying(space: Space) -> list[tuple[int, ...]]:
    """The bits of each variable that has more than one value."""
    return [space.bits_of(v) for v, modulus in enumerate(space.moduli) if modulus > 1]
