"""The slowest rate of decay that a set of recorded walks shows.

In a reversible chain, any function's autocovariance is C(t) = Σ a_k λ_k^t with every a_k ≥ 0. So
(C(2t) / C(t))^(1/t) rises towards λ₂ from below, and is read at the last lag that is above noise.
"""

import math

import numpy as np

from qasmgen.analysis.monte_carlo.observables import Series, slowest_combination
from qasmgen.analysis.monte_carlo.statistics import Measured, jackknife
from qasmgen.base.arrays import Floats

LEAST_RELAXATIONS = 20
"""The least length of a walk, in relaxation times of the slowest mode."""
_CLEAR_SIGNAL = 7
"""An autocorrelation counts as signal if it is this many standard errors above 0."""
_ONE_LAG = 0.25
"""The error added to a rate that only one lag shows, since its drift with the lag is unknown."""


def slowest_rate(local: Series, collective: Series) -> Measured | None:
    """The rate −ln λ₂ per sample, or `None` unless the walkers have forgotten their starts."""
    for series in (local, collective):
        series -= series.mean(axis=1).mean(axis=0, dtype=np.float64).astype(np.float32)
    sums = [local, *np.split(collective, collective.shape[2], axis=2)]
    rates = [rate for rate in map(_rate, sums) if rate]
    if not rates or not _is_mixed(local, first := min(rate.value for rate in rates)):
        return None
    combined = slowest_combination(local, collective, max(round(0.5 / first), 1))
    slowest = min([*rates, _rate(combined) or rates[0]], key=lambda rate: rate.value)
    return slowest if _is_mixed(local, slowest.value) else None


def _rate(series: Series) -> Measured | None:
    """The decay rate of the functions' summed autocovariances, or `None` if they never vary."""
    times, flat = series.shape[1], series.reshape(len(series), -1)
    known: dict[int, Floats] = {}

    def covariances(lag: int) -> Floats:
        if lag not in known:
            shift = lag * series.shape[2]
            products = [walk[shift:] @ walk[: len(walk) - shift] for walk in flat]
            known[lag] = np.array(products, np.float64) / (times - lag)
        return known[lag]

    def is_clear(lag: int) -> bool:
        share = jackknife(np.divide, covariances(lag), covariances(0))
        return share.value > _CLEAR_SIGNAL * share.error

    def between(early: int, late: int) -> Measured:
        pair = covariances(early), covariances(late)
        return jackknife(lambda high, low: np.log(high / low) / (late - early), *pair)

    if covariances(0).mean() < 1e-12:
        return None
    last = 0
    while (following := last + max(last // 3, 1)) <= times // 2 and is_clear(following):
        last = following
    if last == 0:
        # No lag shows a correlation, so take the largest one that the noise could hide.
        share = jackknife(np.divide, covariances(1), covariances(0))
        memory = max(share.value, share.error, 1e-9)
        return Measured(-math.log(memory), math.hypot(share.error / memory, _ONE_LAG))
    rate = between(last // 2, last)
    # A rate that still falls with the lag has not converged, so its error is widened.
    drift = max(between(last // 4, last // 2).value - rate.value, 0) / 2 if last > 1 else _ONE_LAG
    return Measured(rate.value, math.hypot(rate.error, min(drift, rate.value / 2)))


def _is_mixed(local: Series, rate: float) -> bool:
    """Whether the walks are long for this rate, and each one's averages agree with the others'.

    A walker that is caught in a well adds too little to the autocovariance to show there.
    """
    relaxations = min(rate, 2.0) * local.shape[1]
    if not relaxations >= LEAST_RELAXATIONS:
        return False
    means = local.mean(axis=1)
    squares = np.einsum("wtf,wtf->f", local, local) / (local.shape[0] * local.shape[1])
    within = np.maximum(squares - (means**2).mean(axis=0), 0)
    # The mean over a walk has a variance of at most 2 × within / relaxations.
    each_agrees = np.abs(means) <= 6 * np.sqrt(2 * within / relaxations) + 8 / relaxations
    all_agree = (means**2).sum(axis=1) <= (32 * within.sum() + 8 / relaxations) / relaxations
    return bool(each_agrees.all() and all_agree.all())
