"""Chooses the rotations of a direct or a fitted start, as the options allow."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache

from qasmgen.analysis.elimination import Elimination, TooWideError
from qasmgen.analysis.symmetry import flips_keep
from qasmgen.base import progress
from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import ESTIMATE, Options
from qasmgen.construct.direct import search
from qasmgen.construct.direct.fitting import Fit, Fitter
from qasmgen.construct.direct.ladder import TurnPrices
from qasmgen.construct.direct.routing import Device, reordered
from qasmgen.construct.programs import estimates
from qasmgen.ir.prices import PRICES
from qasmgen.ir.steps import PrepareDirect
from qasmgen.model.bit_tables import bit_model
from qasmgen.model.chain import Chain, EnergyChain, beta_of
from qasmgen.model.energy import Energy
from qasmgen.model.space import Space

_LARGEST_TABLES = (1 << 13, 1 << 4)
"""A term or a constraint with more entries is split over running sums. Both limits are tried."""
_WORTH_OF_NO_SUMS = 4
"""With `--optimize qubits`, running sums are used only if they are this many times cheaper."""
_LEAST_FIDELITY = 0.58
"""Below this fidelity, one filter cannot keep half of the shots."""
_WARMER, _LEAST_WARM_FIDELITY, _MOST_TEMPERATURES = 0.7, 0.8, 20
"""Where a fit is not good enough, β is multiplied by at most `_WARMER` for the next."""
_TURNS_OF_A_FILTER = 16
"""A filter costs at least so many CX and rotations for each term and bit of the model."""


def prices_for(options: Options) -> TurnPrices:
    """The prices by which turns are chosen. A term is never free, even where only CX count."""
    listed = PRICES[options.basis]
    return TurnPrices(max(listed.rotation / listed.cx, 0.3), 3.0 * bool(options.couplings))


def filter_price(chain: Chain, options: Options) -> float:
    """A low forecast of the price of one filter, for deciding what a start is worth."""
    size = chain.space.width + (chain.energy.term_count if isinstance(chain, EnergyChain) else 0)
    return _TURNS_OF_A_FILTER * size * (2 + prices_for(options).rotation)


def fitter_for(chain: Chain, beta: float | None, options: Options, largest: int) -> Fitter:
    """A fitter of the model at `beta`, whose tables have at most `largest` entries."""
    model = bit_model(chain, largest)
    is_odd = flips_keep(chain) and not model.hidden
    return Fitter(model, beta, prices_for(options), options.seed, is_odd=is_odd)


def within(
    chain: Chain, options: Options, distance: float, *, clears: bool
) -> tuple[PrepareDirect, bool]:
    """The cheapest direct start within a distance of |π⟩, and whether that distance is certain.

    With `clears`, the start returns the qubits of its running sums to 0.
    """
    return _within(chain, beta_of(chain), options, distance, clears)


def uniform_over_allowed(chain: EnergyChain, options: Options) -> PrepareDirect:
    """The uniform state over the states that the requirements allow, exactly."""
    flat = EnergyChain(chain.space, Energy(), chain.proposal, beta=0.0)
    try:
        step = _within(flat, 0.0, options.but(parents=None), 0.0, True)[0]
    except (TooWideError, search.TooFar) as refusal:
        raise QasmgenError(
            f"qasmgen cannot prepare the allowed states: {refusal.cause}",
            hint="fix some variables with --given, or state fewer constraints",
        ) from None
    return step


@dataclass(frozen=True)
class _Distribution:
    """A chain that compares equal to every other chain with the same |π⟩."""

    chain: EnergyChain = field(compare=False)
    definition: tuple[Space, Energy, float]


def fitted(chain: EnergyChain, options: Options) -> tuple[PrepareDirect, bool]:
    """A start for the walk to finish, and whether its fidelity is certain.

    It is fitted at the chain's own β if that is good enough, and otherwise at a lower one.
    """
    if isinstance(options.schedule, int | tuple):
        raise QasmgenError(
            "a fitted start chooses its own temperatures", hint="leave --schedule out"
        )
    target = _Distribution(chain, (chain.space, chain.energy, chain.beta))
    return _fitted(target, options.but(method="auto", max_qubits=None))


@lru_cache(maxsize=1)
def _fitted(target: _Distribution, options: Options) -> tuple[PrepareDirect, bool]:
    """Fits at ever lower β until a fit is good. Cached, as `--method auto` asks repeatedly."""
    chain, beta, largest = target.chain, target.chain.beta, _LARGEST_TABLES[0]
    for attempt in range(_MOST_TEMPERATURES):
        fitter, factor = fitter_for(chain, beta, options, largest), _WARMER
        least = _LEAST_WARM_FIDELITY if attempt else _LEAST_FIDELITY
        with progress.task("Fitting a start"):
            fit = search.nearest(fitter, options.parents, filter_price(chain, options), least)
        if isinstance(fit, Fit):
            if not fit.is_certain and 1 - fit.infidelity >= least:
                fit = _second_opinion(chain, fitter, fit, options)
            if 1 - fit.infidelity >= least:
                return _step(fitter, fit, largest, clears=True), fit.is_certain
        else:
            # A good fit has a variance of 0.6. It grows as β⁴ or faster on a sparse model, and as
            # β² on a dense one, for which the first try therefore falls short.
            factor = min(factor, max((0.6 / fit) ** (0.5 if attempt else 0.25), 0.01))
        beta = float(f"{beta * factor:.3g}") * (attempt < _MOST_TEMPERATURES - 2)
    raise QasmgenError(
        "qasmgen found no fitted state near this model at any temperature",
        hint="raise --parents, or use --start uniform",
    )


def _second_opinion(chain: EnergyChain, fitter: Fitter, fit: Fit, options: Options) -> Fit:
    """Checks the fit against an independent ln Z, since draws from q cannot see what q omits."""
    if options.gap != ESTIMATE:
        raise QasmgenError(
            "this model is too wide to compute the fidelity of a fitted start",
            hint=f"give --gap {ESTIMATE} to have it estimated too, or use --start uniform",
        )
    least = least_log_partition(chain, fitter.beta or 0.0, options)
    return replace(fit, infidelity=fitter.estimated_infidelity(fit.turns, least))


@lru_cache(maxsize=1)
def least_log_partition(chain: EnergyChain, beta: float, options: Options) -> float:
    """ln Z by elimination or, for a wider model, a Monte Carlo estimate less twice its error."""
    with suppress(TooWideError):
        return Elimination.of(chain).log_partition(beta)
    found = estimates.log_partition(chain, beta, options)
    return found.value - 2 * found.error


def _within(
    chain: Chain, beta: float | None, options: Options, distance: float, clears: bool
) -> tuple[PrepareDirect, bool]:
    found, refusals = [], []
    for largest in _table_limits(chain):
        try:
            fitter = fitter_for(chain, beta, options, largest)
            device = options.couplings and Device(options.couplings, fitter.model.width)
            with progress.task("Choosing the rotations"):
                fit = search.within(
                    fitter, distance, options.parents, device or None, options.gap == ESTIMATE
                )
            if not fit.is_certain and isinstance(chain, EnergyChain):
                _confirm(_second_opinion(chain, fitter, fit, options), fit)
        except QasmgenError as refusal:
            refusals.append(refusal)
            continue
        fit = replace(fit, turns=reordered(fit.turns)) if device else fit
        has_sums = bool(fitter.model.hidden) and options.optimize == "qubits"
        is_over = fitter.model.width > (options.max_qubits or math.inf)
        merit = is_over, fit.price * (_WORTH_OF_NO_SUMS if has_sums else 1)
        found.append((merit, _step(fitter, fit, largest, clears=clears), fit.is_certain))
    if not found:
        if isinstance(refusals[0], TooWideError):
            refusals[0].hint = (
                f"use --start fitted --gap {ESTIMATE}, in which the walk corrects an approximate "
                f"start; --start auto --gap {ESTIMATE} takes whichever start is cheapest"
            )
        raise refusals[0]
    return min(found, key=lambda each: each[0])[1:]


def _confirm(checked: Fit, fit: Fit) -> None:
    if checked.infidelity > fit.infidelity + 0.05:
        raise search.TooFar(
            "Monte Carlo finds likely states that a direct start misses", hint="use --start fitted"
        )


def _table_limits(chain: Chain) -> Iterator[int]:
    """The table sizes worth trying: the large one, and the small one if it splits more tables."""
    wide, narrow = _LARGEST_TABLES
    yield wide
    with suppress(QasmgenError):
        if len(bit_model(chain, narrow).hidden) > len(bit_model(chain, wide).hidden):
            yield narrow


def _step(fitter: Fitter, fit: Fit, largest: int, *, clears: bool) -> PrepareDirect:
    unturns = fitter.unturns() if clears else ()
    # Rounded up, so that the manifest does not depend on the last digits of a long sum.
    infidelity = math.ceil(fit.infidelity * 1e12) / 1e12 if fit.infidelity > 1e-13 else 0.0
    hidden = len(fitter.model.hidden)
    return PrepareDirect(fitter.beta, fit.turns, infidelity, largest, hidden, unturns)
