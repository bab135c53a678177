"""Lists the states of a small space in ascending order of their codes, with their energies."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from qasmgen.arrays import Exact, Ints, unpack
from qasmgen.chains.energy import Energy
from qasmgen.chains.space import Space

_STATES_AT_ONCE = 1 << 16
_WIDEST_CODE = 62


def log2_states(space: Space) -> float:
    return math.fsum(map(math.log2, space.moduli))


def has_at_most(space: Space, states: int) -> bool:
    """Never multiplies out the states of a large space."""
    return space.width <= _WIDEST_CODE and space.state_count <= states


def state_codes(space: Space, start: int = 0, stop: int | None = None) -> Ints:
    """The codes of the states numbered from `start` up to `stop`."""
    ranks = np.arange(start, space.state_count if stop is None else min(stop, space.state_count))
    if not space.partial_variables:
        return ranks
    codes = np.zeros_like(ranks)
    for modulus, first_bit in zip(space.moduli, space.starts, strict=False):
        ranks, values = np.divmod(ranks, modulus)
        codes |= values << first_bit
    return codes


def level_batches(space: Space, energy: Energy) -> Iterator[tuple[Ints, Exact]]:
    """Codes and their levels, a batch at a time, until every state has come."""
    for start in range(0, space.state_count, _STATES_AT_ONCE):
        codes = state_codes(space, start, start + _STATES_AT_ONCE)
        yield codes, energy.levels(unpack(codes, space.width))


@lru_cache(maxsize=1)
def state_levels(space: Space, energy: Energy) -> Exact:
    """Read-only, since the last model's are kept: each matrix and each β asks for them again."""
    levels = np.concatenate([levels for _, levels in level_batches(space, energy)])
    levels.flags.writeable = False
    return levels
