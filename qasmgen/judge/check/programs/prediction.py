"""What a program should leave, worked out from a small chain's definition and from no gate."""

import operator
from functools import lru_cache, partial, reduce

import numpy as np

from qasmgen.analysis import spectrum
from qasmgen.base.arrays import Bits, Complexes, Floats, pack, unpack
from qasmgen.ir import steps as ir
from qasmgen.ir.signals import amplitudes
from qasmgen.judge.check.programs import polynomial
from qasmgen.judge.check.programs.claims import Claims
from qasmgen.judge.check.programs.fidelity import support
from qasmgen.judge.check.programs.polynomial import Operator
from qasmgen.judge.simulator.limits import TooLarge, spend
from qasmgen.judge.work import Work
from qasmgen.model import matrices
from qasmgen.model.chain import Chain, EnergyChain, MatrixChain, RandomScan, Scan, SystematicScan
from qasmgen.model.enumeration import state_codes, state_levels

_SECONDS_A_PRODUCT, _SECONDS_AN_ENTRY = 1e-5, 2e-9


def final_state(claims: Claims, work: Work) -> tuple[Complexes, float]:
    """What a program that starts from zero leaves on `sys` where no test has failed.

    Also gives the drift: a bound on the norm that unmeasured filters leave where an ancilla is not
    0. For an amplitude estimation, the drift includes the start's distance from |π⟩.
    """
    vector = start = _prepared(claims, claims.steps[0])
    drift = 0.0

    def turned(axis: ir.GibbsState | ir.StartState, angle: float) -> Complexes:
        if isinstance(axis, ir.StartState):
            return np.asarray(vector + (np.exp(1j * angle) - 1) * np.vdot(start, vector) * start)
        return _turned(axis.filter, _steps(claims, axis.filter, work), angle, vector)

    for step in claims.steps[1:]:
        if isinstance(step, ir.Project):
            vector = polynomial.applied(step.filter, *_steps(claims, step.filter, work), vector)
        elif isinstance(step, ir.Postselect):
            vector = vector * _sought(claims)
        elif isinstance(step, ir.Amplify):
            for on_others, on_source in step.rounds:
                for axis, angle in ((step.target, -on_others), (step.source, on_source)):
                    if isinstance(axis, ir.GibbsState) and not step.measures:
                        drift += abs(np.exp(1j * angle) - 1) * _passed(claims, axis, vector, work)
                    if isinstance(axis, ir.GibbsState | ir.StartState):
                        vector = turned(axis, angle)
                    else:
                        vector = np.where(_sought(claims), vector, np.exp(-1j * angle) * vector)
        elif isinstance(step, ir.EstimateMean) and isinstance(step.source, ir.GibbsState):
            gaps, root = spectrum.gaps(claims.chain), np.sqrt(gibbs_chances(claims.chain))
            leak = leak_over(claims, step.source.filter, (gaps.lowest, 1 - gaps.one_sided))
            drift += (
                distance_in_norm(vector / np.linalg.norm(vector), root) + 2 * step.rounds * leak
            )
        elif not isinstance(step, ir.ReadOut | ir.EstimateMean):
            raise TooLarge("this release cannot predict one of the program's steps")
    return vector, drift


def _passed(claims: Claims, axis: ir.GibbsState, vector: Complexes, work: Work) -> float:
    """The norm of the part of `vector` that is orthogonal to |π⟩ and passes the filter."""
    root = np.sqrt(gibbs_chances(claims.chain_of(axis.filter)))
    steps, beside = _steps(claims, axis.filter, work), vector - (root @ vector) * root
    return float(np.linalg.norm(polynomial.applied(axis.filter, *steps, beside)))


def distance_in_norm(vector: Complexes, wanted: Floats) -> float:
    """The distance between two states, at the best global phase."""
    return float(np.linalg.norm(vector - wanted * np.exp(1j * np.angle(wanted @ vector))))


