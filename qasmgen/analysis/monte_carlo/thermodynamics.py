"""ln Z, the mean energy and the lowest energy, by ever longer runs of population annealing."""

import math
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from qasmgen.analysis.monte_carlo.annealing import POPULATIONS, Annealer, Checkpoint
from qasmgen.analysis.monte_carlo.hunting import heaviest_suspect
from qasmgen.analysis.monte_carlo.population import NO_FORBIDDEN_STATES, Allowance, Model, model_of
from qasmgen.analysis.monte_carlo.statistics import Measured, jackknife, log_mean_exp
from qasmgen.base.arrays import Bits, Floats
from qasmgen.base.progress import task
from qasmgen.model.chain import EnergyChain
from qasmgen.model.energy import Energy
from qasmgen.model.enumeration import log2_states
from qasmgen.model.space import Space

_COOLING, _HOLDING, _SEARCHING = 56, 8, 24
"""The numbers of checkpoints on the way to the chain's β, at that β, and beyond it."""
_SEARCH_SHARE = 0.2
_LEAST_WALKERS, _MOST_BYTES = 2, 1 << 28
_ENOUGH_EFFORT = 64
"""The least effort (walkers per population × sweeps per checkpoint) for stopping early."""
_SMALL_ERROR = 0.025
_ROUGHNESS = 4
"""A rough run may stop with this many times less effort, and this many times more error."""
_CONTROLS = 32
"""The number of the run's own walkers that are heated with the suspects, as controls."""
_STUDENT = 1.2
"""Student's t factor for 16 populations: three errors, widened by it, cover 99.7%."""
_WIDEST_SPREAD = 1.0
"""The largest standard deviation of ln Z among the populations for which the error is trusted."""


@dataclass(frozen=True, eq=False)
class Thermodynamics:
    """The results of annealing. The arrays follow `betas`, and are valid only if `settled`."""

    betas: Floats = field(default_factory=lambda: np.zeros(0))
    log_partitions: Floats = field(default_factory=lambda: np.zeros(0))
    mean_energies: Floats = field(default_factory=lambda: np.zeros(0))
    variances: Floats = field(default_factory=lambda: np.zeros(0))
    log_partition: Measured | None = None
    mean_energy: Measured | None = None
    lowest_level: int | None = None
    """The lowest level seen, or `None` if the allowance did not pay for a single run."""
    lowest_state: str | None = None
    unit: float = 1.0
    colder: tuple[Checkpoint, ...] = ()
    """The checkpoints from the chain's own β on."""
    doubt: str | None = None
    """Why the run cannot be trusted, if something was found that it had missed."""
    sweeps_a_walker: int = 0
    inefficiency: float = 1.0
    """How many walkers are worth one independent draw from π."""

    @property
    def settled(self) -> bool:
        return self.log_partition is not None

    def chance_below(self, level: int) -> Measured | None:
        """The Gibbs probability of a level of at most `level`, at the chain's β.

        Rare levels are counted at the first colder β where they are common, and weighted back.
        """
        shares = [min(each.weights[each.levels <= level + 0.5].sum(), 0.2) for each in self.colder]
        if not any(shares):
            return None
        found = _chance_below(level, self.colder[0], self.colder[np.argmax(shares)], self.unit)
        return found if found.error < found.value / 2 else None


def thermodynamics(
    chain: EnergyChain, *, seconds: float = 10.0, seed: int = 0, is_rough: bool = False
) -> Thermodynamics:
    """Anneals the chain's energy to its β. The chain's own moves play no part in the result.

    A rough run stops at a larger error, and does not go on to look for the lowest energy.
    """
    return _thermodynamics(chain.space, chain.energy, chain.beta, seconds, seed, is_rough)


