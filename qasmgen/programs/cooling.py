"""Chooses the temperatures of an annealing program, or checks those that the user chose."""

import math
from itertools import pairwise

import numpy as np

from qasmgen.chains.chain import EnergyChain
from qasmgen.errors import QasmgenError, warn
from qasmgen.programs.levels import Levels
from qasmgen.programs.schedule import ASSUMED_OVERLAP, Schedule

MOST_STAGES = 1_000
_SAMPLES = 128
_SURELY = 0.8


def choose_schedule(
    beta: float, wish: int | tuple[float, ...] | None, levels: Levels | None, amplitude: float
) -> Schedule:
    """`levels` may be missing only if there is a `wish`. `amplitude` is what must survive."""
    if (count := len(wish) if isinstance(wish, tuple) else wish or 0) > MOST_STAGES:
        raise QasmgenError(f"--schedule has {count:,} stages", hint=f"give at most {MOST_STAGES:,}")
    if isinstance(wish, tuple):
        betas = _listed(wish, beta)
        return Schedule(betas, levels.angles(betas) if levels else None)
    if levels is None:
        return Schedule((*(beta * stage / count for stage in range(1, count)), beta), None)
    grid, turned = levels.path(beta)

    def equal_angles(stages: int) -> Schedule:
        inner = np.interp(turned[-1] * np.arange(1, stages) / stages, turned, grid)
        betas = (*(min(float(f"{each:.4g}"), beta) for each in inner), beta)
        return Schedule(betas, levels.angles(betas))

    if wish:
        return equal_angles(count)
    # So many stages keep an amplitude of about exp(−turned² / 2·stages) with perfect filters.
    fewest = int(turned[-1] ** 2 / (-2 * math.log(amplitude)))
    candidates = map(equal_angles, range(max(fewest - 1, 1), 2 * fewest + 4))
    return min(candidates, key=lambda schedule: _price(schedule, amplitude))


def doubt_first_stage(chain: EnergyChain, schedule: Schedule) -> None:
    """Warn if random states show that the first stage alone loses more than was assumed of all.

    Samples miss the rare states of low energy, so if anything they make the overlap too large.
    """
    levels = chain.energy.levels(chain.space.random_states(_SAMPLES, np.random.default_rng(0)))
    energies = chain.energy.in_real_units(levels - levels.min())
    with np.errstate(over="ignore"):
        amplitudes = np.exp(-schedule.betas[0] * energies / 2)
        stages = (chain.beta * energies.std()) ** 2 / (-4 * math.log(ASSUMED_OVERLAP))
    if (overlap := amplitudes.mean() ** 2 / (amplitudes**2).mean()) < _SURELY * ASSUMED_OVERLAP:
        warn(
            f"--schedule is too coarse: its first stage alone keeps about {overlap:.0%} of the "
            f"shots; the spread of the energy suggests about {max(stages, 2):,.0f} stages"
        )


def _price(schedule: Schedule, amplitude: float) -> float:
    """Steps for each unit of 1 / phase gap, but for the sharper last filter that all need."""
    if not (leak := schedule.loosest_leak(amplitude)):
        return math.inf
    return (len(schedule.betas) - 1) * math.acosh(1 / leak)


def _listed(betas: tuple[float, ...], beta: float) -> tuple[float, ...]:
    """The user's list, which may leave out the uniform start and the end."""
    if any(later <= earlier for earlier, later in pairwise(betas)):
        raise QasmgenError("the betas of --schedule do not ascend", hint="list each once, in order")
    if betas[-1] > beta:
        raise QasmgenError(
            f"--schedule goes up to {betas[-1]:g}, but beta is {beta:g}",
            hint=f"give --beta {betas[-1]:g}, or end the schedule at {beta:g}",
        )
    return (*(each for each in betas if 0 < each < beta), beta)
