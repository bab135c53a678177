"""Simulated annealing as a classical baseline, to find a low-energy state or to draw samples."""

import math

import numpy as np

from qasmgen.analysis.monte_carlo.population import Allowance, Population, model_of
from qasmgen.analysis.monte_carlo.suspects import suspects
from qasmgen.analysis.monte_carlo.tables import sweep_moves
from qasmgen.base.arrays import Bits
from qasmgen.base.progress import task
from qasmgen.model.chain import EnergyChain

_WALKERS, _DRAWN = 16, 128
_FIRST_SWEEPS = 16
_WELLS = 32


def search(chain: EnergyChain, level: int, *, seconds: float, seed: int) -> float | None:
    """The mean number of tries to find a state of at most `level`, or `None` if none was found.

    Runs double in length until one succeeds. The first also starts from the suspected wells.
    """
    space, model, rng = (
        chain.space,
        model_of(chain.space, chain.energy),
        np.random.default_rng(seed),
    )
    moves, sweeps, tries = sweep_moves(space), _FIRST_SWEEPS, 0
    starts = space.random_states(_WALKERS, rng)
    wells = np.array([each.state for each in suspects(space, chain.energy, starts[0], _WELLS)])
    with task("Searching classically", seconds) as advance:
        allowance, betas = Allowance(seconds, advance), model.cooling(0, sweeps)[[-1] * sweeps]
        walkers = Population(model, wells, rng, allowance)
        while True:
            left = allowance.left
            walkers.run(moves, betas, len(space.moduli))
            tries += len(walkers) * sweeps * len(space.moduli)
            if hits := int((chain.energy.levels(walkers.lowest_states) <= level).sum()):
                return tries / hits
            if sweeps > _FIRST_SWEEPS and allowance.left < 2 * (left - allowance.left):
                return None
            walkers = Population(model, space.random_states(_WALKERS, rng), rng, allowance)
            betas = model.cooling(0, sweeps := 2 * sweeps)


def cooled_states(chain: EnergyChain, rng: np.random.Generator) -> Bits:
    """States after a quick cooling to the chain's β. They are only roughly in equilibrium."""
    space, model = chain.space, model_of(chain.space, chain.energy)
    walkers = Population(model, space.random_states(_DRAWN, rng), rng, Allowance(math.inf))
    walkers.run(sweep_moves(space), np.linspace(0, chain.beta, _DRAWN), len(space.moduli))
    return walkers.walkers.bits
