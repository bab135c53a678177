"""Estimates a chain's one-sided gap from ever longer runs, until its slowest mode shows."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from qasmgen.analysis.ergodicity import irreducible_by_moves
from qasmgen.analysis.monte_carlo.hunting import TrapHunt
from qasmgen.analysis.monte_carlo.observables import Observables, Series
from qasmgen.analysis.monte_carlo.population import (
    NO_FORBIDDEN_STATES,
    Allowance,
    Model,
    Population,
    model_of,
)
from qasmgen.analysis.monte_carlo.relaxation import slowest_rate
from qasmgen.analysis.monte_carlo.statistics import Measured
from qasmgen.analysis.monte_carlo.tables import MoveTable, own_moves, sweep_moves
from qasmgen.analysis.symmetry import symmetry_of
from qasmgen.base.arrays import Bits, Floats
from qasmgen.base.progress import task
from qasmgen.model.chain import EnergyChain, RandomScan, Scan
from qasmgen.model.moves import Moves

_WALKERS = 32
_LEAST_SAMPLES, _MOST_SAMPLES = 64, 1024
_CELLS = 1 << 22
"""The number of bits that one run aims to record."""
_SECONDS_A_CELL = 2e-8
_FINE_RATE = 0.2
"""The decay rate per sample below which a longer walk with sparser samples is more accurate."""
_COOLING_SWEEPS = 64
_FROZEN = 0.02
_HOPELESS = 4
"""With m walkers stuck behind a barrier, give up unless the run can grow by this factor times m."""
_HUNTING_SHARE, _CHEAP_SECONDS = 0.5, 0.25
"""The trap search gets this share of the walks' work, taken as at least this many seconds."""
_PIECES = 8


def estimate_gap(
    chain: EnergyChain, symmetric: bool = False, *, seconds: float = 10.0, seed: int = 0
) -> Measured | None:
    """Estimates 1 − λ₂, among symmetric vectors if `symmetric`. `None` if it did not converge.

    A slow mode that no walker meets goes unseen, so the estimate errs on the large side.
    """
    found = estimate_gaps(chain, [chain.beta], symmetric, seconds=seconds, seed=seed)
    return found[0] if found else None


def estimate_gaps(
    chain: EnergyChain,
    betas: Sequence[float],
    symmetric: bool = False,
    *,
    seconds: float = 10.0,
    seed: int = 0,
) -> list[Measured] | None:
    """The gap at each of a few ascending `betas`, or `None` unless every one of them settled."""
    symmetric = symmetric and symmetry_of(chain) is not None
    return _measured(chain, tuple(betas), symmetric, seconds, seed)


def obstacle(chain: EnergyChain) -> str | None:
    """Why no run, however long, could measure this chain's gap."""
    if chain.space.requirements:
        return NO_FORBIDDEN_STATES
    if not isinstance(chain.proposal, Moves | Scan):
        return "qasmgen's Monte Carlo cannot run this proposal"
    return "the moves do not reach every state" if irreducible_by_moves(chain) is False else None


@lru_cache(maxsize=8)
def _measured(
    chain: EnergyChain, betas: tuple[float, ...], symmetric: bool, seconds: float, seed: int
) -> list[Measured] | None:
    if not seconds or obstacle(chain) or (moves := own_moves(chain)) is None:
        return None
    found, spare = [], seconds
    with task("Estimating the gap", seconds) as advance:
        # The coldest β is usually the hardest, so it goes first and gets the most work.
        for place in reversed(range(len(betas))):
            share = spare * (0.6 if place else 1)
            allowance, rng = Allowance(share, advance), np.random.default_rng([seed, 1 + place])
            cells = _CELLS if place == len(betas) - 1 else _CELLS // (2 if betas[place] else 8)
            gap = _gap(replace(chain, beta=betas[place]), moves, symmetric, cells, rng, allowance)
            if gap is None:
                return None
            found.append(gap)
            spare -= share - max(allowance.left, 0)
    return found[::-1]


