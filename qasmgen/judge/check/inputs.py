"""Chooses the inputs to try: all of them in a seeded order if they can be listed, or samples.

Samples are drawn a fixed number at a time, so that asking for more never changes the first ones.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from qasmgen.base.arrays import Bits, unpack
from qasmgen.judge.check.oracle.columns import Oracle
from qasmgen.judge.check.sampling import Inputs
from qasmgen.model.enumeration import codes_at
from qasmgen.model.space import Space

_MOST_LISTED = 1 << 20
_WIDEST_LISTED = 62
_FEWEST_WITH_EXTREMES = 1 << 10
_MOST_DRAWN_BITS = 1 << 26
_AT_ONCE = 64


def states(oracle: Oracle, count: int, rng: Generator) -> Inputs:
    space, total = oracle.space, oracle.space.state_count
    special = np.zeros((0, space.width), dtype=np.bool_)
    if total > _FEWEST_WITH_EXTREMES:
        drawn = space.random_states(3, rng)
        uniform = np.array([[False], [True]]).repeat(space.width, axis=1)
        special = np.concatenate([drawn[:1], oracle.extreme_states(drawn[1:]), uniform])
        special = special[space.are_states(special)]
    if total <= _MOST_LISTED and space.width <= _WIDEST_LISTED:
        codes = codes_at(space, rng.permutation(total))
        firsts = list(dict.fromkeys((special @ (1 << np.arange(space.width))).tolist()))
        codes = np.append(np.array(firsts, dtype=np.int64), codes[~np.isin(codes, firsts)])
        return Inputs(total, total, lambda rows: unpack(codes[rows.start : rows.stop], space.width))
    others = _samples(lambda: space.random_states(_AT_ONCE, rng), count, space.width)
    return listed(total, np.concatenate([special, others]))


def non_states(space: Space, count: int, rng: Generator) -> Inputs:
    """Codes that are not states. A sampled one differs from a state in one variable."""
    total = (1 << space.width) - space.state_count

    def near_states() -> Bits:
        codes = space.random_states(_AT_ONCE, rng)
        for code, variable in zip(codes, rng.choice(spoilable, len(codes)), strict=True):
            bits = list(space.bits_of(variable))
            code[bits] ^= unpack(rng.integers(1, 1 << len(bits), 1), len(bits))[0]
            if variable in space.partial_variables:
                unused = rng.integers(space.moduli[variable], 1 << len(bits), 1)
                code[bits] = unpack(unused, len(bits))[0]
        return codes

    spoilable = [*space.partial_variables, *(v for c in space.constraints for v in c.variables)]
    if 1 << space.width <= _MOST_LISTED:
        codes = unpack(rng.permutation(1 << space.width), space.width)
    else:
        codes = _samples(near_states, count, space.width)
    return listed(total, codes[~space.are_states(codes)])


def any_codes(sys: int, anc: int, count: int, rng: Generator) -> Inputs:
    """Random values of `sys` and `anc`. Half have at most one 1 in `anc`, to test 2Π − I."""
    lone_qubits = np.append(-1, rng.permutation(anc))
    codes = _samples(lambda: _coins(sys + anc, rng), count, sys + anc)
    codes[::2, sys:] = np.resize(lone_qubits, len(codes[::2]))[:, None] == np.arange(anc)
    return listed(1 << sys + anc, codes)


def listed(total: int, codes: Bits) -> Inputs:
    """The distinct ones of these codes, in order, out of `total`."""
    packed = np.ascontiguousarray(np.packbits(codes, axis=1))
    firsts = np.unique(packed.view((np.void, packed.shape[1])).ravel(), return_index=True)[1]
    distinct = codes[np.sort(firsts)]
    return Inputs(total, len(distinct), lambda batch: distinct[batch.start : batch.stop])


def _coins(width: int, rng: Generator) -> Bits:
    return rng.integers(2, size=(_AT_ONCE, width), dtype=np.bool_)


def _samples(draw: Callable[[], Bits], count: int, width: int) -> Bits:
    count = max(min(count, _MOST_DRAWN_BITS // width), 4)
    return np.concatenate([draw() for _ in range(0, count, _AT_ONCE)])[:count]
