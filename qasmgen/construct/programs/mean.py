"""Plans `mean`: amplitude estimation of an observable over |π⟩, from any start.

One budget covers everything. A series that clips the observable, and a direct start's distance
from π, each shift the mean: they take shares of `--error`. A walk's errors move the final state by
some η, which raises the chance of a miss from m to (√m + η)²: they take a share of `--confidence`.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from qasmgen.analysis.elimination import TooWideError
from qasmgen.analysis.elimination.means import DrawnSum, TableSum
from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import Options
from qasmgen.construct.programs.half_steps import steps_for
from qasmgen.construct.programs.plan import Plan
from qasmgen.construct.programs.promises import DEFAULT_CONFIDENCE, assumptions, error_wanted
from qasmgen.construct.programs.series import FourierSeries, series_for
from qasmgen.construct.programs.starts import start_for
from qasmgen.construct.programs.windows import shortest_window
from qasmgen.inputs.language.observables import observable_of
from qasmgen.ir.steps import EstimateMean, GibbsState, StartState
from qasmgen.model import observation
from qasmgen.model.bit_tables import ScopedTable, bit_model
from qasmgen.model.chain import Chain, beta_of

BIAS_SHARE = 0.06
"""The share of `--error` by which the start may shift the mean, and again the series."""
DRIFT_SHARE, ROUNDING_SHARE = 0.1, 0.01
"""The error η of the final state, as a share of √(1 − confidence): with a walk, and with none."""
_ALWAYS_WHOLE = 6
"""An observable on up to this many bits is tabulated, unless it varies far less than its range."""
_FEWEST_DEVIATIONS = 3.0
_ROUNDOFF = 1e-13
_GATES_TO_A_BIT = 8
"""A rough count of the gates that a round spends on each bit of the model, beside the signal."""


@dataclass(frozen=True)
class _Signal:
    """One way to encode the observable: its step with no window yet, and the precision α needs."""

    step: EstimateMean
    angle: float
    gates: int


def plan(chain: Chain, options: Options) -> Plan:
    """The program that estimates the mean of `options.of`."""
    if options.of is None:
        raise QasmgenError(
            "--emit mean needs --of",
            hint='name the quantity to average, as in --of energy or --of "x[0]"',
        )
    observable, error = observable_of(chain, options.of), error_wanted(options)
    tables, total = observation.observable_tables(chain.space, observable), None
    with suppress(TooWideError):
        model = bit_model(chain, 1024)
        total = TableSum.of(model.width, model.log_weights(beta_of(chain)), tables)
    signal = min(
        _signals(tables, total, error),
        key=lambda each: (each.gates + _GATES_TO_A_BIT * chain.space.width) / each.angle,
    )
    confidence, is_direct = options.confidence or DEFAULT_CONFIDENCE, options.start == "direct"
    drift = math.sqrt(1 - confidence) * (ROUNDING_SHARE if is_direct else DRIFT_SHARE)
    start = start_for(chain, options, BIAS_SHARE * signal.angle / 2 if is_direct else drift / 3)
    # A start at an angle d from |π⟩ moves α by at most 2d.
    shift = 2 * math.acos(math.sqrt(start.claims["fidelity"])) if is_direct else 0.0
    step, room = with_window(signal.step, signal.angle - shift, confidence, drift), drift
    if start.gap:
        sieve = steps_for(chain, options).design(start.gap, drift / (4 * step.rounds))
        step = replace(step, source=GibbsState(sieve.at(beta_of(chain), start.stage, "filter")))
        room = start.rounding_room
    success = 0.0 if start.is_too_coarse else start.success
    promise = {"error": error, "success": success, "assumed": start.assumed}
    return Plan(
        chain,
        options,
        (*start.steps, step),
        promise | start.claims | {"confidence": confidence},
        (
            start.summary,
            outcome(f"the mean of {options.of}", step, error, confidence, success),
            *[known_already("this mean")] * (total is not None),
            *assumptions(start.assumed, options),
        ),
        room,
        start.too_long,
        observable,
    )


def known_already(what: str) -> str:
    """The line of the summary for a number that a classical calculation gives exactly."""
    return f"a laptop computes {what} exactly, so the program is a demonstration or a benchmark"


def outcome(what: str, step: EstimateMean, error: float, confidence: float, success: float) -> str:
    """The line of the summary that states an estimate's promise."""
    rounds = f"{step.rounds:,} round{'s' * (step.rounds != 1)} of amplitude estimation"
    if not success:
        return f"{rounds}; the schedule is too coarse to promise anything of the shots"
    share = f"at least {int(100 * success)}% of shots count, and each" * (success < 1)
    return (
        f"{rounds}; {share or 'each shot'} gives {what} to within {error:g}, "
        f"with probability at least {confidence:g}"
    )


