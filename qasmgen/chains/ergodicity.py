"""Whether a chain reaches every state, and whether it swings between two halves of them."""

import math
from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np

from qasmgen.chains.acceptance import Tabulated
from qasmgen.chains.chain import Chain, MatrixChain
from qasmgen.chains.dense import path_sums, spanning_tree
from qasmgen.chains.moves import Add, Flip, Moves, Swap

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
    if leaving.sum(axis=1).min() < 1 - _ROUNDING_OF_A_SUM:
        return False
    parents = spanning_tree(leaving)
    is_odd = path_sums(parents, np.minimum(np.arange(len(parents)), 1.0)) % 2 == 1
    return not np.where(is_odd, leaving @ is_odd, leaving @ ~is_odd).any()


def irreducible_by_moves(chain: Chain) -> bool | None:
    """What the moves alone show, at any size. None where they do not settle it."""
    if isinstance(chain, MatrixChain):
        return True
    if not isinstance(chain.proposal, Moves):
        return None
    space, moves = chain.space, chain.proposal.moves
    touched = {bit for move in moves for bit in move.bits}
    varying = [(space.bits_of(v), modulus) for v, modulus in enumerate(space.moduli) if modulus > 1]
    if any(not touched.issuperset(bits) for bits, _ in varying):
        return False
    if all(isinstance(move, Swap) for move in moves):
        return False
    flipped = {move.bits[0] for move in moves if isinstance(move, Flip) and len(move.bits) == 1}
    strides: dict[tuple[int, ...], int] = defaultdict(int)
    for move in moves:
        if isinstance(move, Add):
            strides[move.bits] = math.gcd(strides[move.bits], move.amount, move.modulus)
    each_roams = all(flipped.issuperset(bits) or strides[bits] == 1 for bits, _ in varying)
    return True if each_roams and not isinstance(chain.acceptance, Tabulated) else None


def aperiodic_by_rule(chain: Chain) -> bool | None:
    """True if some move is sure to be refused now and then. None where that is not known."""
    if isinstance(chain, MatrixChain):
        return None
    named = not isinstance(chain.acceptance, Tabulated)
    always_may_refuse = named and chain.accept_chance(np.zeros(1))[0] < 1
    # Distinct terms can still add up to a constant, so look for two states that differ.
    codes = np.random.default_rng(0).random((32, chain.space.width)) < 0.5
    for variable in chain.space.partial_variables:
        codes[:, chain.space.starts[variable + 1] - 1] = False
    is_uneven = len(set(chain.energy.levels(codes).tolist())) > 1
    return True if always_may_refuse or (named and chain.beta > 0 and is_uneven) else None
