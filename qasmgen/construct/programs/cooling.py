"""Chooses the temperatures of an annealing program, or checks those that the user chose."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Protocol

import numpy as np

from qasmgen.base.arrays import Floats
from qasmgen.base.errors import QasmgenError, printable, warn
from qasmgen.base.options import ESTIMATE, Options
from qasmgen.construct.programs.chebyshev import Chebyshev
from qasmgen.construct.programs.estimates import EstimatedPath
from qasmgen.construct.programs.gaps import Gap, check_reach, gap_of, gaps_along
from qasmgen.construct.programs.gibbs import Goal, ProjectedStages
from qasmgen.construct.programs.half_steps import steps_for
from qasmgen.construct.programs.levels import LevelCounts
from qasmgen.construct.programs.limits import MOST_STAGES
from qasmgen.construct.programs.schedule import ASSUMED_OVERLAP, Schedule
from qasmgen.model.acceptance import Tabulated
from qasmgen.model.chain import Chain, EnergyChain
from qasmgen.model.enumeration import has_at_most
from qasmgen.model.matrices import MOST_STATES

_SAMPLES = 128
_SURELY = 0.8
_LEAST_AMPLITUDE = 1e-3
_CANDIDATES = 14
_SHORTEST_AMPLIFIED, _LONGEST_PROJECTED = 2.0, 50.0
"""The path lengths below which amplifying never wins, and above which projecting never does."""
_AMPLIFIED_ANGLES = {3: np.linspace(0.3, 0.85, 12), 5: np.linspace(0.6, 1.1, 6)}
"""By the degree of the fixed-point sequence, the angles of a stage that are worth trying."""


class GibbsPath(Protocol):
    """The path of the Gibbs state as β rises, measured by the angle through which it moves."""

    def path(self, beta: float) -> tuple[Floats, Floats]:
        """A grid of betas up to `beta`, and the angle that the state has turned by each."""

    def angles(self, betas: tuple[float, ...]) -> tuple[float, ...]:
        """The angle from each Gibbs state to the next, starting from the program's first state."""


@dataclass(frozen=True)
class Outset:
    """Where cooling starts: at some `angle` from the Gibbs state at `beta`. By default, uniform."""

    beta: float = 0.0
    angle: float = 0.0

    def needs_estimate(self, chain: EnergyChain) -> bool:
        return not has_at_most(chain.space, MOST_STATES)


@dataclass(frozen=True, eq=False)
class _FromOutset:
    """The path onward from a fitted start, whose angle from |π⟩ is added to the first stage."""

    outset: Outset
    whole: GibbsPath | None
    """`None` if the outset is at the chain's own β."""

    def path(self, beta: float) -> tuple[Floats, Floats]:
        grid, turned = self.whole.path(beta) if self.whole else (np.array([beta]), np.zeros(1))
        later, before = grid > self.outset.beta, np.interp(self.outset.beta, grid, turned)
        turned = np.append(0.0, turned[later] - before) + self.outset.angle
        return np.append(self.outset.beta, grid[later]), turned

    def angles(self, betas: tuple[float, ...]) -> tuple[float, ...]:
        angles = (
            self.whole.angles((self.outset.beta, *betas))[1:] if self.whole else [0.0] * len(betas)
        )
        return (angles[0] + self.outset.angle, *angles[1:])


def path_from(outset: Outset, chain: EnergyChain, options: Options) -> GibbsPath:
    """The path of Gibbs states that the program follows, computed or else estimated."""
    if options.start == "fitted" and outset.beta == chain.beta:
        return _FromOutset(outset, None)
    whole: GibbsPath | None = None if options.schedule == ESTIMATE else LevelCounts.of(chain)
    if whole is None and ESTIMATE not in (options.schedule, options.gap):
        raise QasmgenError(
            f"a fitted state is good only up to beta {outset.beta:g}, and the model is too large "
            "to compute the temperatures from there",
            hint=f"add --schedule {ESTIMATE} to use Monte Carlo",
        )
    whole = whole or EstimatedPath.of(chain, options)
    return _FromOutset(outset, whole) if options.start == "fitted" else whole


def coolable(chain: Chain, options: Options) -> EnergyChain:
    """Returns the chain, after checking that it can be annealed and that its gap can be known."""
    if not isinstance(chain, EnergyChain):
        subject = f"--start {options.start}" if options.start else f"--emit {options.emit}"
        raise QasmgenError(
            f"{subject} needs a model with a temperature, and a transition matrix has none",
            hint="leave --start out"
            if options.start
            else "use --emit sample to draw its states, or --emit search --marked "
            f"{printable(chain.state_labels[-1])} to find one",
        )
    if isinstance(chain.acceptance, Tabulated):
        raise QasmgenError(
            f"--emit {options.emit} needs the chain at several betas, "
            "and your acceptance function is tabulated at one",
            hint="give --accept metropolis or --accept glauber",
        )
    check_reach(chain, options)
    return chain


