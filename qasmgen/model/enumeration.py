"""Lists the states of a small space in ascending order of their codes, with their energies."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from qasmgen.base.arrays import Exact, Ints, unpack
from qasmgen.base.errors import QasmgenError
from qasmgen.model.energy import Energy
from qasmgen.model.space import Space

_STATES_AT_ONCE = 1 << 16
_WIDEST_CODE = 62
_MOST_SORTED = 1 << 22
_MOST_MULTIPLIED = 1 << 12


def log2_states(space: Space) -> float:
    if space.requirements:
        return math.log2(space.state_count)
    counts = [space.moduli[variable] for variable in space.free_variables]
    return math.fsum(map(math.log2, counts + [each.state_count for each in space.constraints]))


def has_at_most(space: Space, states: int) -> bool:
    """Whether there are at most this many states, and they can be listed as int64 codes."""
    if space.width > _WIDEST_CODE or space.known_state_count is None:
        return False
    return space.state_count <= (min(states, _MOST_SORTED) if space.requirements else states)


def why_unlisted(space: Space, states: int) -> str | None:
    """Why `has_at_most` is false, as a clause for a message, or None. `states` is a power of 2."""
    if has_at_most(space, states):
        return None
    if space.known_state_count is None:
        return "its allowed states are too hard to list"
    if space.state_count <= states and space.width > _WIDEST_CODE:
        return f"its states take more than {_WIDEST_CODE} bits"
    return f"it has more than 2^{states.bit_length() - 1} states"


def state_codes(space: Space, start: int = 0, stop: int | None = None) -> Ints:
    """The codes of the states numbered from `start` up to `stop`."""
    ranks = np.arange(start, space.state_count if stop is None else min(stop, space.state_count))
    return codes_at(space, ranks)


def codes_at(space: Space, ranks: Ints) -> Ints:
    """The code of each state, given its place among the states in ascending order."""
    if not space.has_unused_codes:
        return ranks
    return _allowed_codes(space)[ranks] if space.requirements else _untied_codes(space, ranks)


def _untied_codes(space: Space, ranks: Ints) -> Ints:
    """The codes of the states at these ranks, with each variable that is tied left at 0."""
    constraints = {constraint.variables.start: constraint for constraint in space.constraints}
    codes = np.zeros_like(ranks)
    for variable in sorted({*space.free_variables, *constraints} - {*space.tied_variables}):
        if constraint := constraints.get(variable):
            ranks, places = np.divmod(ranks, constraint.state_count)
            part = constraint.codes_at(places)
        else:
            ranks, part = np.divmod(ranks, space.moduli[variable])
        codes |= part << space.starts[variable]
    return codes


@lru_cache(maxsize=1)
def _allowed_codes(space: Space) -> Ints:
    if space.solutions is None or not has_at_most(space, _MOST_SORTED):
        raise QasmgenError(
            "qasmgen would have to list the allowed states, and its limit is 2^22 of up to 62 bits",
            hint="use a smaller model, or fix some variables with --given",
        )
    tied = space.solutions @ (1 << space.tied_bits)
    others = _untied_codes(space, np.arange(space.state_count // max(len(tied), 1)))
    return np.sort(tied[:, None] | others, axis=None)


def level_batches(space: Space, energy: Energy) -> Iterator[tuple[Ints, Exact]]:
    """Yields the codes of all states and their energy levels, a batch at a time."""
    for start in range(0, space.state_count, _STATES_AT_ONCE):
        codes = state_codes(space, start, start + _STATES_AT_ONCE)
        yield codes, energy.levels(unpack(codes, space.width))


@lru_cache(maxsize=1)
def state_levels(space: Space, energy: Energy) -> Exact:
    """The energy level of every state. The array is cached, and so is read-only."""
    levels = None if space.has_unused_codes else _levels_by_halves(space.width, energy)
    if levels is None:
        levels = np.concatenate([levels for _, levels in level_batches(space, energy)])
    levels.flags.writeable = False
    return levels


def _levels_by_halves(width: int, energy: Energy) -> Ints | None:
    """The level of every code as one matrix product, if each term is a conjunction of literals.

    Such a term holds exactly when its literals in both the high and the low half of the bits do.
    """
    groups = energy.groups
    is_exact = sum(int(abs(terms.weights).max()) * len(terms) for terms in groups) < 1 << 53
    is_plain = all(terms.parity_length == 1 for terms in groups)
    if not (is_exact and is_plain and 0 < energy.term_count <= _MOST_MULTIPLIED):
        return None
    masks = np.concatenate([(1 << terms.supports).sum(axis=1) for terms in groups])
    wanted = np.concatenate([(terms.values << terms.supports).sum(axis=1) for terms in groups])
    weights = np.concatenate([terms.weights for terms in groups]).astype(float)
    low = np.arange(1 << width // 2)
    high = np.arange(1 << width - width // 2) * len(low)
    on_high, on_low = ((half[:, None] ^ wanted) & masks & half[-1] == 0 for half in (high, low))
    return np.asarray((on_high * weights) @ on_low.T.astype(float), np.int64).ravel()
