"""Plans `partition`: Z is the mean of e^(−βE) / q over a start q, found by amplitude estimation.

That identity holds for any q that misses no state, so q may be cheap, and no walk is needed. The
more uneven the weights e^(−βE) / q, the more rounds. From the uniform state it is quantum counting.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from operator import itemgetter

import numpy as np

from qasmgen.analysis.elimination import Elimination, TooWideError, networks
from qasmgen.analysis.elimination.means import DrawnSum, TableSum
from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import ESTIMATE, Options
from qasmgen.construct.direct.conditionals import BitNetwork, TooFewParents
from qasmgen.construct.direct.fitting import Fitter
from qasmgen.construct.programs import ratios
from qasmgen.construct.programs.direct_starts import fitter_for, least_log_partition
from qasmgen.construct.programs.limits import NeedsWalk
from qasmgen.construct.programs.mean import (
    BIAS_SHARE,
    ROUNDING_SHARE,
    by_series,
    known_already,
    outcome,
    series_mean,
    with_window,
)
from qasmgen.construct.programs.plan import Plan
from qasmgen.construct.programs.promises import (
    DEFAULT_CONFIDENCE,
    assumptions,
    error_wanted,
    parents_text,
)
from qasmgen.construct.programs.series import series_for
from qasmgen.ir import signals
from qasmgen.ir.steps import EstimateMean, PrepareDirect, StartState, Turn
from qasmgen.model.bit_tables import total_at
from qasmgen.model.chain import Chain, EnergyChain
from qasmgen.model.observation import WIDEST_TABLE, as_one_table, bounds, parity_terms

_LARGEST_TABLE = 1 << WIDEST_TABLE
_ALWAYS_WHOLE = 8
"""On up to this many bits the weights are one table. On more, they are a series in their log."""
_PARENTS, _MOST_CELLS = (0, 1, 2, 3, 4, 6, 8, 10, 12, 14, 18), 1 << 23
_EVEN_ENOUGH, _MOST_UNEVEN = 0.35, 1.5
"""The standard deviations of ln(weight) at which a fit is tried at once, and at all."""
_PRICE_IT = "`qasmgen estimate` prices ln Z by annealing at any size"
_MOST_PRUNED = 0.002
_LARGE = 100
_DRAWS, _DRAWN_MARGIN = 1 << 15, 0.02


@dataclass(frozen=True)
class _Weighing:
    """One way to estimate ln Z: a start, its step with no window yet, and the precision α needs."""

    start: PrepareDirect
    step: EstimateMean
    angle: float
    is_certain: bool = True


def plan(chain: Chain, options: Options) -> Plan:
    """The program that estimates ln Z."""
    if not isinstance(chain, EnergyChain):
        raise QasmgenError(
            "a transition matrix has no partition function", hint="use --emit sample or --emit mean"
        )
    if options.method != "auto":
        return ratios.plan(chain, options)
    error, confidence = error_wanted(options), options.confidence or DEFAULT_CONFIDENCE
    exact, too_wide = None, None
    try:
        exact = Elimination.of(chain).log_partition(chain.beta)
    except TooWideError as refusal:
        too_wide = refusal
    if options.start == "uniform":
        found = _by_table(chain, _uniform(chain), error, None)
    elif too_wide and options.gap != ESTIMATE:
        raise _needs_estimate(too_wide)
    else:
        found = _fitted(chain, options, exact)
    drift = ROUNDING_SHARE * math.sqrt(1 - confidence)
    assumed = [] if found.is_certain else ["weights"]
    step = with_window(found.step, found.angle, confidence, drift)
    parents = max(len(turn.parents) for turn in found.start.turns)
    return Plan(
        chain,
        options,
        (found.start, step),
        {"error": error, "success": 1.0, "assumed": assumed}
        | {"start": options.start, "confidence": confidence},
        (
            f"start: {options.start}" + f"; {parents_text(parents)}" * (options.start != "uniform"),
            outcome("ln Z", step, error, confidence, 1.0),
            *[known_already("ln Z")] * (exact is not None),
            *assumptions(assumed, options),
        ),
        drift,
    )


def _uniform(chain: EnergyChain) -> PrepareDirect:
    if (width := chain.space.width) > WIDEST_TABLE:
        raise NeedsWalk(
            f"--emit partition from the uniform state tabulates every weight, so it takes at most "
            f"{WIDEST_TABLE} bits, and this model has {width:,}",
            hint=f"leave --start out, which starts from a fitted state; {_PRICE_IT}",
        )
    turns = tuple(Turn(bit, (), (), ()) for bit in range(width))
    return PrepareDirect(0.0, turns, 1.0, _LARGEST_TABLE)


def _fitted(chain: EnergyChain, options: Options, exact: float | None) -> _Weighing:
    """The cheapest estimate from a fitted network. One that misses likely states gives none."""
    fitter, error = fitter_for(chain, chain.beta, options, _LARGEST_TABLE), error_wanted(options)
    width, hidden = fitter.model.width, len(fitter.model.hidden)
    is_whole = width <= _ALWAYS_WHOLE and not hidden
    # Pruning may raise the weight of a rare state, which a series can clip and a table cannot.
    budget = 0.0 if is_whole else min(_MOST_PRUNED, BIAS_SHARE * error / 4)

    def weighed(network: BitNetwork) -> _Weighing | None:
        pruned = 0.0 if network.is_exact else budget
        turns = fitter.pruner(network, pruned).turns(pruned)[0]
        start = PrepareDirect(chain.beta, turns, 1.0, _LARGEST_TABLE, hidden)
        if not is_whole:
            return _by_series(chain, start, options, exact)
        return found if (found := _by_table(chain, start, error, exact)).angle else None

    best, least, uneven = None, math.inf, list[tuple[float, BitNetwork]]()
    before = math.inf
    for network, spread in _networks(fitter, options.parents):
        # On a large model, more parents do not mend a fit that is this far off.
        if spread > 2 * _MOST_UNEVEN and width > _LARGE and spread > 0.85 * before:
            break
        before = spread
        if (size := sum(table.size for _, table in network.logs)) > least:
            break
        if spread > _EVEN_ENOUGH and not is_whole:
            # The series must reach e^y at a few deviations, and its scale sets the rounds.
            uneven += [(math.log(size) + 3 * spread, network)] * (spread < _MOST_UNEVEN)
        elif (found := weighed(network)) and (price := _price(chain, found)) < least:
            best, least = found, price
            if not found.is_certain:
                break
    last_tries = (weighed(network) for _, network in sorted(uneven, key=itemgetter(0))[:3])
    if best := best or next(filter(None, last_tries), None):
        return best
    more = "raise --parents, " * (options.parents is not None)
    uniform = "use --start uniform, " * (chain.space.width <= WIDEST_TABLE)
    raise NeedsWalk(
        "ln Z is estimated from a state that is fitted to the model, and none is near enough",
        hint=f"{more}{uniform}lower --beta, or use --emit mean --of energy at several betas: "
        f"ln Z falls by the integral of the mean energy over beta; {_PRICE_IT}",
    )


def _networks(fitter: Fitter, most: int | None) -> Iterator[tuple[BitNetwork, float]]:
    """For each number of parents, the most even network, and the deviation of ln(its weight)."""
    limits = (k if most is None else min(k, most) for k in _PARENTS)
    orders = [None, fitter.sweep()]
    with suppress(TooWideError):
        orders[0] = fitter.orders(2)[0]
    for limit in dict.fromkeys(k for k in limits if fitter.model.width << k <= _MOST_CELLS):
        found = []
        for order in orders:
            with suppress(TooFewParents):
                network = fitter.network(order, limit)
                found.append(
                    (network, 0.0 if network.is_exact else float(fitter.log_ratios(network).std()))
                )
        if found:
            yield (best := min(found, key=lambda each: (not each[0].is_exact, each[1])))
            if best[0].is_exact:
                return


def _price(chain: EnergyChain, found: _Weighing) -> float:
    """A price in proportion to the program's gates: those of one round, divided by the angle."""
    terms = len(parity_terms(signals.signal(found.step, chain, None, found.start)))
    gates = sum(len(turn.masks) + 2 for turn in found.start.turns)
    return (gates + terms * len(found.step.weights).bit_length()) / min(found.angle, 1)


