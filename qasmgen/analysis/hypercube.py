"""I − Q for a chain that flips one bit at a time, without the indices of a sparse matrix."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np

from qasmgen.base.arrays import Floats, sum_by
from qasmgen.base.loops.kernels import Kernel
from qasmgen.model.acceptance import Tabulated
from qasmgen.model.chain import Chain, EnergyChain, RandomScan
from qasmgen.model.enumeration import state_levels
from qasmgen.model.moves import Moves

LEAST_BITS = 18
"""On fewer bits, the products do not repay loading the compiled loop."""
_BITS_IN_CACHE = 11
_SHORTEST_RUN = 32


@dataclass(frozen=True, eq=False)
class Hypercube:
    """The operator I − Q, with its off-diagonal entries grouped by the bit that is flipped."""

    escape: Floats
    """The chance of leaving each state."""
    couplings: Floats
    """Row k has Q's entry for each pair of states that differ in bit k, in ascending order."""

    @classmethod
    def of(cls, chain: Chain) -> "Hypercube | None":
        """The operator, or `None` unless the chain is large and its moves are all single flips."""
        if not isinstance(chain, EnergyChain) or (weights := _flip_weights(chain)) is None:
            return None
        levels = state_levels(chain.space, chain.energy)
        escape, couplings = np.zeros(len(levels)), np.empty((len(weights), len(levels) // 2))
        for bit, weight in enumerate(weights):
            pairs, leaving = levels.reshape(-1, 2, 1 << bit), escape.reshape(-1, 2, 1 << bit)
            rises = chain.energy.in_real_units(pairs[:, 1] - pairs[:, 0])
            up, down = weight * chain.accept_chance(rises), weight * chain.accept_chance(-rises)
            leaving[:, 0] += up
            leaving[:, 1] += down
            couplings[bit] = np.sqrt(up * down).ravel()
        return cls(escape, couplings)

    def decay(self, vector: Floats) -> Floats:
        """(I − Q) v, with half of the states on each of two cores."""
        image, half = np.empty_like(vector), len(vector) // 2
        product = partial(_decay, self.escape, self.couplings, vector, image)
        with ThreadPoolExecutor(1) as thread:
            upper = thread.submit(product, half, 2 * half)
            product(0, half)
            upper.result()
        return image


def _flip_weights(chain: EnergyChain) -> Floats | None:
    space, proposal = chain.space, chain.proposal
    is_cube = set(space.moduli) == {2} and not space.constraints and space.width >= LEAST_BITS
    if not is_cube or isinstance(chain.acceptance, Tabulated):
        return None
    if isinstance(proposal, RandomScan):
        weights = proposal.weights
    elif isinstance(proposal, Moves) and proposal.flipped_bits is not None:
        weights = sum_by(proposal.flipped_bits, proposal.weights, space.width)
    else:
        return None
    return weights if weights.all() else None


@Kernel
def _decay(
    escape: Floats, couplings: Floats, vector: Floats, image: Floats, begin: int, end: int
) -> None:
    """Writes (I − Q) v for the states from `begin` to `end`, a cached block at a time.

    Indices are unsigned, and the high bits go by runs of states, so that the loops vectorise.
    """
    block, one = np.uint64(1 << _BITS_IN_CACHE), np.uint64(1)
    for block_number in range(begin >> _BITS_IN_CACHE, end >> _BITS_IN_CACHE):
        start = np.uint64(block_number) * block
        for at in range(block):
            state = start + np.uint64(at)
            image[state] = escape[state] * vector[state]
        for bit in range(len(couplings)):
            place, row = one << np.uint64(bit), couplings[bit]
            if place < _SHORTEST_RUN:
                for pair in range(start >> one, (start + block) >> one):
                    clear = np.uint64(pair) + (np.uint64(pair) & ~(place - one))
                    image[clear] -= row[pair] * vector[clear + place]
                    image[clear + place] -= row[pair] * vector[clear]
                continue
            run = min(place, block)
            for number in range(block // run):
                first = start + np.uint64(number) * run
                first_pair = (first >> one & ~(place - one)) | (first & place - one)
                for at in range(run):
                    partner = vector[(first ^ place) + np.uint64(at)]
                    image[first + np.uint64(at)] -= row[first_pair + np.uint64(at)] * partner