def cool(chain: EnergyChain, options: Options, outset: Outset, error: float) -> ProjectedStages:
    """The cheapest preparation that keeps half of all shots, and is within `error` of |π⟩."""
    kind, goal, gap = steps_for(chain, options), Goal.of(error), gap_of(chain, options)

    def gaps_of(schedule: Schedule) -> list[Gap]:
        return gaps_along(chain, schedule.betas, gap, options)

    if isinstance(options.schedule, int | tuple):
        schedule = _as_given(chain.beta, options.schedule, LevelCounts.of(chain))
        goal = _attainable(schedule, goal)
    else:
        path = path_from(outset, chain, options)

        def price(schedule: Schedule) -> float:
            # An exact gap may take seconds to find, so here the last one stands for all.
            gaps = gaps_of(schedule) if options.gap else [gap] * len(schedule.betas)
            draft = ProjectedStages.design(kind, schedule, gaps, goal)
            return draft.price if draft else math.inf

        schedule = min(_candidates(path, chain.beta, goal.amplitude), key=price)
    preparation = ProjectedStages.design(kind, schedule, gaps_of(schedule), goal)
    if preparation is None:
        raise QasmgenError(
            "the fitted state is too far from the Gibbs state to keep half of the shots",
            hint="use --start uniform",
        )
    return preparation


def is_too_coarse(chain: EnergyChain, schedule: Schedule) -> bool:
    """Whether the first stage alone loses more shots than a given schedule may lose in all.

    It warns if so. The overlap comes from random states, which miss the rare ones of low energy,
    so it errs high.
    """
    if schedule.angles is not None or schedule.omitted:
        return False
    levels = chain.energy.levels(chain.space.random_states(_SAMPLES, np.random.default_rng(0)))
    energies = chain.energy.in_real_units(levels - levels.min())
    with np.errstate(over="ignore"):
        amplitudes = np.exp(-schedule.betas[0] * energies / 2)
    if (overlap := amplitudes.mean() ** 2 / (amplitudes**2).mean()) >= _SURELY * ASSUMED_OVERLAP:
        return False
    warn(
        f"--schedule is too coarse: its first stage alone keeps at most about {overlap:.0%} of the "
        f"shots; --schedule {ESTIMATE} chooses the temperatures by Monte Carlo"
    )
    return True


def _candidates(path: GibbsPath, beta: float, amplitude: float) -> Iterator[Schedule]:
    length = float(path.path(beta)[1][-1])
    is_fitted = isinstance(path, _FromOutset)
    if isinstance(path, _FromOutset) and path.whole is None:
        yield equal_angles(path, beta, 1)
    elif length < _LONGEST_PROJECTED or is_fitted:
        # With perfect filters, n stages keep an amplitude of about exp(−length² / 2n).
        fewest = int(length**2 / (-2 * math.log(amplitude)))
        counts = np.geomspace(max(fewest - 1, 1), (4 + 4 * is_fitted) * fewest + 4, _CANDIDATES)
        yield from (equal_angles(path, beta, count) for count in sorted(set(map(round, counts))))
    if length > _SHORTEST_AMPLIFIED and not is_fitted:
        for degree, angles in _AMPLIFIED_ANGLES.items():
            # The loss of a stage adds up, so a long path takes shorter ones.
            shorter = min(1.0, (100 / length) ** (1 / (2 * degree)))
            for count in sorted({math.ceil(length / (shorter * angle)) for angle in angles}):
                yield _amplified(equal_angles(path, beta, count), degree)


def equal_angles(path: GibbsPath, beta: float, stages: int) -> Schedule:
    """A schedule up to `beta` whose stages all turn the Gibbs state by about the same angle."""
    grid, turned = path.path(beta)
    inner = np.interp(turned[-1] * np.arange(1, stages) / stages, turned, grid)
    digits = 3 + len(str(stages))
    betas = (*(min(float(f"{each:.{digits}g}"), beta) for each in inner), beta)
    return Schedule(betas, path.angles(betas))


def _amplified(schedule: Schedule, degree: int) -> Schedule:
    assert schedule.angles is not None
    least_amplitude = math.cos(min(max(schedule.angles), math.pi / 2))
    return Schedule(
        (0.0, *schedule.betas), (0.0, *schedule.angles), Chebyshev(degree, least_amplitude)
    )


def _as_given(beta: float, wish: int | tuple[float, ...], levels: LevelCounts | None) -> Schedule:
    if isinstance(wish, tuple):
        betas = _listed(wish, beta)
        return Schedule(betas, levels.angles(betas) if levels else None)
    if levels and wish <= MOST_STAGES:
        return equal_angles(levels, beta, wish)
    count = min(wish, MOST_STAGES)
    betas = (*(beta * stage / count for stage in range(1, count)), beta)
    return Schedule(betas, None, omitted=wish - count)


def _listed(betas: tuple[float, ...], beta: float) -> tuple[float, ...]:
    """Checks the betas of `--schedule`, and returns them without 0 and ending at `beta`."""
    if any(later <= earlier for earlier, later in pairwise(betas)):
        raise QasmgenError("the betas of --schedule do not ascend", hint="list each once, in order")
    if betas[-1] > beta:
        raise QasmgenError(
            f"--schedule goes up to {betas[-1]:g}, but beta is {beta:g}",
            hint=f"give --beta {betas[-1]:g}, or end the schedule at {beta:g}",
        )
    return (*(each for each in betas if 0 < each < beta), beta)


def _attainable(schedule: Schedule, goal: Goal) -> Goal:
    """The goal, or a lower one if the user's schedule is too coarse for it."""
    if schedule.loosest_leak(goal.amplitude):
        return goal
    best = schedule.best_amplitude
    cause = f"--schedule is too coarse: at most {best**2:.2g} of all shots would count"
    hint = "give more stages, or leave --schedule out to have it computed"
    if best < _LEAST_AMPLITUDE:
        raise QasmgenError(cause, hint=hint)
    warn(f"{cause}; {hint}")
    return replace(goal, amplitude=0.95 * best)
