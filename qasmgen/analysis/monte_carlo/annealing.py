"""Population annealing (Hukushima and Iba, 2003), in several independent populations.

Walkers start uniform and are cooled. A step from β to β′ multiplies a walker's weight by
e^(−(β′ − β) E), and the mean weight is an unbiased estimate of Z(β′) / Z(0). At each checkpoint
every population is resampled by weight.
"""

from dataclasses import dataclass

import numpy as np

from qasmgen.analysis.monte_carlo.population import Allowance, Model, Population
from qasmgen.analysis.monte_carlo.statistics import log_mean_exp
from qasmgen.analysis.monte_carlo.tables import sweep_moves
from qasmgen.base.arrays import Bits, Floats, Ints

POPULATIONS = 16


@dataclass(frozen=True, eq=False)
class Checkpoint:
    """The walkers' levels and weights at one β.

    The mean of e^`log_weights` f(`levels`) estimates Σ e^(−β unit level) f / states, for any f.
    Both arrays are indexed by population, then by walker.
    """

    beta: float
    levels: Floats
    log_weights: Floats

    @property
    def log_totals(self) -> Floats:
        return log_mean_exp(self.log_weights, axis=1)

    @property
    def weights(self) -> Floats:
        """The walkers' weights, scaled to add up to 1."""
        weights = np.exp(self.log_weights - self.log_weights.max())
        return np.asarray(weights / weights.sum())

    def moments(self) -> tuple[float, float]:
        """The mean level, and its standard deviation."""
        mean = float((self.weights * self.levels).sum())
        deviations = self.levels - mean
        scale = float(np.abs(deviations).max()) or 1.0
        return mean, scale * float(np.sqrt((self.weights * (deviations / scale) ** 2).sum()))


class Annealer:
    """Takes the populations from one β to the next, by cooling or by heating."""

    def __init__(
        self,
        model: Model,
        size: int,
        rng: np.random.Generator,
        allowance: Allowance,
        starts: Bits | None = None,
        beta: float = 0.0,
    ) -> None:
        """Starts `size` walkers per population: uniform at β = 0, or from `starts` at `beta`."""
        self.model, self.rng, self.moves = model, rng, sweep_moves(model.space)
        if starts is None:
            starts = model.space.random_states(POPULATIONS * size, rng)
        self.population = Population(model, starts, rng, allowance)
        levels = self.population.run(self.moves, np.zeros(1), 0).levels.reshape(POPULATIONS, size)
        self.last = Checkpoint(beta, levels, np.zeros_like(levels))

    def cool(self, beta: float, sweeps: int) -> Checkpoint:
        """Resamples, then goes to `beta` in equal steps, with one sweep after each."""
        last, model = self.last, self.model
        parents = self._parents()
        self.population.keep(parents)
        betas = np.linspace(last.beta, beta, sweeps + 1)[1:]
        levels = self.population.run(self.moves, betas, len(model.space.moduli)).levels
        before = last.levels.ravel()[parents] + levels[:, :-1].sum(axis=1)
        gains = -(beta - last.beta) / sweeps * model.unit * before.reshape(last.levels.shape)
        reached = levels[:, -1].reshape(last.levels.shape).copy()
        self.last = Checkpoint(beta, reached, last.log_totals[:, None] + gains)
        return self.last

    def _parents(self) -> Ints:
        """Systematic resampling: each walker has its expected number of copies, within one."""
        size = self.last.levels.shape[1]
        edges = np.exp(self.last.log_weights - self.last.log_totals[:, None]).cumsum(axis=1)
        edges = np.floor(edges / edges[:, -1:] * size + self.rng.random((POPULATIONS, 1)))
        copies = np.diff(np.minimum(edges, size).astype(np.int64), axis=1, prepend=0)
        return np.repeat(np.arange(copies.size), copies.ravel())
