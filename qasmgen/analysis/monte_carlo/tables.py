"""An energy and its moves as flat arrays, which the compiled loop can read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qasmgen.base.arrays import Floats, Ints, unpack
from qasmgen.model.acceptance import Acceptance, Glauber, Tabulated
from qasmgen.model.chain import EnergyChain, RandomScan, SystematicScan
from qasmgen.model.energy import Energy, Terms
from qasmgen.model.moves import Add, Flip, Move, Moves, Swap
from qasmgen.model.space import Space

Indices = NDArray[np.uint32]
"""Unsigned, so that compiled code need not test for a negative index."""

FLIP_ONE, FLIP, SWAP, ADD, PERMUTE, REDRAW, ADD_ANY, SWAP_ANY = range(8)
_GLAUBER = Glauber()


class EnergyTable(NamedTuple):
    """Terms on one or two bits are held as couplings, so that their change is known at once.

    Each longer term has a word that is 0 when it holds. Setting bit b changes that word to
    (word XOR toggle) + increment, for each entry of b.
    """

    fields_at_zero: Floats
    coupling_starts: Indices
    neighbours: Indices
    couplings: Floats
    words_at_zero: Ints
    entry_starts: Indices
    terms: Indices
    toggles: Ints
    increments: Ints
    weights: Floats


class MoveTable(NamedTuple):
    """Move k has the kind `kinds[k]`, and acts on `bits[starts[k] : starts[k + 1]]`.

    Its two `numbers` are an amount and a modulus; for `PERMUTE`, where its `images` start; and for
    `SWAP_ANY`, the first bit and the number of the variables that it may swap with.
    """

    kinds: NDArray[np.uint8]
    starts: Indices
    bits: Indices
    numbers: Ints
    images: Ints
    in_order: bool
    cumulative_weights: Floats
    """This is empty if the moves' weights are equal."""
    is_glauber: bool
    custom_midpoints: Floats
    custom_chances: Floats
    """The user's own acceptance chances. This is empty for a named rule."""

    @property
    def tries_a_step(self) -> int:
        return len(self.kinds) if self.in_order else 1


_Row = tuple[int, tuple[int, ...], int, int]
"""A kind of move, its bits and its two numbers."""


def energy_table(energy: Energy, width: int) -> EnergyTable:
    from scipy.sparse import csr_array

    fields, couplings = np.zeros(width), csr_array((width, width))
    for group in (group for group in energy.groups if group.supports.shape[1] <= 2):
        at_00, at_10, at_01, at_11 = _values_on_two_bits(group)
        first, last = group.supports[:, 0], group.supports[:, -1]
        fields += np.bincount(first, at_10 - at_00, width) + np.bincount(last, at_01 - at_00, width)
        pairs = csr_array((at_11 - at_10 - at_01 + at_00, (first, last)), shape=(width, width))
        couplings = couplings + pairs + pairs.T
    starts, neighbours = couplings.indptr.astype(np.uint32), couplings.indices.astype(np.uint32)
    longer = [group for group in energy.groups if group.supports.shape[1] > 2]
    return EnergyTable(fields, starts, neighbours, couplings.data, *_long_terms(longer, width))


def _values_on_two_bits(group: Terms) -> Floats:
    local = unpack(np.arange(4), 2)[:, : group.supports.shape[1]]
    parities = np.logical_xor.reduce(local.reshape(4, 1, *group.bits.shape[1:]), axis=3)
    return np.asarray((parities == group.values).all(axis=2) * group.weights.astype(np.float64))


