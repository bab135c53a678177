"""Plans `partition`: Z is the mean of e^(−βE) / q over a start q, found by amplitude estimation.

That identity holds for any q that allows every state, so q may be cheap, and no walk is needed. The
rounds grow as the weights grow uneven. From the uniform state this is quantum counting.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from qasmgen.analysis.elimination import Elimination, TooWideError, networks
from qasmgen.analysis.elimination.means import DrawnSum, Sum
from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import ESTIMATE, Options
from qasmgen.construct.direct.conditionals import Network, TooFewParents
from qasmgen.construct.programs import estimates
from qasmgen.construct.programs.direct_starts import fitter_for
from qasmgen.construct.programs.mean import BIAS_SHARE, by_series, outcome, series_mean, with_window
from qasmgen.construct.programs.plan import Plan
from qasmgen.construct.programs.promises import DEFAULT_CONFIDENCE, assumptions, error_wanted
from qasmgen.construct.programs.series import series_for
from qasmgen.ir import signals
from qasmgen.ir.steps import EstimateMean, PrepareDirect, StartState, Turn
from qasmgen.model.bit_tables import total_at
from qasmgen.model.chain import Chain, EnergyChain
from qasmgen.model.observation import WIDEST_TABLE, bounds

_LARGEST_TABLE = 1 << WIDEST_TABLE
_ALWAYS_WHOLE = 8
_PARENTS = (0, 1, 2, 3, 4, 6, 8, 10, 12, 16)
_EVEN_ENOUGH, _MOST_UNEVEN = 0.35, 1.5
"""Standard deviations of the logarithm of the weight."""
_PRUNING = 0.002
_WIDEST_REACH = 12.0
_DRAWS = 1 << 15


def plan(chain: Chain, options: Options) -> Plan:
    if not isinstance(chain, EnergyChain):
        raise QasmgenError(
            "a transition matrix has no partition function", hint="use --emit sample or --emit mean"
        )
    error, confidence = error_wanted(options), options.confidence or DEFAULT_CONFIDENCE
    route, assumed = options.start, []
    if route == "uniform":
        start = _uniform(chain)
        draft, angle = _by_table(chain, start, error, knows_mean=False)
    else:
        start, total = _fitted(chain, options)
        if isinstance(total, DrawnSum):
            route, assumed = "fitted", ["weights"]
        if chain.space.width <= _ALWAYS_WHOLE and not start.hidden:
            draft, angle = _by_table(chain, start, error, knows_mean=True)
        else:
            draft, angle = _by_series(chain, start, total, error)
    drift = math.sqrt(1 - confidence) / 1000
    step = with_window(draft, angle, confidence, drift)
    notes = [f"start: {route}", outcome("ln Z", step, error, confidence, 1.0)]
    with suppress(TooWideError):
        Elimination.of(chain)
        notes.append("variable elimination gives ln Z exactly, so the program is a demonstration")
    promise = {"error": error, "success": 1.0, "assumed": assumed, "start": route}
    claims = promise | {"confidence": confidence, "amplifications": step.rounds}
    return Plan(
        chain, options, (start, step), claims, (*notes, *assumptions(assumed, options)), drift
    )


def _uniform(chain: EnergyChain) -> PrepareDirect:
    if (width := chain.space.width) > WIDEST_TABLE:
        raise QasmgenError(
            f"--emit partition from the uniform state tabulates every weight, so it takes at most "
            f"{WIDEST_TABLE} bits, and this model has {width:,}",
            hint="leave --start out, which starts from a fitted state",
        )
    turns = tuple(Turn(bit, (), (), ()) for bit in range(width))
    return PrepareDirect(0.0, turns, 1.0, _LARGEST_TABLE)


def _fitted(chain: EnergyChain, options: Options) -> tuple[PrepareDirect, Sum | DrawnSum]:
    """The network with the fewest parents whose weights are even, and the weights' logarithm."""
    fitter = fitter_for(chain, chain.beta, options, _LARGEST_TABLE)
    width, found, rng = fitter.model.width, [], np.random.default_rng(options.seed)
    limits = [k for k in _PARENTS if width << k <= 1 << 20]
    if options.parents is not None:
        limits = sorted({min(k, options.parents) for k in limits})
    for limit in limits:
        for order in (None, fitter.sweep()):
            with suppress(TooFewParents):
                logs = fitter.network(order, limit).logs
                codes = networks.draw(logs, width, _DRAWS // 8, rng)
                found.append(
                    (float(np.std(total_at(fitter.target, codes) - total_at(logs, codes))), logs)
                )
        if found and min(spread for spread, _ in found) < _EVEN_ENOUGH:
            break
    spread, logs = min(found, key=lambda each: each[0], default=(math.inf, []))
    if spread > _MOST_UNEVEN:
        raise _too_uneven(chain)
    # Pruning may raise the weight of a rare state, which a series can clip and a table cannot.
    budget = _PRUNING * (width > _ALWAYS_WHOLE)
    turns = fitter.pruner(Network(logs, is_exact=False), budget).turns(budget)[0]
    logs = networks.log_chances(signals.amplitudes(turns))
    start = PrepareDirect(chain.beta, turns, 1.0, _LARGEST_TABLE, len(fitter.model.hidden))
    tables = signals.quantity(chain, None, start, is_whole=False)
    try:
        return start, Sum.of(width, logs, tables)
    except TooWideError as refusal:
        if options.gap != ESTIMATE:
            refusal.hint = f"add --gap {ESTIMATE} to have the spread of the weights estimated"
            raise
    drawn = DrawnSum(total_at(tables, networks.draw(logs, width, _DRAWS, rng)))
    annealed = estimates.log_partition(chain, chain.beta, options)
    if (
        annealed.value - 4 * annealed.error
        > drawn.log_mean_exp() + BIAS_SHARE * error_wanted(options) + 0.02
    ):
        raise _too_uneven(chain)
    return start, drawn


def _by_table(
    chain: EnergyChain, start: PrepareDirect, error: float, *, knows_mean: bool
) -> tuple[EstimateMean, float]:
    """The signal is each weight over the largest. Returns the angle to which α must be read."""
    ((_, logs),) = signals.quantity(chain, None, start, is_whole=True)
    top, finite = float(logs.max()), logs[logs > -np.inf]
    # Jensen's inequality, or the heaviest state alone, bounds the mean without using Z.
    least = max(len(finite) * math.exp(finite.mean() - top), 1) / logs.size
    if knows_mean:
        least = min(math.exp(Elimination.of(chain).log_partition(chain.beta) - top), 1.0)
    angle = 2 * (math.asin(math.sqrt(least)) - math.asin(math.sqrt(least * math.exp(-error))))
    if error > 1 or least < 0.5:
        angle = min(angle, 2 * math.sqrt(least) * -math.expm1(-error / 2))
    floor = least * math.exp(-2 * error - 1)
    return EstimateMean(
        StartState(), 0.5, 0.5, max(floor, 1e-300), 1.0, top, is_logarithm=True
    ), angle


def _by_series(
    chain: EnergyChain, start: PrepareDirect, total: Sum | DrawnSum, error: float
) -> tuple[EstimateMean, float]:
    """The series follows e^y over a few deviations of y, widened until its bias is small."""
    (mean, deviation), log_partition = total.moments(), total.log_mean_exp()
    ends = bounds(signals.quantity(chain, None, start, is_whole=False))
    reach = max(deviation * (2 + deviation), 0.1)
    while reach < _WIDEST_REACH:
        low, high = max(mean - reach, ends[0] - 0.05), min(mean + reach, ends[1] + 0.05)
        centre, half = (low + high) / 2, (high - low) / 2
        wanted = math.exp(log_partition - centre)
        room = -math.expm1(-error) * wanted
        series = series_for(lambda u: np.exp(half * u), BIAS_SHARE * room)  # noqa: B023
        limits = wanted * math.exp(-min(2 * error + 1, 50)), series.offset + series.scale
        step = replace(by_series(series, centre, half, limits), is_logarithm=True)
        if abs(series_mean(step, total) - wanted) <= 2 * BIAS_SHARE * room:
            return step, (1 - 2 * BIAS_SHARE) * room / step.scale
        reach *= 1.25
    raise _too_uneven(chain)


def _too_uneven(chain: EnergyChain) -> QasmgenError:
    uniform = ", or use --start uniform" * (chain.space.width <= WIDEST_TABLE)
    return QasmgenError(
        "qasmgen found no fitted state near enough to this model to estimate ln Z from it",
        hint=f"lower --beta{uniform}",
    )
