"""What the clock of an amplitude estimation should read, and the true value that it estimates."""

import math

import numpy as np

from qasmgen.analysis.elimination import Elimination, TooWideError, networks
from qasmgen.analysis.elimination.means import TableSum
from qasmgen.base.arrays import Floats, Ints
from qasmgen.ir import signals
from qasmgen.ir.steps import EstimateMean, StartState
from qasmgen.judge.check.programs.claims import Claims
from qasmgen.judge.check.programs.machine import Mismatch
from qasmgen.judge.check.report import Finding
from qasmgen.model.bit_tables import ScopedTable, bit_model
from qasmgen.model.chain import EnergyChain, beta_of
from qasmgen.model.observation import bounds

_NEAREST = 2048
"""How many readings near the true phase are summed. The others count as misses."""
_PHASES_TRIED = 499


def reading_chances(step: EstimateMean, angle: float, readings: Ints) -> Floats:
    """The chance of each reading, where a round has the eigenphases ±`angle`."""
    tread, total = step.length // len(step.window), np.zeros(len(readings))
    for sign in (1, -1):
        turns = readings / 2.0**step.bits - sign * angle / math.tau
        turns = turns - turns.round()
        coarse = np.polyval(step.window, np.exp(1j * math.tau * tread * turns))
        total += np.abs(coarse * np.sinc(tread * turns) / np.sinc(turns)) ** 2
    return total * tread / 2.0 ** (step.bits + 1)


def chance_within(step: EstimateMean, angle: float, value: float, error: float) -> float:
    """The chance that an estimate is within `error` of `value`, or a lower bound on it."""
    size = 1 << step.bits
    near = round(angle / math.tau * size) + np.arange(-_NEAREST, _NEAREST) // 2
    readings = np.unique(np.concatenate([near, -near]) % size)
    is_close = np.abs(step.values(readings) - value) <= error
    return float(reading_chances(step, angle, readings)[is_close].sum())


def ideal_angle(claims: Claims, step: EstimateMean) -> float:
    """The eigenphase α of a round, were the walk exact. Raises `TooWideError`."""
    start = claims.direct
    tables = signals.signal(step, claims.chain, claims.manifest.observable, start)
    if start and isinstance(step.source, StartState):
        if start.unturns and any(max(s, default=0) >= claims.chain.space.width for s, _ in tables):
            raise Mismatch("the signal reads running sums that the start has cleared")
        total = TableSum.of(
            len(start.turns), networks.log_chances(signals.amplitudes(start.turns)), tables
        )
    else:
        total = _over_gibbs(claims, tables)
    mean = sum(
        weight * (np.exp(1j * phase) * total.characteristic(2 * place + 1)).real
        for place, (weight, phase) in enumerate(zip(step.weights, step.phases, strict=True))
    )
    return math.acos(min(max(mean, -1), 1))


def true_value(claims: Claims, step: EstimateMean) -> float | None:
    """The mean or ln Z, from the model alone. It is `None` if the model is too wide."""
    chain = claims.chain
    try:
        if step.is_logarithm and isinstance(chain, EnergyChain):
            return Elimination.of(chain).log_partition(chain.beta)
        tables = signals.quantity(chain, claims.manifest.observable, None, is_whole=False)
        return _over_gibbs(claims, tables).moments()[0]
    except TooWideError:
        return None


def check_rule(claims: Claims, step: EstimateMean) -> tuple[Finding, float]:
    """Checks the rule from readings to estimates, and gives the chance of one within the error."""
    error, confidence = claims.outline.error, claims.outline.confidence
    try:
        if (value := true_value(claims, step)) is None:
            raise TooWideError("", math.inf)
        chance = chance_within(step, ideal_angle(claims, step), value, error)
        detail, is_proof = f"a reading is within {error:g} of the true value, {value:.8g},", True
    except TooWideError:
        if step.is_logarithm:
            return Finding("rule", "skipped", "the model is too wide to compute ln Z"), 1.0
        chance, is_proof = _least_chance(claims, step), False
        if chance < confidence and claims.outline.assumed:
            return Finding("rule", "skipped", "it rests on an estimated spread of the values"), 1.0
        detail = f"at each of {_PHASES_TRIED} values of the mean, a reading is within {error:g}"
    detail += f" with probability {chance:.4g} (at least {confidence:g} was promised)"
    if chance < confidence:
        raise Mismatch(detail)
    return Finding("rule", "passed", detail, 1, is_proof, proved=is_proof), chance


def _least_chance(claims: Claims, step: EstimateMean) -> float:
    """The least chance of an estimate within the error, over a grid of possible means."""
    tables = signals.quantity(
        claims.chain, claims.manifest.observable, None, is_whole=not step.frequency
    )
    values = np.linspace(*bounds(tables), 4097)
    series = np.clip(values, step.offset - step.scale, step.offset + step.scale)
    if step.frequency:
        angles = np.outer(
            step.frequency * (values - step.centre), 2 * np.arange(len(step.weights)) + 1
        )
        series = step.offset + step.scale * np.cos(angles + step.phases) @ step.weights
    room = claims.outline.error - float(np.abs(series - values).max())
    means = np.linspace(series.min(), series.max(), _PHASES_TRIED)
    angles = np.arccos(np.clip((means - step.offset) / step.scale, -1, 1))
    pairs = zip(map(float, angles), map(float, means), strict=True)
    return min(chance_within(step, angle, mean, room) for angle, mean in pairs)


def _over_gibbs(claims: Claims, tables: list[ScopedTable]) -> TableSum:
    model = bit_model(claims.chain, 1024)
    return TableSum.of(model.width, model.log_weights(beta_of(claims.chain)), tables)
