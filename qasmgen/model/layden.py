"""The quantum-enhanced proposal of Layden and others (2023), averaged over its settings.

It evolves under H = (1 − γ) α E + γ Σ X for a time t and measures. α gives the two parts equal
Frobenius norms, and each proposal draws γ from 0.25 to 0.6 and t from 2 to 20 afresh.
"""

from functools import lru_cache

import numpy as np

from qasmgen.base import progress
from qasmgen.base.arrays import Floats
from qasmgen.model.energy import Energy
from qasmgen.model.enumeration import state_levels
from qasmgen.model.space import Space

WIDEST = 12
_GRIDS = {8: (20, 64), 10: (10, 16), WIDEST: (5, 6)}
"""For up to each number of spins, how many values of γ and of t the average samples."""


@lru_cache(maxsize=1)
def averaged_proposal(space: Space, energy: Energy) -> Floats:
    """The mean of |⟨y|e^(−iHt)|x⟩|² over a grid of the settings."""
    levels, codes = state_levels(space, energy), np.arange(1 << space.width)
    energies = energy.in_real_units(levels - levels.min())
    scaled = (energies - energies.mean()) * np.sqrt(space.width) / (energies.std() or 1)
    mixer = np.bitwise_count(codes[:, None] ^ codes) == 1
    strengths, times = next(grid for width, grid in _GRIDS.items() if space.width <= width)
    total = np.zeros(mixer.shape)
    with progress.task("Averaging the proposal", strengths * times) as advance:
        for share in (np.arange(strengths) + 0.5) / strengths:
            strength = 0.25 + 0.35 * share
            values, vectors = np.linalg.eigh(strength * mixer + np.diag((1 - strength) * scaled))
            # Each strength takes its times at another offset, so that together they cover more.
            for time in 2 + 18 * (np.arange(times) + (0.5 + share * strengths * 0.618) % 1) / times:
                for wave in (np.cos, np.sin):
                    # V f Vᵀ is A Aᵀ − I for A = V √(1 + f), and A Aᵀ takes half of the work.
                    root = vectors * np.sqrt(1 + wave(time * values))
                    part = root @ root.T
                    part[codes, codes] -= 1
                    total += np.square(part, out=part)
                advance(1)
    return np.asarray((total + total.T) / (2 * strengths * times))
