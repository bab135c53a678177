"""Decides exactly whether a chain is invariant under relabelling all variables' values alike.

Q then commutes with each relabelling. A state that starts symmetric, as the uniform one does, stays
so, and only the gap among symmetric vectors matters to it.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from qasmgen.analysis.invariance import MOST_CELLS, is_invariant, relabelled
from qasmgen.base.arrays import Floats, Ints, bits_for, pack, unpack
from qasmgen.model.chain import Chain, EnergyChain, RandomScan, SystematicScan
from qasmgen.model.energy import Energy
from qasmgen.model.enumeration import state_codes
from qasmgen.model.moves import Flip, Move, Moves, Swap
from qasmgen.model.space import Space

_MOST_COLOURS = 1 << 8


@dataclass(frozen=True)
class Symmetry:
    """The group of all permutations of a variable's `values`, applied to every variable at once."""

    values: int

    @property
    def name(self) -> str:
        return "flip" if self.values == 2 else "colours"

    @property
    def description(self) -> str:
        return "flipping every bit" if self.values == 2 else "relabelling the colours"

    @property
    def generators(self) -> list[Ints]:
        """A cycle of all values and an exchange of two, which give every permutation."""
        cycle = np.roll(np.arange(self.values), -1)
        return [cycle] if self.values == 2 else [cycle, np.r_[1, 0, 2 : self.values]]

    def keeps(self, space: Space, energy: Energy) -> bool:
        """Whether the energy is invariant under the group. Rounding its weights can break this."""
        return all(is_invariant(space, energy, images) for images in self.generators)

    def orbits(self, space: Space) -> Ints:
        """For each state of a small space, the number of its orbit, from 0."""
        codes, count = state_codes(space), len(space.moduli)
        images = [np.searchsorted(codes, relabelled(codes, count, g)) for g in self.generators]
        least, before = np.arange(len(codes)), codes[:0]
        while not np.array_equal(least, before):
            before = least
            for image in images:
                least = np.minimum(least, least[image])
            least = least[least]
        return np.asarray(np.cumsum(least == np.arange(len(codes)))[least] - 1)


def symmetry_of(chain: Chain) -> Symmetry | None:
    """The symmetry of the states, the energy and the moves. `None` unless it was proved."""
    if not isinstance(chain, EnergyChain):
        return None
    if isinstance(chain.proposal, Moves):
        return _symmetry(chain.space, chain.energy, chain.proposal)
    is_scan = isinstance(chain.proposal, RandomScan | SystematicScan)
    return _symmetry(chain.space, chain.energy, None) if is_scan else None


def flips_keep(chain: Chain) -> bool:
    """Whether the state space and the energy have spin-flip symmetry, whatever the moves."""
    found = _symmetry(chain.space, chain.energy, None) if isinstance(chain, EnergyChain) else None
    return found == Symmetry(2)


@lru_cache(maxsize=4)
def _symmetry(space: Space, energy: Energy, moves: Moves | None) -> Symmetry | None:
    if (
        space.requirements
        or len(set(space.moduli)) != 1
        or not 2 <= space.moduli[0] <= _MOST_COLOURS
    ):
        return None
    if not all(each.survives(np.roll(np.arange(each.modulus), 1)) for each in space.constraints):
        return None
    symmetry = Symmetry(space.moduli[0])
    holds = symmetry.keeps(space, energy) and (moves is None or _keeps_moves(symmetry, moves))
    return symmetry if holds else None


def _keeps_moves(symmetry: Symmetry, moves: Moves) -> bool:
    """Whether the moves on each set of variables propose g(y) from g(x) as often as y from x."""
    width = bits_for(symmetry.values)
    by_variables = defaultdict(list)
    for move, weight in zip(moves.moves, moves.weights.tolist(), strict=True):
        if not _commutes_plainly(move, width):
            variables = tuple(sorted({bit // width for bit in move.bits}))
            by_variables[variables].append((move, weight))
    return all(_keeps_local_moves(symmetry, *each) for each in by_variables.items())


def _commutes_plainly(move: Move, width: int) -> bool:
    if width == 1 or not move.bits:
        return isinstance(move, Flip | Swap)
    return isinstance(move, Swap) and all(
        side[0] % width == 0 and side == tuple(range(side[0], side[0] + width))
        for side in (move.left, move.right)
    )


def _keeps_local_moves(
    symmetry: Symmetry, variables: tuple[int, ...], weighted: list[tuple[Move, float]]
) -> bool:
    count, width = len(variables), bits_for(symmetry.values)
    if symmetry.values**count * len(weighted) > MOST_CELLS:
        return False
    codes = state_codes(Space(variables, (symmetry.values,) * count))
    ends = []
    for move, _ in weighted:
        places = [variables.index(bit // width) * width + bit % width for bit in move.bits]
        bits = unpack(codes, count * width)
        bits[:, places] = move.local_image(bits[:, places])
        ends.append(pack(bits))
    steps = np.stack([np.tile(codes, len(ends)), np.concatenate(ends)])
    weights = np.repeat([weight for _, weight in weighted], len(codes))

    def in_order(steps: Ints) -> Floats:
        table = np.vstack([steps, weights])[:, steps[0] != steps[1]]
        return table[:, np.lexsort(table)]

    expected = in_order(steps)
    images = (in_order(relabelled(steps, count, each)) for each in symmetry.generators)
    return all(np.array_equal(each, expected) for each in images)