def _by_table(
    chain: EnergyChain, start: PrepareDirect, error: float, exact: float | None
) -> _Weighing:
    """The estimate by a table of each weight over the largest. With no `exact`, q is uniform."""
    ((_, logs),) = signals.quantity(chain, None, start, is_whole=True)
    top, finite = float(logs.max()), logs[logs > -np.inf]
    # Jensen's inequality, or the heaviest state alone, bounds the mean without using Z.
    least = max(len(finite) * math.exp(finite.mean() - top), 1) / logs.size
    if exact is not None:
        drawn = networks.log_chances(signals.amplitudes(start.turns))
        least = min(float(np.exp(logs + as_one_table(drawn)[1] - top).sum()), 1.0)
        # A state that the start never draws is missing from this mean.
        error -= abs(top + math.log(least) - exact)
    angle = 2 * (math.asin(least**0.5) - math.asin((least * math.exp(-max(error, 0))) ** 0.5))
    floor = least * math.exp(-min(2 * abs(error) + 1, 50))
    step = EstimateMean(StartState(), 0.5, 0.5, floor, 1.0, top, is_logarithm=True)
    return _Weighing(start, step, angle)


def _by_series(
    chain: EnergyChain, start: PrepareDirect, options: Options, exact: float | None
) -> _Weighing | None:
    """The estimate by a series for e^y, over a range of y that keeps its bias small."""
    logs, error = networks.log_chances(signals.amplitudes(start.turns)), error_wanted(options)
    tables, width = signals.quantity(chain, None, start, is_whole=False), len(start.turns)
    total: TableSum | DrawnSum
    try:
        total = TableSum.of(width, logs, tables)
    except TooWideError as refusal:
        if options.gap != ESTIMATE:
            raise _needs_estimate(refusal) from None
        rng = np.random.default_rng(options.seed)
        total = DrawnSum(total_at(tables, networks.draw(logs, width, _DRAWS, rng)))
    if (log_partition := exact) is None:
        log_partition = total.log_mean_exp()
        annealed = least_log_partition(chain, chain.beta, options)
        if annealed > log_partition + BIAS_SHARE * error + _DRAWN_MARGIN:
            return None
    (mean, deviation), (lowest, highest) = total.moments(), bounds(tables)
    reach, widest = (
        max(2 * deviation, 0.1),
        min(2 * deviation * (3 + deviation) + 2, 12),
    )
    while reach < widest and log_partition - mean < _MOST_UNEVEN**2:
        low, high = max(mean - reach, lowest - 0.05), min(mean + reach, highest + 0.05)
        centre, half = (low + high) / 2, (high - low) / 2
        wanted = math.exp(log_partition - centre)
        room = -math.expm1(-error) * wanted
        series = series_for(lambda u: np.exp(half * u), BIAS_SHARE * room)  # noqa: B023
        limits = wanted * math.exp(-min(2 * error + 1, 50)), series.offset + series.scale
        step = replace(by_series(series, centre, half, limits), is_logarithm=True)
        if abs(series_mean(step, total) - wanted) <= 2 * BIAS_SHARE * room:
            angle = (1 - 2 * BIAS_SHARE) * room / step.scale
            return _Weighing(start, step, angle, isinstance(total, TableSum))
        reach *= 1.25
    return None


def _needs_estimate(refusal: TooWideError) -> TooWideError:
    refusal.hint = f"add --gap {ESTIMATE}, which estimates the start's weights from random draws"
    return refusal
