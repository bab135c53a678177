"""Whether a chain is irreducible, and whether it has period 2."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from qasmgen.base.arrays import Bits, Floats, Ints, unpack
from qasmgen.base.errors import QasmgenError
from qasmgen.model import matrices
from qasmgen.model.acceptance import Tabulated
from qasmgen.model.chain import Chain, EnergyChain, LaydenProposal, MatrixChain, Scan, moves_of
from qasmgen.model.enumeration import has_at_most, state_codes
from qasmgen.model.moves import Add, Flip, Move, Moves, Swap
from qasmgen.model.space import Space
from qasmgen.model.state_moves import are_joined, check_joined
from qasmgen.model.trees import has_two_sides

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Departures: TypeAlias = "csr_array | Floats"
"""Entry [x, y] is the chance of going from state x to another state y."""

MOST_DENSE = 1 << 8
"""Up to this many states, building a dense matrix is quicker than importing SciPy."""
_ROUNDING_OF_A_SUM = 1e-14
_MOST_ELIMINATED = 1 << 24


def class_count(leaving: Departures) -> int:
    """The number of communicating classes, which is 1 for an irreducible chain."""
    return int(_pieces(leaving).max()) + 1


def _pieces(leaving: Departures) -> Ints:
    """For each state, the index of its communicating class.

    Edges are taken as undirected, so an uphill probability that underflowed does not split a class.
    """
    if isinstance(leaving, np.ndarray):
        return _explored(leaving)[0]
    from scipy.sparse.csgraph import connected_components

    return np.asarray(connected_components(leaving, directed=False)[1])


def _explored(leaving: Floats) -> tuple[Ints, Bits]:
    """Each state's class, and the parity of its distance from the first state of that class."""
    links = (leaving > 0) | (leaving.T > 0)
    pieces, sides = np.full(len(links), -1), np.zeros(len(links), np.bool_)
    while (pieces < 0).any():
        front, piece, side = [int(pieces.argmin())], pieces.max() + 1, False
        while front:
            pieces[front], sides[front], side = piece, side, not side
            front = np.flatnonzero(links[front].any(axis=0) & (pieces < 0)).tolist()
    return pieces, sides


def departures(chain: Chain) -> Departures:
    """The transition matrix without its diagonal. It is dense for a small chain, to avoid SciPy."""
    is_small = has_at_most(chain.space, MOST_DENSE)
    return matrices.dense_departures(chain) if is_small else matrices.departures(chain)


def check_connected(chain: Chain) -> None:
    """Refuses a chain that is found to be reducible, and names two states that no moves connect."""
    if not isinstance(chain, EnergyChain) or isinstance(chain.proposal, LaydenProposal | Scan):
        return
    if matrices.obstacle(chain):
        if chain.space.requirements and isinstance(chain.proposal, Moves):
            check_joined(chain.space, chain.proposal)
    elif (pieces := _pieces(departures(chain))).any():
        codes = state_codes(chain.space)[[0, (pieces != 0).argmax()]]
        first, second = map(chain.space.describe, unpack(codes, chain.space.width))
        raise QasmgenError(
            f"the chain is in {pieces.max() + 1:,} pieces, so it has no gap: no moves lead from "
            f"({first}) to ({second})",
            hint="add moves that join them, or use --emit sample --start direct",
        )


def is_periodic(leaving: Departures) -> bool:
    """Whether an irreducible chain has period 2: its graph is bipartite, with no self-loop."""
    if not never_stays(np.asarray(leaving.sum(axis=1), float)):
        return False
    if not isinstance(leaving, np.ndarray):
        return has_two_sides(leaving)
    sides = _explored(leaving)[1]
    return not leaving[sides[:, None] == sides].any()


def never_stays(escape: Floats) -> bool:
    """Whether the chance of leaving is 1 from every state."""
    return bool(escape.min() >= 1 - _ROUNDING_OF_A_SUM)


