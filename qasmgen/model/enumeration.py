"""Lists the states of a small space in ascending order of their codes, with their energies."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from qasmgen.base.arrays import Exact, Ints, unpack
from qasmgen.model.energy import Energy
from qasmgen.model.space import Constraint, FixedOnes, Space

_STATES_AT_ONCE = 1 << 16
_WIDEST_CODE = 62


def log2_states(space: Space) -> float:
    counts = [space.moduli[variable] for variable in space.free_variables]
    return math.fsum(map(math.log2, counts + [each.state_count for each in space.constraints]))


def has_at_most(space: Space, states: int) -> bool:
    """Whether there are at most this many states, and their codes fit in an int64."""
    return space.width <= _WIDEST_CODE and space.state_count <= states


def state_codes(space: Space, start: int = 0, stop: int | None = None) -> Ints:
    """The codes of the states numbered from `start` up to `stop`."""
    ranks = np.arange(start, space.state_count if stop is None else min(stop, space.state_count))
    return codes_at(space, ranks)


def codes_at(space: Space, ranks: Ints) -> Ints:
    """The code of each state, given its place among the states in ascending order."""
    if not space.has_unused_codes:
        return ranks
    constraints = {constraint.variables.start: constraint for constraint in space.constraints}
    codes = np.zeros_like(ranks)
    for variable in sorted([*space.free_variables, *constraints]):
        if constraint := constraints.get(variable):
            ranks, places = np.divmod(ranks, constraint.state_count)
            part = _constrained_codes(constraint, places, len(space.bits_of(variable)))
        else:
            ranks, part = np.divmod(ranks, space.moduli[variable])
        codes |= part << space.starts[variable]
    return codes


def _constrained_codes(constraint: Constraint, ranks: Ints, width: int) -> Ints:
    """Chooses the highest variable first, since it decides the order of the codes."""
    size, codes = len(constraint.variables), np.zeros_like(ranks)
    if isinstance(constraint, FixedOnes):
        ones_left = np.full(len(ranks), constraint.ones)
        for bit in reversed(range(size)):
            ways_with_zero = np.array([math.comb(bit, k) for k in range(size + 1)])[ones_left]
            is_set = ranks >= ways_with_zero
            ranks, ones_left = ranks - is_set * ways_with_zero, ones_left - is_set
            codes |= is_set.astype(np.int64) << bit
        return codes
    # A Lehmer code: each digit is a value's place among the values of the variables up to it.
    values = np.zeros((size, len(ranks)), dtype=np.int64)
    for variable in range(size):
        ranks, values[variable] = np.divmod(ranks, variable + 1)
        values[:variable] += values[:variable] >= values[variable]
    return np.asarray((values << width * np.arange(size)[:, None]).sum(axis=0))


def level_batches(space: Space, energy: Energy) -> Iterator[tuple[Ints, Exact]]:
    """Codes and their levels, a batch at a time, until every state has come."""
    for start in range(0, space.state_count, _STATES_AT_ONCE):
        codes = state_codes(space, start, start + _STATES_AT_ONCE)
        yield codes, energy.levels(unpack(codes, space.width))


@lru_cache(maxsize=1)
def state_levels(space: Space, energy: Energy) -> Exact:
    """Every state's level. Cached, since each matrix and each β needs it, and so read-only."""
    levels = np.concatenate([levels for _, levels in level_batches(space, energy)])
    levels.flags.writeable = False
    return levels
