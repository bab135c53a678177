"""Functions of the state that are likely to relax slowly, for recorded walks.

Arrays are indexed by walker, then by time, then by function.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from qasmgen.analysis.monte_carlo.population import Model
from qasmgen.base.arrays import Bits, Floats, Ints

Series: TypeAlias = NDArray[np.float32]

MOST_FUNCTIONS = 1 << 13
_MOST_COLOURS = 8
"""A variable with more values than this is observed by its bits, not by one indicator per value."""
_LEAST_PAIRS = 200
_MOST_COMBINED = 256
_DIRECTIONS = 6


class Observables:
    """The functions whose autocorrelations are measured."""

    def __init__(self, model: Model, symmetric: bool, rng: np.random.Generator) -> None:
        """Chooses the functions; with `symmetric`, only those invariant under relabelling."""
        self.space, self.symmetric = model.space, symmetric
        moduli = np.array(model.space.moduli)
        if symmetric:
            listed = _pairs(model, rng)
        elif 2 < moduli.max() <= _MOST_COLOURS:
            listed = np.argwhere(np.arange(moduli.max()) < moduli[:, None])
        else:
            listed = np.arange(model.space.width)
        if len(listed) > MOST_FUNCTIONS:
            listed = listed[np.sort(rng.choice(len(listed), MOST_FUNCTIONS, replace=False))]
        self.listed = listed

    def local(self, states: Bits) -> Series:
        """The local observables: whether a bit is 1, a variable has a value, or two are equal."""
        if self.listed.ndim == 1:
            return np.take(states, self.listed, axis=2).astype(np.float32)
        values, (first, second) = self._values(states), self.listed.T
        wanted = np.take(values, second, axis=2) if self.symmetric else second
        return np.asarray(np.take(values, first, axis=2) == wanted, np.float32)

    def within(self, bits: Bits) -> Bits:
        """Which of the `local` functions read no variable outside these bits."""
        if self.listed.ndim == 1:
            return np.asarray(bits[self.listed])
        variables = self.listed if self.symmetric else self.listed[:, :1]
        return np.asarray(bits[self.space.starts[variables]].all(axis=1))

    def collective(self, states: Bits, levels: Floats, earlier: Bits) -> Series:
        """The global observables: the energy, and the magnetisation or its symmetric analogues.

        The analogues are squares of weighted sums. Their weights are fitted on `earlier` states, so
        that noise cannot pass for a slow decay.
        """
        columns = [levels - levels.mean()]
        if not self.symmetric:
            columns.append(states.sum(axis=2, dtype=np.float64))
        elif (colours := self.space.moduli[0]) <= _MOST_COLOURS:
            values, mean = self._values(states), np.float32(1 / colours)
            widest = _widest((self._values(earlier) == 0) - mean, 0)[:, :2]
            weights = np.column_stack([np.ones_like(widest[:, 0]), widest])
            sums = [((values == colour) - mean) @ weights for colour in range(colours)]
            columns += list(np.moveaxis(np.square(sums).sum(axis=0), 2, 0))
        stacked = np.stack(columns, axis=2)
        stacked /= np.maximum(np.abs(stacked).max(axis=(0, 1)), 1e-300)
        return stacked.astype(np.float32)

    def _values(self, states: Bits) -> NDArray[np.generic]:
        starts, widths = self.space.starts[:-1], np.diff(self.space.starts)
        if widths.max() == 1:
            return states
        values = np.zeros((*states.shape[:2], len(starts)), np.int16)
        for place in range(widths.max()):
            digits = np.take(states, np.minimum(starts + place, starts + widths - 1), axis=2)
            values |= (digits & (place < widths)).astype(np.int16) << place
        return values


def _pairs(model: Model, rng: np.random.Generator) -> Ints:
    """Pairs of variables to observe: some that share a term or are adjacent, and some at random."""
    count = len(model.space.moduli)
    pairs = [np.stack([np.arange(count - 1), np.arange(1, count)], axis=1)]
    for group in model.energy.groups:
        owners = np.searchsorted(model.space.starts, group.supports, "right") - 1
        pairs.append(np.stack([owners[:, :-1].ravel(), owners[:, 1:].ravel()], axis=1))
    pairs.append(rng.integers(count, size=(max(_LEAST_PAIRS - sum(map(len, pairs)), 0), 2)))
    distinct = np.unique(np.sort(np.concatenate(pairs), axis=1), axis=0)
    return np.asarray(rng.permutation(distinct)[: max(2 * count, _LEAST_PAIRS)])


def slowest_combination(local: Series, collective: Series, lag: int) -> Series:
    """The sum of these centred functions with the highest autocorrelation at `lag`.

    This is time-lagged independent component analysis (Molgedey and Schuster, 1994). The
    coefficients are fitted on one half of the walkers, and used on the other.
    """
    halves = (slice(0, None, 2), slice(1, None, 2))
    combined = np.zeros((*local.shape[:2], 1), np.float32)
    for fitted, used in (halves, halves[::-1]):
        is_few = local.shape[2] <= _MOST_COMBINED
        reduced = local if is_few else local @ _widest(local[fitted], lag)
        series = np.concatenate([reduced, collective], axis=2)
        series /= np.maximum(series.std(axis=(0, 1)), 1e-20)
        variances, axes = np.linalg.eigh(_covariance(series[fitted], 0))
        if (kept := variances > 1e-4).any():
            whitening = axes[:, kept] / np.sqrt(variances[kept])
            lagged = whitening.T @ _covariance(series[fitted], lag) @ whitening
            combined[used, :, 0] = series[used] @ (whitening @ np.linalg.eigh(lagged)[1][:, -1])
    return combined


def _covariance(series: Series, lag: int) -> Floats:
    times = series.shape[1] - lag
    total = sum(walk[:times].T @ walk[lag:] for walk in series) / (len(series) * times)
    return np.asarray(total + np.transpose(total), np.float64) / 2


def _widest(series: Series, lag: int) -> Series:
    """A few leading eigenvectors of the covariance at `lag`, by subspace iteration."""
    times, count = series.shape[1] - lag, series.shape[2]
    directions = np.random.default_rng(0).standard_normal((count, _DIRECTIONS), np.float32)
    for _ in range(4):
        images = (walk[:times].T @ (walk[lag:] @ directions) for walk in series)
        directions = np.linalg.qr(sum(images, 0 * directions))[0]
    return directions