def conserved_by_moves(chain: Chain) -> str | None:
    """Why the chain is reducible, in words, if the kinds of its moves alone show that it is."""
    space = chain.space
    if (proposal := moves_of(chain)) is None or space.requirements or space.state_count == 1:
        return None
    moves = [move for move in proposal.moves if move.bits]
    touched = {bit for move in moves for bit in move.bits}
    if any(not touched.issuperset(space.bits_of(variable)) for variable in _varying(space)):
        return "some bit is never moved"
    if all(isinstance(move, Swap) for move in moves):
        if any(space.moduli[variable] > 1 for variable in space.free_variables):
            return "swaps keep each value's count"
        if _is_connected_by_swaps(space, moves) is False:
            return "the swaps do not link all the variables of a constraint"
    if _flips_reach_all(space, moves) is False:
        return "the flips keep the parity of some set of bits"
    return None


def irreducible_by_moves(chain: Chain) -> bool | None:
    """Whether the chain is irreducible, judged from its moves at any size. None if undecided."""
    if isinstance(chain, MatrixChain):
        return True
    if isinstance(chain.proposal, Scan):
        return None if chain.space.requirements else True
    if not isinstance(chain.proposal, Moves):
        return None
    if conserved_by_moves(chain):
        return False
    space, moves = chain.space, chain.proposal.moves
    connects: bool | None
    if space.requirements:
        try:
            connects = are_joined(space, chain.proposal)
        except QasmgenError:
            return False
    else:
        connects = _flips_reach_all(space, moves) or _is_connected_by_swaps(space, moves)
    return True if connects and not isinstance(chain.acceptance, Tabulated) else None


def _flips_reach_all(space: Space, moves: Sequence[Move]) -> bool | None:
    """Whether the flips span all bits, modulo 2. None if there are other moves, or too many."""
    flips = [move.bits for move in moves if isinstance(move, Flip)]
    if space.has_unused_codes or len(flips) < len(moves):
        return None
    if len({bits for bits in flips if len(bits) == 1}) == space.width:
        return True
    if len(flips) * space.width > _MOST_ELIMINATED:
        return None
    by_highest_bit: dict[int, int] = {}
    for bits in flips:
        mask = sum(1 << bit for bit in bits)
        while mask and mask.bit_length() in by_highest_bit:
            mask ^= by_highest_bit[mask.bit_length()]
        if mask:
            by_highest_bit[mask.bit_length()] = mask
    return len(by_highest_bit) == space.width


def _is_connected_by_swaps(space: Space, moves: Sequence[Move]) -> bool | None:
    """Whether swaps link each constraint's variables, and each free one to one that takes every
    value by moves of its own. None if some swap is of parts of variables.
    """
    from scipy.cluster.hierarchy import DisjointSet

    variables = {space.bits_of(variable): variable for variable in range(len(space.moduli))}
    linked = DisjointSet(variables.values())
    flipped, strides = set(), defaultdict[tuple[int, ...], int](int)
    for move in moves:
        if isinstance(move, Swap):
            if move.left not in variables or move.right not in variables:
                return None
            linked.merge(variables[move.left], variables[move.right])
        elif isinstance(move, Add):
            strides[move.bits] = math.gcd(strides[move.bits], move.amount, move.modulus)
        elif isinstance(move, Flip) and len(move.bits) == 1:
            flipped.add(move.bits[0])
    roaming = {
        linked[variable]
        for bits, variable in variables.items()
        if flipped.issuperset(bits) or strides[bits] == 1 or space.moduli[variable] == 1
    }
    return all(linked[variable] in roaming for variable in space.free_variables) and all(
        each.state_count == 1 or len({linked[variable] for variable in each.variables}) == 1
        for each in space.constraints
    )


def aperiodic_by_rule(chain: Chain) -> bool | None:
    """True if some move is sometimes rejected, which makes the chain aperiodic. None if unknown."""
    if isinstance(chain, MatrixChain) or chain.space.requirements:
        return None
    named = not isinstance(chain.acceptance, Tabulated)
    always_may_refuse = named and chain.accept_chance(np.zeros(1))[0] < 1
    # Distinct terms can still add up to a constant, so look for two states that differ.
    codes = chain.space.random_states(32, np.random.default_rng(0))
    is_uneven = len(set(chain.energy.levels(codes).tolist())) > 1
    return True if always_may_refuse or (named and chain.beta > 0 and is_uneven) else None


def _varying(space: Space) -> list[int]:
    """The variables that differ between some two states."""
    bound = [v for each in space.constraints if each.state_count > 1 for v in each.variables]
    return [variable for variable in space.free_variables if space.moduli[variable] > 1] + bound
