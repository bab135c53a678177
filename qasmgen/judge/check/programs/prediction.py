"""What a program should leave, worked out from a small chain's definition and from no gate."""

import operator
from functools import partial, reduce

import numpy as np

from qasmgen.base.arrays import Bits, Complexes, Floats, unpack
from qasmgen.judge.check.programs.claims import Claims
from qasmgen.judge.check.programs.polynomial import Filter, Operator
from qasmgen.judge.simulator.limits import check_time
from qasmgen.model import matrices
from qasmgen.model.chain import Chain, EnergyChain, MatrixChain, RandomScan, Scan, SystematicScan
from qasmgen.model.enumeration import state_codes, state_levels


def sampled(claims: Claims, deadline: float) -> Floats:
    """For each code, the chance that a shot of an annealing or a search counts and reads it."""
    space = claims.chain.space
    vector = np.zeros(1 << space.width, np.complex128)
    vector[state_codes(space)] = space.state_count**-0.5
    if not claims.stages:
        vector = np.sqrt(gibbs_chances(claims.chain)).astype(np.complex128)
    earlier = None
    for stage in claims.stages:
        steps = _steps(claims, stage.chain, deadline)
        if earlier and stage.phase_filter:
            for on_others, on_earlier in claims.stage_rounds:
                vector = _turned(stage.phase_filter, steps, -on_others, vector)
                vector = _turned(*earlier, on_earlier, vector)
        vector = stage.filter.applied(*steps, vector)
        earlier = (stage.phase_filter, steps) if stage.phase_filter else None
    if claims.reflection:
        are_sought, steps = _sought(claims), _steps(claims, claims.chain, deadline)
        for on_others, on_gibbs in claims.rounds:
            vector = np.where(are_sought, vector, np.exp(1j * on_others) * vector)
            vector = _turned(claims.reflection, steps, on_gibbs, vector)
        vector = vector * are_sought
    return np.asarray(np.abs(vector) ** 2)


def transformed(claims: Claims, vector: Complexes, deadline: float) -> Complexes:
    """What a unitary program leaves of `vector` where `anc` is 0, for each reading of `clock`."""
    steps = block, _ = _steps(claims, claims.chain, deadline)
    if claims.reflection:
        return -_turned(claims.reflection, steps, np.pi, vector)[None]
    powers = [vector, block(vector)]
    while len(powers) < 1 << claims.bits:
        powers.append(2 * block(powers[-1]) - powers[-2])
    return np.fft.fft(powers, axis=0) / len(powers)


def gibbs_chances(chain: Chain, among: Bits | None = None) -> Floats:
    """π for each code. With `among`, conditional on those codes."""
    codes = state_codes(chain.space)
    kept = np.ones(len(codes), np.bool_) if among is None else among[codes]
    chances = np.zeros(1 << chain.space.width)
    if isinstance(chain, MatrixChain):
        chances[codes[kept]] = matrices.stationary_amplitudes(chain)[kept] ** 2
    elif kept.any():
        levels = state_levels(chain.space, chain.energy)[kept]
        excess = chain.energy.in_real_units(levels - levels.min())
        with np.errstate(over="ignore"):
            chances[codes[kept]] = np.exp(-chain.beta * excess)
    return chances / (chances.sum() or 1)


def target_chances(claims: Claims) -> Floats:
    """The distribution that the shots that count are promised to be near."""
    return gibbs_chances(claims.chain, _sought(claims) if claims.emit == "search" else None)


def _sought(claims: Claims) -> Bits:
    width = claims.chain.space.width
    return claims.are_sought(unpack(np.arange(1 << width), width))


def _turned(
    sieve: Filter, steps: tuple[Operator, Operator], angle: float, vector: Complexes
) -> Complexes:
    """After a phase on |π⟩, as this filter makes it."""
    return np.asarray(vector + (np.exp(1j * angle) - 1) * sieve.squared(*steps, vector))


def _steps(claims: Claims, chain: Chain, deadline: float) -> tuple[Operator, Operator]:
    """The block of a filter's step, and its adjoint."""
    if isinstance(chain, EnergyChain) and isinstance(chain.proposal, Scan):
        scan = _Redrawing(chain, deadline)
        if claims.classes:
            return scan.forward, scan.backward
        times_q: Operator = scan.times_q
    else:
        times_q = partial(operator.matmul, matrices.discriminant(chain))

    def block(vector: Complexes) -> Complexes:
        check_time(deadline)
        return (times_q(vector) - claims.shift * vector) / (1 - claims.shift)

    return block, block


class _Redrawing:
    """A scan without its dense matrix: Π_k projects on the roots of k's conditional law."""

    def __init__(self, chain: EnergyChain, deadline: float) -> None:
        space, self._chain, self._deadline = chain.space, chain, deadline
        levels, energies = state_levels(space, chain.energy), np.full(1 << space.width, np.inf)
        energies[state_codes(space)] = chain.energy.in_real_units(levels - levels.min())
        self._roots = []
        for start, stop in zip(space.starts, space.starts[1:], strict=False):
            table = energies.reshape(-1, 1 << stop - start, 1 << start)
            with np.errstate(invalid="ignore", over="ignore"):
                excess = table - table.min(axis=1, keepdims=True)
                weights = np.where(np.isinf(table), 0, np.exp(-chain.beta * excess))
            self._roots.append(np.sqrt(weights / np.maximum(weights.sum(axis=1, keepdims=True), 1)))
        classes = chain.proposal.classes if isinstance(chain.proposal, SystematicScan) else ()
        self._order = [variable for members in classes for variable in members]

    def forward(self, vector: Complexes) -> Complexes:
        """A times `vector`."""
        return reduce(self._projected, self._order, vector)

    def backward(self, vector: Complexes) -> Complexes:
        return reduce(self._projected, reversed(self._order), vector)

    def times_q(self, vector: Complexes) -> Complexes:
        if isinstance(scan := self._chain.proposal, RandomScan):
            moved = sum(w * self._projected(vector, k) for k, w in enumerate(scan.weights))
        else:
            moved = self.backward(self.forward(vector))
        return np.asarray((vector + moved) / 2 if self._chain.lazy else moved)

    def _projected(self, vector: Complexes, variable: int) -> Complexes:
        check_time(self._deadline)
        roots = self._roots[variable]
        return np.ravel(roots * (roots * vector.reshape(roots.shape)).sum(axis=1, keepdims=True))