@lru_cache(maxsize=4)
def _thermodynamics(
    space: Space, energy: Energy, beta: float, seconds: float, seed: int, is_rough: bool
) -> Thermodynamics:
    if space.requirements:
        return Thermodynamics(doubt=NO_FORBIDDEN_STATES)
    if not seconds:
        return Thermodynamics()
    model, rng = model_of(space, energy), np.random.default_rng([seed, 0])
    if _LEAST_WALKERS * POPULATIONS * (_COOLING + _HOLDING) * model.sweep_seconds > seconds:
        return Thermodynamics()
    with task("Annealing", seconds) as advance:
        allowance = Allowance(seconds * (1 - _SEARCH_SHARE), advance)
        run = _longest_run(model, beta if model.resolves(beta) else 0.0, is_rough, rng, allowance)
        affordable = int(seconds * _SEARCH_SHARE / (run.seconds_a_sweep * _SEARCHING))
        sweeps = max(min(affordable, 4 * run.sweeps + 16), 1)
        betas = [] if is_rough else model.cooling(run.path[-1].beta, _SEARCHING).tolist()
        colder = [run.annealer.cool(each, sweeps) for each in betas]
        population = run.annealer.population
        lowest = population.lowest_states[population.lowest_levels.argmin()]
        is_even = np.std(run.path[-1].log_totals) < _WIDEST_SPREAD
        trusted, doubt, bias = bool(model.resolves(beta) and run.agrees and is_even), None, 0.0
        if run.path[-1].beta:
            own = run.states[rng.choice(len(run.states), len(run.states), p=run.chances)]
            lowest, is_missed = heaviest_suspect(model, lowest, own[:_CONTROLS], run.betas, rng)
            if is_missed:
                doubt = "the model has a deep well or an ordered phase that annealing misses"
            elif trusted and (bias := _hysteresis(model, run, own, rng)) > _WIDEST_SPREAD:
                doubt = "heating and cooling disagree, as they do at a first-order transition"
    found = _summary(model, run, colder, lowest, trusted and not doubt)
    if found.log_partition and found.mean_energy and bias > 2 * found.log_partition.error:
        growth = bias / (2 * found.log_partition.error or bias)
        log_partition = Measured(found.log_partition.value, bias / 2)
        mean_energy = Measured(found.mean_energy.value, growth * found.mean_energy.error)
        found = replace(found, log_partition=log_partition, mean_energy=mean_energy)
    return replace(found, doubt=doubt)


@dataclass(frozen=True, eq=False)
class _Run:
    """One cooling of all the populations, which are then `held` at the last β."""

    annealer: Annealer
    path: list[Checkpoint]
    held: list[Checkpoint]
    states: Bits
    """The walkers' states at the last checkpoint."""
    sweeps: int
    """The sweeps between two checkpoints."""
    seconds_a_sweep: float
    agrees: bool
    """Whether the shorter run before it gave the same ln Z."""

    @property
    def chances(self) -> Floats:
        return self.held[-1].weights.ravel()

    @property
    def betas(self) -> Floats:
        """The β of every sweep of the cooling, after the first 0."""
        places = np.arange(_COOLING * self.sweeps + 1) / self.sweeps
        return np.interp(places, np.arange(len(self.path)), [each.beta for each in self.path])


def _longest_run(
    model: Model, beta: float, is_rough: bool, rng: np.random.Generator, allowance: Allowance
) -> _Run:
    """Repeats the cooling with more work, until ln Z is sharp or the allowance is spent."""
    betas, effort, before = _first_betas(model, beta), float(_LEAST_WALKERS), None
    while True:
        left, (size, sweeps) = allowance.left, _shares(model, effort)
        annealer = Annealer(model, size, rng, allowance)
        path = [annealer.last, *(annealer.cool(each, sweeps) for each in betas[1:].tolist())]
        held = [annealer.cool(path[-1].beta, sweeps) for _ in range(_HOLDING)]
        log_mean = _log_mean(path[-1])
        agrees = before is not None and _agree(log_mean, before)
        cost = (left - allowance.left) / (size * sweeps)
        following = min(4 * effort, allowance.left / cost)
        slack = _ROUGHNESS if is_rough else 1
        is_sharp = effort * slack >= _ENOUGH_EFFORT and log_mean.error < _SMALL_ERROR * slack
        if (agrees and is_sharp) or following < 1.5 * effort:
            states, a_sweep = (
                annealer.population.walkers.bits.copy(),
                cost * size / len(path + held),
            )
            return _Run(annealer, path, held, states, sweeps, a_sweep, agrees)
        # If too little work would be left for a further run, the next one uses all of it.
        effort = following if allowance.left > 3 * following * cost else allowance.left / cost
        before, betas = log_mean, _even_betas(path, model)


