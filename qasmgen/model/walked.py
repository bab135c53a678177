"""Rewrites a chain with forbidden states or Hastings' rule into one that the walks can encode.

A move into a forbidden state is rejected by giving that state so high an energy that the amplitude
of entering it is below 1e-20. A chain with Hastings' rule is encoded as its explicit matrix.
"""

import math
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

import numpy as np

from qasmgen.base.errors import QasmgenError
from qasmgen.model import matrices
from qasmgen.model.acceptance import Tabulated
from qasmgen.model.builder import EnergyBuilder
from qasmgen.model.chain import Chain, EnergyChain, ListedProposal, MatrixChain
from qasmgen.model.enumeration import state_codes
from qasmgen.model.rounding import largest_step
from qasmgen.model.violations import violations

_EXPONENT = 94
"""β times the least rise in energy on entering a forbidden state."""


def is_walked_as_it_is(chain: object) -> bool:
    if not isinstance(chain, EnergyChain):
        return True
    return not chain.space.requirements and not isinstance(chain.proposal, ListedProposal)


@lru_cache(maxsize=4)
def walked(chain: Chain) -> Chain:
    """A chain that the walks can encode, on the same codes and with the same Q between states."""
    if not isinstance(chain, EnergyChain) or is_walked_as_it_is(chain):
        return chain
    if isinstance(chain.proposal, ListedProposal):
        return _explicit(chain)
    if isinstance(chain.acceptance, Tabulated):
        raise QasmgenError(
            "qasmgen rejects forbidden states only under Metropolis's or Glauber's rule",
            hint="give --accept metropolis or --accept glauber",
        )
    builder, energy = EnergyBuilder(), chain.energy
    if not chain.beta:
        builder.add_energy(violations(chain.space), _EXPONENT)
        return replace(chain, space=chain.space.relaxed, energy=builder.build(), beta=1.0)
    levels = math.ceil(_EXPONENT / Fraction(chain.beta) / energy.unit) + largest_step(chain)
    builder.add_energy(energy)
    builder.add_energy(violations(chain.space), levels * energy.unit)
    return replace(chain, space=chain.space.relaxed, energy=builder.build())


def _explicit(chain: EnergyChain) -> MatrixChain:
    """The chain as a matrix over all codes, in which a code that is no state stays put."""
    from scipy.sparse import csc_array

    size, codes = 1 << chain.space.width, state_codes(chain.space)
    steps, idle = matrices.transition_matrix(chain).tocoo(), np.setdiff1d(np.arange(size), codes)
    places = tuple(np.append(codes[axis], idle) for axis in (steps.row, steps.col))
    transitions = csc_array(
        (np.append(steps.data, np.ones(len(idle))), (places[0], places[1])), shape=(size, size)
    )
    return MatrixChain(transitions, tuple(range(size)), chain.origin)
