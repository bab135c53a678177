"""Which inputs to try: all of them in a seeded order where they can be listed, or else samples."""

import numpy as np
from numpy.random import Generator

from qasmgen.arrays import Bits, Ints, unpack
from qasmgen.chains.space import Space
from qasmgen.check.oracle.columns import Oracle
from qasmgen.check.sampling import Inputs

_MOST_LISTED = 1 << 20
_FEWEST_WITH_EXTREMES = 1 << 10
_MOST_DRAWN_BITS = 1 << 26


def states(oracle: Oracle, count: int, rng: Generator) -> Inputs:
    space = oracle.space
    if space.state_count <= _FEWEST_WITH_EXTREMES:
        return _listed(space, rng.permutation(space.state_count))
    drawn = _random_states(space, count + 2, rng)
    uniform = np.array([[False], [True]]).repeat(space.width, axis=1)
    special = np.concatenate([drawn[:1], oracle.extreme_states(drawn[1:3]), uniform])
    special = special[space.are_states(special)]
    if space.state_count > _MOST_LISTED:
        return _drawn(space.state_count, np.concatenate([special, drawn[3:]]))
    digits = [space.values_of(variable, special) for variable in range(len(space.moduli))]
    places = np.cumprod([1, *space.moduli[:-1]])
    firsts = np.array(list(dict.fromkeys((places @ np.array(digits)).tolist())))
    others = rng.permutation(space.state_count)
    return _listed(space, np.concatenate([firsts, others[~np.isin(others, firsts)]]))


def non_states(space: Space, count: int, rng: Generator) -> Inputs:
    """A sample has one variable out of range, and so is as near to a state as can be."""
    total = (1 << space.width) - space.state_count
    if 1 << space.width <= _MOST_LISTED:
        codes = unpack(rng.permutation(1 << space.width), space.width)
        return _drawn(total, codes[~space.are_states(codes)])
    codes = _random_states(space, count, rng)
    for code, variable in zip(codes, rng.choice(space.partial_variables, len(codes)), strict=True):
        bits = list(space.bits_of(variable))
        code[bits] = unpack(rng.integers(space.moduli[variable], 1 << len(bits), 1), len(bits))[0]
    return _drawn(total, codes)


def any_codes(sys: int, anc: int, count: int, rng: Generator) -> Inputs:
    """Every other one has at most one `anc` qubit set: there a wrong 2Π − I tends to show."""
    codes = _random_states(Space.of_bits(range(sys + anc)), count, rng)
    lone_qubits = np.resize(np.append(-1, rng.permutation(anc)), len(codes[::2]))
    codes[::2, sys:] = lone_qubits[:, None] == np.arange(anc)
    return _drawn(1 << sys + anc, codes)


def light_codes(sys: int, anc: int, count: int, rng: Generator) -> Inputs:
    """The first has `anc` at 0, and the others have 1 in one or two of its qubits."""
    codes = _random_states(Space.of_bits(range(sys + anc)), count, rng)
    ones = rng.integers(max(anc, 1), size=(2, len(codes), 1))
    ones[1, ::2] = ones[:, 0] = -1
    codes[:, sys:] = (ones == np.arange(anc)).any(axis=0)
    return _drawn(1 << sys + anc, codes)


def _random_states(space: Space, count: int, rng: Generator) -> Bits:
    return space.random_states(max(min(count, _MOST_DRAWN_BITS // space.width), 4), rng)


def _listed(space: Space, numbers: Ints) -> Inputs:
    def rows(batch: range) -> Bits:
        rest, fields = numbers[batch.start : batch.stop], []
        for variable, modulus in enumerate(space.moduli):
            rest, values = np.divmod(rest, modulus)
            fields.append(unpack(values, len(space.bits_of(variable))))
        return np.hstack(fields)

    return Inputs(len(numbers), len(numbers), rows)


def _drawn(total: int, codes: Bits) -> Inputs:
    packed = np.ascontiguousarray(np.packbits(codes, axis=1))
    firsts = np.unique(packed.view((np.void, packed.shape[1])).ravel(), return_index=True)[1]
    distinct = codes[np.sort(firsts)]
    return Inputs(total, len(distinct), lambda batch: distinct[batch.start : batch.stop])