def _gap(
    chain: EnergyChain,
    moves: MoveTable,
    symmetric: bool,
    cells: int,
    rng: np.random.Generator,
    allowance: Allowance,
) -> Measured | None:
    model, step = model_of(chain.space, chain.energy), moves.tries_a_step
    observables = Observables(model, symmetric, rng)
    size = max(len(observables.listed), chain.space.width)
    samples = min(max(cells // (_WALKERS * size), _LEAST_SAMPLES), _MOST_SAMPLES)
    reading = _WALKERS * samples * size * _SECONDS_A_CELL
    stride = 1 if moves.in_order else max(len(chain.space.moduli) // 4, 1)
    walking = _WALKERS * samples * stride * step * model.sweep_seconds / chain.space.width
    cooling = _WALKERS * _COOLING_SWEEPS * model.sweep_seconds / 4
    if reading + walking + cooling > allowance.left or not model.resolves(chain.beta):
        return None
    whole = allowance.left
    population = Population(model, _hot_and_cold(model, rng, allowance), rng, allowance)
    while True:
        left = allowance.left
        burn_in, _ = _record(population, moves, chain.beta, stride * step, samples // 2)
        states, levels = _record(population, moves, chain.beta, stride * step, samples)
        walking = left - allowance.left
        collective = observables.collective(states, levels, burn_in)
        local = observables.local(states)
        stuck, rate = _stuck_walkers(local), slowest_rate(local, collective)
        allowance.spend(reading)
        affordable = (allowance.left - reading) / walking
        if stuck and affordable < _HOPELESS * stuck:
            return None
        wanted = min(2 * _FINE_RATE / rate.value, 8) if rate else 4
        # If too little work would be left for a further run, the next one uses all of it.
        growth = affordable if not rate and affordable < 3 * wanted else min(wanted, affordable)
        if growth < 2:
            break
        stride = int(stride * growth)
    if rate is None:
        return None
    rate = Measured(rate.value / stride, rate.error / stride)
    if not symmetric and (least := _least_time(chain, states)) * -math.expm1(-rate.value) > 1:
        rate = Measured(-math.log1p(-1 / least), rate.error)
    hunting = _HUNTING_SHARE * min(max(whole - allowance.left, _CHEAP_SECONDS), whole)
    hunt = TrapHunt(model, moves, chain.beta, observables, states, levels, rng)
    seconds_a_step = walking / (_WALKERS * 1.5 * samples * stride)
    if (
        rate := hunt.slowest(
            rate, seconds_a_step, hunting, Allowance(max(allowance.left, 0) + 2 * hunting)
        )
    ) is None:
        return None
    gap, share = -math.expm1(-rate.value), 0.5 if chain.lazy else 1.0
    return Measured(share * gap, share * (1 - gap) * rate.error)


def _stuck_walkers(local: Series) -> int:
    """The most walkers that stay in the smaller of two wells, between which none has passed."""
    means = local.mean(axis=1)
    low, high = (means < 0.1).sum(axis=0), (means > 0.9).sum(axis=0)
    return int(np.minimum(low, high)[low + high == len(local)].max(initial=0))


def _least_time(chain: EnergyChain, states: Bits) -> float:
    """A lower bound on the relaxation time: the longest wait for a move on a nearly frozen bit."""
    means, proposal = states.mean(axis=(0, 1)), chain.proposal
    frozen, chances = np.minimum(means, 1 - means) < _FROZEN, np.zeros(chain.space.width)
    if isinstance(proposal, RandomScan):
        chances += proposal.weights.repeat(np.diff(chain.space.starts))
    elif isinstance(proposal, Moves) and frozen.any():
        for move, weight in zip(proposal.moves, proposal.weights.tolist(), strict=True):
            chances[list(move.bits)] += weight
    return float(1 / chances[frozen & (chances > 0)].min(initial=np.inf))


def _record(
    population: Population, moves: MoveTable, beta: float, tries: int, samples: int
) -> tuple[Bits, Floats]:
    """Records states and levels every `tries` tries, in pieces so that progress and Ctrl-C work."""
    pieces = np.array_split(np.full(samples, beta), _PIECES)
    logs = [population.run(moves, betas, tries, keep_states=True) for betas in pieces]
    return np.hstack([log.states for log in logs]), np.hstack([log.levels for log in logs])


def _hot_and_cold(model: Model, rng: np.random.Generator, allowance: Allowance) -> Bits:
    """Start states that are far apart, to reveal barriers: random, annealed, all 0 and all 1."""
    states = model.space.random_states(_WALKERS, rng)
    cold = Population(model, states[: _WALKERS // 4], rng, allowance)
    cold.run(sweep_moves(model.space), model.cooling(0, _COOLING_SWEEPS), len(model.space.moduli))
    states[: len(cold)] = cold.walkers.bits
    # Ordered phases that cooling is slow to find.
    uniform = np.repeat([[False], [True]], model.space.width, axis=1)
    uniform = uniform[model.space.are_states(uniform)]
    states[_WALKERS - len(uniform) :] = uniform
    return states