def leak_over(claims: Claims, sieve: ir.Filter, band: tuple[float, float]) -> float:
    """The most that a filter leaves of an eigenvector of Q whose eigenvalue lies in `band`."""
    ends = np.array(band if claims.chain.space.known_state_count != 1 else [])
    if claims.shift:
        # A scan has no eigenvalue below 0.
        ends = np.maximum(ends, 0)
        ends = np.sqrt(ends) if claims.classes else (ends - claims.shift) / (1 - claims.shift)
    return float(np.abs(polynomial.values_at(sieve, ends)).max(initial=polynomial.leak(sieve)))


def law_name(chain: Chain) -> str:
    return "stationary" if isinstance(chain, MatrixChain) else "Gibbs"


def _prepared(claims: Claims, step: ir.Step) -> Complexes:
    space = claims.chain.space
    vector = np.zeros(1 << space.width, np.complex128)
    if isinstance(step, ir.PrepareDirect):
        if not (listed := support(amplitudes(step.turns), len(step.turns), 1 << 20)):
            raise TooLarge("the start has too many amplitudes to list")
        np.add.at(vector, pack(listed[0][:, : space.width]), listed[1])
    elif isinstance(step, ir.PrepareStationary):
        vector += np.sqrt(gibbs_chances(claims.chain))
    else:
        vector[state_codes(space)] = space.state_count**-0.5
    return vector


def transformed(claims: Claims, vector: Complexes, work: Work) -> Complexes:
    """What a unitary program leaves of `vector` where `anc` is 0, for each reading of `clock`."""
    steps = block, _ = _steps(claims, None, work)
    if isinstance(step := claims.steps[0], ir.Reflect):
        reflected = -_turned(step.filter, steps, np.pi, vector)
        return np.array([vector, reflected] if step.controlled else [reflected])
    if not isinstance(step, ir.EstimatePhase):
        raise TooLarge("this release cannot predict one of the program's steps")
    powers = [vector, block(vector)]
    while len(powers) < 1 << step.bits:
        powers.append(2 * block(powers[-1]) - powers[-2])
    return np.fft.fft(powers, axis=0) / len(powers)


def gibbs_chances(chain: Chain, among: Bits | None = None) -> Floats:
    """The probability π of each code. With `among`, it is conditional on those codes."""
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
    return gibbs_chances(claims.chain, _sought(claims) if claims.sought else None)


@lru_cache(maxsize=1)
def _sought(claims: Claims) -> Bits:
    width = claims.chain.space.width
    return claims.are_sought(unpack(np.arange(1 << width), width))


def _turned(
    sieve: ir.Filter, steps: tuple[Operator, Operator], angle: float, vector: Complexes
) -> Complexes:
    """The vector after a phase on |π⟩, as this filter makes that phase."""
    twice = polynomial.applied(sieve, *steps[::-1], polynomial.applied(sieve, *steps, vector))
    return np.asarray(vector + (np.exp(1j * angle) - 1) * twice)


def _steps(claims: Claims, sieve: ir.Filter | None, work: Work) -> tuple[Operator, Operator]:
    """The block of a filter's step, and its adjoint."""
    return _steps_of(claims, claims.chain_of(sieve) if sieve else claims.chain, work)


@lru_cache(maxsize=2)
def _steps_of(claims: Claims, chain: Chain, work: Work) -> tuple[Operator, Operator]:
    if isinstance(chain, EnergyChain) and isinstance(chain.proposal, Scan):
        scan = _Redrawing(chain, work)
        if claims.classes:
            return scan.forward, scan.backward
        times_q: Operator = scan.times_q
    else:
        times_q = partial(operator.matmul, matrices.discriminant(chain))

    def block(vector: Complexes) -> Complexes:
        spend(work, _SECONDS_A_PRODUCT + _SECONDS_AN_ENTRY * len(vector) * chain.space.width)
        return (times_q(vector) - claims.shift * vector) / (1 - claims.shift)

    return block, block


class _Redrawing:
    """Applies a scan with no dense matrix. Π_k projects on variable k's conditional amplitudes."""

    def __init__(self, chain: EnergyChain, work: Work) -> None:
        space, self._chain, self._work = chain.space, chain, work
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
        spend(self._work, _SECONDS_A_PRODUCT + 4 * _SECONDS_AN_ENTRY * len(vector))
        roots = self._roots[variable]
        return np.ravel(roots * (roots * vector.reshape(roots.shape)).sum(axis=1, keepdims=True))
