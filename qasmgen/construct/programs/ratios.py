"""Prices ln Z by the walk, for a model that no fitted state comes near. It is never written.

Z(b) / Z(a) is the mean of e^(−(b − a) E) over π at a (Wocjan, Chiang, Nagaj and Abeyesinghe, 2009).
So ln Z is ln Z(0) plus one estimate for each of K steps in β. Each anneals afresh, and has an equal
share of the error and of the chance of a miss. A circuit would have to reset `sys` between them.
"""

import math
from dataclasses import replace

import numpy as np

from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import Options
from qasmgen.construct.programs import mean
from qasmgen.construct.programs.coherent import amplified_stages
from qasmgen.construct.programs.cooling import Outset, coolable, path_from
from qasmgen.construct.programs.half_steps import steps_for
from qasmgen.construct.programs.plan import Plan
from qasmgen.construct.programs.promises import DEFAULT_CONFIDENCE, assumptions, error_wanted
from qasmgen.construct.programs.series import series_for
from qasmgen.construct.programs.starts import uniform_step
from qasmgen.ir.steps import EstimateMean, GibbsState, Repeated, Step
from qasmgen.model.chain import Chain

_DEVIATION = 0.4
"""The standard deviation of ln(weight) in one ratio. It is twice the angle between its states."""


def plan(chain: Chain, options: Options) -> Plan:
    """Prices ln Z. Ratios differ only in their filters, so the steps are `Repeated`."""
    chain, error = coolable(chain, options), error_wanted(options)
    confidence = options.confidence or DEFAULT_CONFIDENCE
    length = float(path_from(Outset(), chain, options).path(chain.beta)[1][-1])
    count = max(math.ceil(2 * length / _DEVIATION), 1)
    miss = (1 - confidence) / count
    drift = mean.DRIFT_SHARE * math.sqrt(miss)
    draft, angle = ratio_signal(error / count)
    estimate = mean.with_window(draft, angle, 1 - miss, drift)
    stages, kind = amplified_stages(chain, options, Outset(), drift / 3), steps_for(chain, options)
    opening, amplifications = uniform_step(chain, options), list(stages.steps())
    # A ratio that lies within a stage pays for all of that stage, at the smaller of its two gaps.
    ends = np.linspace(0, count, len(amplifications) + 1).astype(int).tolist()
    steps: list[Step] = [opening, Repeated(opening, count - 1)]
    for stage, amplify in enumerate(amplifications, 1):
        gap = min(stages.gaps[stage - 1 : stage + 1], key=lambda each: each.one_sided)
        sieve = kind.design(gap, drift / (4 * estimate.rounds))
        source = GibbsState(sieve.at(stages.schedule.betas[stage], stage + 1, f"filter{stage + 1}"))
        estimate, is_last = replace(estimate, source=source), stage == len(amplifications)
        steps.append(Repeated(amplify, count - ends[stage - 1]))
        steps.append(Repeated(estimate, ends[stage] - ends[stage - 1] - is_last))
    assumed = ["gap", "schedule"] * (options.gap is not None) + ["weights"]
    promise = {"error": error, "success": 1.0, "confidence": confidence, "assumed": assumed}
    unwritten = "a circuit would have to reset its qubits between them, so it is only priced"
    return Plan(
        chain,
        options,
        (*steps, estimate),
        promise | {"start": "uniform"} | stages.record(),
        (
            f"start: uniform; ln Z is the sum of {count:,} estimates, one for each step in beta, "
            f"of {estimate.rounds:,} rounds each; {unwritten}",
            *assumptions(assumed[:-1], options),
            "assumed, not computed: at each temperature the energy has tails like a Gaussian's",
        ),
        count * stages.rounding_room,
        QasmgenError(f"ln Z takes {count:,} estimates, and {unwritten}"),
        chain.energy,
    )


def ratio_signal(error: float) -> tuple[EstimateMean, float]:
    """The series for e^y, where y is Gaussian with mean 0, and the angle that gives its mean."""
    room = -math.expm1(-error)
    tolerance = mean.BIAS_SHARE * room
    reach = _DEVIATION * (_DEVIATION + math.sqrt(2 * math.log(1 / tolerance)))
    series = series_for(lambda u: np.exp(reach * u), tolerance)
    step = mean.by_series(series, 0.0, reach, (math.exp(-reach), math.exp(reach)))
    return replace(step, is_logarithm=True), (room - 2 * tolerance) / step.scale
