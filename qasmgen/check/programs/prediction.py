"""What a program should leave, worked out from a small chain's matrices and from no gate."""

from collections.abc import Callable

import numpy as np

from qasmgen.arrays import Bits, Complexes, Floats, unpack
from qasmgen.chains import matrices
from qasmgen.chains.chain import Chain, EnergyChain
from qasmgen.chains.enumeration import state_codes
from qasmgen.check.programs.claims import Claims
from qasmgen.simulator.limits import check_time


def sampled(claims: Claims, deadline: float) -> Floats:
    """For each code, the chance that a shot of an annealing or a search counts and reads it."""
    space = claims.chain.space
    vector = np.zeros(1 << space.width, np.complex128)
    vector[state_codes(space)] = space.state_count**-0.5
    for stage in claims.stages:
        vector = stage.filter.applied(_times_q(stage.chain, deadline), vector)
    if claims.reflection:
        are_sought, times_q = _sought(claims), _times_q(claims.chain, deadline)
        for on_unsought, on_gibbs in claims.rounds:
            vector = np.where(are_sought, vector, np.exp(1j * on_unsought) * vector)
            kept = claims.reflection.applied(times_q, claims.reflection.applied(times_q, vector))
            vector = vector + (np.exp(1j * on_gibbs) - 1) * kept
        vector = vector * are_sought
    return np.asarray(np.abs(vector) ** 2)


def transformed(claims: Claims, vector: Complexes, deadline: float) -> Complexes:
    """What a unitary program leaves of `vector` where `anc` is 0, for each reading of `clock`."""
    times_q = _times_q(claims.chain, deadline)
    if claims.reflection:
        kept = claims.reflection.applied(times_q, claims.reflection.applied(times_q, vector))
        return (2 * kept - vector)[None]
    powers = [vector, times_q(vector)]
    while len(powers) < 1 << claims.bits:
        powers.append(2 * times_q(powers[-1]) - powers[-2])
    return np.fft.fft(powers, axis=0) / len(powers)


def gibbs_chances(chain: EnergyChain, among: Bits | None = None) -> Floats:
    """For each code. With `among`, conditional on those codes."""
    codes = state_codes(chain.space)
    codes = codes if among is None else codes[among[codes]]
    chances = np.zeros(1 << chain.space.width)
    if len(codes):
        levels = chain.energy.levels(unpack(codes, chain.space.width))
        with np.errstate(over="ignore"):
            weights = np.exp(-chain.beta * chain.energy.in_real_units(levels - levels.min()))
        chances[codes] = weights / weights.sum()
    return chances


def target_chances(claims: Claims) -> Floats:
    """The distribution that the shots that count are promised to be near."""
    assert isinstance(claims.chain, EnergyChain)
    return gibbs_chances(claims.chain, _sought(claims) if claims.emit == "search" else None)


def _sought(claims: Claims) -> Bits:
    width = claims.chain.space.width
    return claims.are_sought(unpack(np.arange(1 << width), width))


def _times_q(chain: Chain, deadline: float) -> Callable[[Complexes], Complexes]:
    matrix = matrices.discriminant(chain)

    def times_q(vector: Complexes) -> Complexes:
        check_time(deadline)
        return np.asarray(matrix @ vector)

    return times_q