def _hysteresis(model: Model, run: _Run, own: Bits, rng: np.random.Generator) -> float:
    """The difference in ln Z between cooling and heating, or 0 if it is within the noise."""
    size = max(len(own) // (2 * POPULATIONS), _LEAST_WALKERS)
    annealer = Annealer(
        model, size, rng, Allowance(0), own[: POPULATIONS * size], run.path[-1].beta
    )
    for checkpoint in run.path[-2::-1]:
        annealer.cool(checkpoint.beta, run.sweeps)
    cooled, heated = _log_mean(run.path[-1]), _log_mean(annealer.last)
    difference = abs(cooled.value + heated.value)
    noise = 3 * math.hypot(cooled.error, heated.error) + 1e-9 * abs(cooled.value)
    return difference if difference > noise else 0.0


def _first_betas(model: Model, beta: float) -> Floats:
    """Betas in equal steps at first, and then in equal ratios."""
    scale = 0.1 / model.typical_weight
    betas = scale * np.sinh(np.linspace(0, math.asinh(beta / scale), _COOLING + 1))
    return np.append(betas[:-1], beta)


def _even_betas(path: list[Checkpoint], model: Model) -> Floats:
    """Betas at nearly equal steps of ∫ σ dβ, so that neighbouring ones overlap equally."""
    betas = np.array([checkpoint.beta for checkpoint in path])
    spreads = np.array([checkpoint.moments()[1] for checkpoint in path])
    lengths = np.append(0, np.cumsum(np.diff(betas) * (spreads[1:] + spreads[:-1])))
    if not lengths[-1]:
        return betas
    ranks = np.linspace(0, 1, len(betas))
    usual = np.interp(betas, _first_betas(model, betas[-1]), ranks)
    even = np.interp(ranks, 0.8 * lengths / lengths[-1] + 0.2 * usual, betas)
    return np.append(even[:-1], betas[-1])


def _shares(model: Model, effort: float) -> tuple[int, int]:
    """Splits `effort` into walkers per population and sweeps per checkpoint."""
    room = _MOST_BYTES // (POPULATIONS * model.walker_bytes)
    sweeps = max(round(effort / max(min(2 * math.sqrt(effort), room), 1)), 1)
    return max(min(int(effort / sweeps), room), _LEAST_WALKERS), sweeps


def _log_mean(checkpoint: Checkpoint) -> Measured:
    top = checkpoint.log_totals.max()
    relative = jackknife(np.log, np.exp(checkpoint.log_totals - top))
    return Measured(float(top) + relative.value, relative.error)


def _agree(longer: Measured, shorter: Measured) -> bool:
    allowed = 4 * math.hypot(longer.error, shorter.error) + 1e-12 * abs(longer.value)
    return abs(longer.value - shorter.value) <= allowed


def _summary(
    model: Model, run: _Run, colder: list[Checkpoint], lowest: Bits, trusted: bool
) -> Thermodynamics:
    path, held = run.path, run.held
    offset, unit, last = float(model.energy.offset), model.unit, path[-1]
    path = path if last.beta else path[:1]
    lowest_level = int(model.energy.levels(lowest[None])[0])
    log_states = log2_states(model.space) * math.log(2)
    betas = np.array([checkpoint.beta for checkpoint in path])
    means, spreads = np.array([checkpoint.moments() for checkpoint in path]).T
    log_partitions = np.array([log_mean_exp(checkpoint.log_totals) for checkpoint in path])
    log_partitions += log_states - betas * offset
    error = _STUDENT * _log_mean(last).error
    # Z is at least the weight of any one state, and the colder search may have found a heavy one.
    floor = -last.beta * float(model.energy.value(lowest_level))
    trusted = trusted and floor <= log_partitions[-1] + 4 * error + 1e-12 * abs(floor) < math.inf
    return Thermodynamics(
        betas,
        log_partitions,
        offset + unit * means,
        (unit * spreads) ** 2,
        Measured(float(log_partitions[-1]), error) if trusted else None,
        _mean_energy(model, held) if trusted else None,
        lowest_level,
        "".join("01"[bit] for bit in lowest.tolist()),
        unit,
        (held[-1], *colder) if trusted else (),
        sweeps_a_walker=_COOLING * run.sweeps,
        inefficiency=max(last.levels.shape[1] * float(np.var(last.log_totals)), 1.0),
    )


def _mean_energy(model: Model, held: list[Checkpoint]) -> Measured:
    """The mean energy over the `held` checkpoints, where a population's walkers weigh the same."""
    levels = np.stack([checkpoint.levels for checkpoint in held])
    weights, centre = held[0].weights.sum(axis=1), levels.mean()
    found = jackknife(
        np.divide, weights * (levels.mean(axis=(0, 2)) - centre) * model.unit, weights
    )
    # An excitation too rare to have been seen still counts.
    error = math.hypot(_STUDENT * found.error, model.typical_weight / levels.size)
    return Measured(float(model.energy.offset + centre * model.unit + found.value), error)


def _chance_below(level: int, own: Checkpoint, colder: Checkpoint, unit: float) -> Measured:
    top, sought = own.log_totals.max(), colder.levels <= level + 0.5
    logarithms = colder.log_weights + (colder.beta - own.beta) * unit * colder.levels - top
    parts = np.exp(np.where(sought, logarithms, -np.inf)).mean(axis=1)
    return jackknife(np.divide, parts, np.exp(own.log_totals - top))
