"""Plans `mean`: amplitude estimation of an observable over |π⟩, from any start.

One budget covers everything. A series that clips the observable, and a direct start's distance
from π, each shift the mean: they take shares of `--error`. A walk's errors move the final state by
some η, which raises the chance of a miss from m to (√m + η)²: they take a share of `--confidence`.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from qasmgen.analysis.elimination import TooWideError
from qasmgen.analysis.elimination.means import DrawnSum, Sum
from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import Options
from qasmgen.construct.programs.half_steps import steps_for
from qasmgen.construct.programs.plan import Plan
from qasmgen.construct.programs.promises import DEFAULT_CONFIDENCE, assumptions, error_wanted
from qasmgen.construct.programs.series import Series, series_for
from qasmgen.construct.programs.starts import start_for
from qasmgen.construct.programs.windows import shortest_window
from qasmgen.inputs.language.observables import observable_of
from qasmgen.ir.steps import EstimateMean, GibbsState, StartState
from qasmgen.model import observation
from qasmgen.model.bit_tables import ScopedTable, bit_model
from qasmgen.model.chain import Chain, beta_of

BIAS_SHARE = 0.06
"""Of the error, for each of the start and the series."""
_DRIFT_SHARE = 0.1
"""Of the amplitude of a miss, for all that a walk gets wrong."""
_ALWAYS_WHOLE = 6
_FEWEST_DEVIATIONS = 3.0


def plan(chain: Chain, options: Options) -> Plan:
    if options.of is None:
        raise QasmgenError(
            "--emit mean needs --of",
            hint='say whose mean is wanted, as in --of energy or --of "x[0]"',
        )
    observable, error = observable_of(chain, options.of), error_wanted(options)
    tables = observation.observable_tables(chain.space, observable)
    draft, bias, is_known = _signal(chain, tables, error)
    confidence, is_direct = options.confidence or DEFAULT_CONFIDENCE, options.start == "direct"
    drift = math.sqrt(1 - confidence) * (0.001 if is_direct else _DRIFT_SHARE)
    distance = min(BIAS_SHARE * error / (2 * draft.scale), 0.5) if is_direct else drift / 3
    start = start_for(chain, options, distance)
    if is_direct:
        bias += 2 * draft.scale * math.sqrt(1 - start.claims["fidelity"])
    step = with_window(draft, (error - bias) / draft.scale, confidence, drift)
    room = drift
    if start.gap:
        sieve = steps_for(chain, options).design(start.gap, drift / (4 * step.rounds))
        step = replace(step, source=GibbsState(sieve.at(beta_of(chain), start.stage, "filter")))
        room = start.rounding_room
    success = 0.0 if start.is_too_coarse else start.success
    promise = {"error": error, "success": success, "assumed": start.assumed}
    known = ("variable elimination gives this mean exactly, so the program is a demonstration",)
    return Plan(
        chain,
        options,
        (*start.steps, step),
        promise | start.claims | {"confidence": confidence, "amplifications": step.rounds},
        (
            start.summary,
            outcome(f"the mean of {options.of}", step, error, confidence, success),
            *known * is_known,
            *assumptions(start.assumed, options),
        ),
        room,
        start.too_long,
        observable,
    )


def outcome(what: str, step: EstimateMean, error: float, confidence: float, success: float) -> str:
    share = "" if success == 1 else f"at least {int(100 * success)}% of shots count, and "
    return (
        f"{step.rounds:,} rounds of amplitude estimation; {share}each shot gives {what} "
        f"to within {error:g}, with probability at least {confidence:g}"
    )


def with_window(draft: EstimateMean, angle: float, confidence: float, drift: float) -> EstimateMean:
    """The estimate with the shortest clock that reads α to within `angle`."""
    window = shortest_window(angle, (math.sqrt(1 - confidence) - drift) ** 2)
    return replace(draft, window=window.amplitudes, length=window.length, bits=window.bits)


def by_series(
    series: Series, centre: float, reach: float, ends: tuple[float, float]
) -> EstimateMean:
    """An estimate, still without its window, whose series has u = (sum − centre) / reach."""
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


def series_mean(step: EstimateMean, total: Sum | DrawnSum) -> float:
    """What the series gives on average, which is what a perfect clock would read."""
    signal = 0.0
    for place, (weight, phase) in enumerate(zip(step.weights, step.phases, strict=True)):
        frequency = (2 * place + 1) * step.frequency
        turn = np.exp(1j * (phase - frequency * step.centre))
        signal += weight * (turn * total.characteristic(frequency)).real
    return step.offset + step.scale * signal


def _signal(
    chain: Chain, tables: list[ScopedTable], error: float
) -> tuple[EstimateMean, float, bool]:
    """The cheaper of a table and a series, its bias, and whether elimination knows the answer."""
    total, read = None, {bit for scope, _ in tables for bit in scope}
    with suppress(TooWideError):
        model = bit_model(chain, 1024)
        total = Sum.of(model.width, model.log_weights(beta_of(chain)), tables)
    drafts = []
    if len(read) <= observation.WIDEST_TABLE:
        lowest, highest = observation.bounds([observation.as_one_table(tables)])
        half = max((highest - lowest) / 2, error / 4)
        whole = EstimateMean(StartState(), (lowest + highest) / 2, half, lowest, highest)
        drafts.append((half * (2 ** len(read) + 8 * chain.space.width), whole, 0.0))
    if len(read) > _ALWAYS_WHOLE:
        step, bias = _clipped(tables, total, BIAS_SHARE * error)
        gates = 2 * len(observation.parity_terms(tables)) * len(step.weights).bit_length()
        drafts.append((step.scale * (gates + 8 * chain.space.width), step, bias))
    _, step, bias = min(drafts, key=lambda draft: draft[0])
    return step, bias, total is not None


def _clipped(
    tables: list[ScopedTable], total: Sum | None, budget: float
) -> tuple[EstimateMean, float]:
    """A series that is right over a few deviations about the mean, or else over the whole range."""
    ends = observation.bounds(tables)
    half = max((ends[1] - ends[0]) / 2, budget)

    def over(centre: float, reach: float) -> EstimateMean:
        return by_series(series_for(lambda u: centre + reach * u, budget), centre, reach, ends)

    if total:
        mean, deviation = total.moments()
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