def with_window(draft: EstimateMean, angle: float, confidence: float, drift: float) -> EstimateMean:
    """The estimate with the shortest clock that reads α to within `angle`."""
    size = abs(draft.centre) + abs(draft.offset) * (not draft.is_logarithm)
    if _ROUNDOFF * size > angle * draft.scale:
        raise QasmgenError(
            f"the answer is near {size:.2g}, where floating point cannot resolve this error",
            hint="raise --error, or take a constant from the energy or from --of",
        )
    window = shortest_window(angle, (math.sqrt(1 - confidence) - drift) ** 2)
    return replace(draft, window=window.amplitudes, length=window.length, bits=window.bits)


def by_series(
    series: FourierSeries, centre: float, reach: float, ends: tuple[float, float]
) -> EstimateMean:
    """An estimate without its window, whose signal is the series of (sum − centre) / reach."""
    return EstimateMean(
        StartState(),
        series.offset,
        series.scale,
        *ends,
        centre=centre,
        frequency=series.frequency / reach,
        weights=series.weights,
        phases=series.phases,
    )


def series_mean(step: EstimateMean, total: TableSum | DrawnSum) -> float:
    """The mean of the step's series over `total`, which is what a perfect clock would read."""
    signal = 0.0
    for place, (weight, phase) in enumerate(zip(step.weights, step.phases, strict=True)):
        frequency = (2 * place + 1) * step.frequency
        turn = np.exp(1j * (phase - frequency * step.centre))
        signal += weight * (turn * total.characteristic(frequency)).real
    return step.offset + step.scale * signal


def _signals(tables: list[ScopedTable], total: TableSum | None, error: float) -> Iterator[_Signal]:
    """The observable as one table, as a series, or both. `total` is `None` for a wide model."""
    read, moments = (
        {bit for scope, _ in tables for bit in scope},
        total.moments() if total else None,
    )
    if len(read) <= observation.WIDEST_TABLE:
        lowest, highest = observation.bounds([observation.as_one_table(tables)])
        middle, half = (lowest + highest) / 2, max((highest - lowest) / 2, error / 4)
        slope = math.sqrt(max(1 - ((moments[0] - middle) / half) ** 2, 0)) if moments else 1.0
        whole = EstimateMean(StartState(), middle, half, lowest, highest)
        yield _Signal(whole, _angle(error / half, slope), 2 ** len(read))
        if len(read) <= _ALWAYS_WHOLE and not (moments and 8 * moments[1] < half * slope):
            return
    step, bias = _clipped(tables, total, moments, BIAS_SHARE * error)
    gates = 2 * len(observation.parity_terms(tables)) * len(step.weights).bit_length()
    yield _Signal(step, min((error - bias) / step.scale, 1), gates)


def _angle(room: float, slope: float) -> float:
    """How far α may move before cos α moves by `room`, if sin α is at most `slope`.

    For a condition of probability p, sin α is twice its deviation √(p (1 − p)). It is rounded up to
    a power of √2, so that the program's length says next to nothing of the answer.
    """
    slope = 2.0 ** (math.ceil(2 * math.log2(slope + 1e-7)) / 2)
    return min(max(room, 2 * room / (slope + math.sqrt(slope**2 + 2 * room))), 1)


def _clipped(
    tables: list[ScopedTable],
    total: TableSum | None,
    moments: tuple[float, float] | None,
    budget: float,
) -> tuple[EstimateMean, float]:
    """A series for the observable, and its bias. It fits near the mean only, if that is enough."""
    ends = observation.bounds(tables)
    half = max((ends[1] - ends[0]) / 2, budget)

    def over(centre: float, reach: float) -> EstimateMean:
        return by_series(series_for(lambda u: centre + reach * u, budget), centre, reach, ends)

    if total and moments:
        mean, deviation = moments
        tails = math.sqrt(2 * math.log(max(deviation / budget, 1)))
        reach = max(deviation * max(_FEWEST_DEVIATIONS, tails), 2 * budget)
        while reach < half:
            # The centre is rounded, so that the circuit does not hold the answer itself.
            grid = 2.0 ** math.floor(math.log2(reach / 4))
            step = over(grid * round(mean / grid), reach + grid / 2)
            if (bias := abs(series_mean(step, total) - mean)) <= budget:
                return step, max(bias, budget / 2)
            reach *= 1.5
    return over(sum(ends) / 2, half), budget