def _long_terms(
    groups: list[Terms], width: int
) -> tuple[Ints, Indices, Indices, Ints, Ints, Floats]:
    """Tabulates the longer terms. A word counts unmet literals, or flags unmet parities."""
    none = np.zeros(0, np.int64)
    words, entries, count = [none], [(none, none, none, none, np.zeros(0))], 0
    for group in groups:
        size, is_cube = group.supports.shape[1], group.parity_length == 1
        places = np.zeros(group.factors, np.int64) if is_cube else 1 << np.arange(group.factors)
        words.append(group.values.sum(axis=1) if is_cube else group.values @ places)
        toggles = np.tile(np.repeat(places, group.parity_length), len(group))
        increments = np.where(group.values.ravel(), -1, 1) if is_cube else 0 * toggles
        terms = np.repeat(count + np.arange(len(group)), size)
        weights = np.repeat(group.weights.astype(np.float64), size)
        entries.append((group.supports.ravel(), terms, toggles, increments, weights))
        count += len(group)
    bits, *columns = (np.concatenate(column) for column in zip(*entries, strict=True))
    order = np.argsort(bits, kind="stable")
    starts = np.searchsorted(bits[order], np.arange(width + 1)).astype(np.uint32)
    terms, toggles, increments, weights = (column[order] for column in columns)
    return np.concatenate(words), starts, terms.astype(np.uint32), toggles, increments, weights


def own_moves(chain: EnergyChain) -> MoveTable | None:
    """The table of the chain's moves and rule, without laziness. `None` for a quantum proposal."""
    proposal, space = chain.proposal, chain.space
    if isinstance(proposal, Moves):
        images: list[int] = []
        rows = [_row(move, images) for move in proposal.moves]
        return _table(rows, proposal.weights, chain.acceptance, images)
    if isinstance(proposal, RandomScan):
        rows = [_one_variable(space, variable, REDRAW) for variable in range(len(space.moduli))]
        return _table(rows, proposal.weights)
    if isinstance(proposal, SystematicScan):
        classes = (*proposal.classes, *proposal.classes[-2::-1])
        return _table([_one_variable(space, v, REDRAW) for each in classes for v in each])
    return None


def sweep_moves(space: Space, rule: Acceptance = _GLAUBER) -> MoveTable:
    """Moves that try each variable in turn. They reach every state, even if the chain's do not."""
    rows = [_one_variable(space, variable, ADD_ANY) for variable in space.free_variables]
    for constraint in space.constraints:
        first, variables = space.bits_under(constraint).start, constraint.variables
        rows += [(SWAP_ANY, space.bits_of(each), first, len(variables)) for each in variables]
    return _table(rows, rule=rule)


def _one_variable(space: Space, variable: int, kind: int) -> _Row:
    modulus = space.moduli[variable]
    return FLIP_ONE if modulus == 2 else kind, space.bits_of(variable), 0, modulus


def _row(move: Move, images: list[int]) -> _Row:
    """The row that describes a move. A permutation's table is appended to `images`."""
    if isinstance(move, Flip):
        return FLIP_ONE if len(move.bits) == 1 else FLIP, move.bits, 0, 0
    if isinstance(move, Swap):
        return SWAP, move.bits, 0, 0
    if isinstance(move, Add):
        return ADD, move.bits, move.amount, move.modulus
    images += move.images
    return PERMUTE, move.bits, len(images) - len(move.images), 0


def _table(
    rows: list[_Row],
    weights: Floats | None = None,
    rule: Acceptance = _GLAUBER,
    images: Sequence[int] = (),
) -> MoveTable:
    """Packs the rows into a table. With no `weights`, the moves are made in order."""
    none = np.zeros(0)
    return MoveTable(
        kinds=np.array([row[0] for row in rows], np.uint8),
        starts=np.cumsum([0, *(len(row[1]) for row in rows)], dtype=np.uint32),
        bits=np.array([bit for row in rows for bit in row[1]], np.uint32),
        numbers=np.array([row[2:] for row in rows], np.int64).reshape(-1, 2),
        images=np.array(images, np.int64),
        in_order=weights is None,
        cumulative_weights=none if weights is None or not np.ptp(weights) else weights.cumsum(),
        is_glauber=isinstance(rule, Glauber),
        custom_midpoints=(rule.steps[1:] + rule.steps[:-1]) / 2
        if isinstance(rule, Tabulated)
        else none,
        custom_chances=np.array(rule.chances, np.float64) if isinstance(rule, Tabulated) else none,
    )
