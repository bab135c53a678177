"""Finds the cheapest |q⟩ within an error of |π⟩, or a good one for the walk to finish."""

import math
from collections.abc import Iterator
from contextlib import suppress

from qasmgen.analysis.elimination import networks
from qasmgen.analysis.elimination.order import TooWideError
from qasmgen.base.errors import QasmgenError
from qasmgen.construct.direct.conditionals import BitNetwork, TooFewParents, too_few_parents
from qasmgen.construct.direct.fitting import Fit, Fitter
from qasmgen.construct.direct.pruning import Pruner
from qasmgen.construct.direct.routing import Device, local_orders
from qasmgen.model.bit_tables import Scope

MOST_PARENTS = 20
FINEST_PRUNED = 1e-4
"""For a smaller distance nothing is pruned, since the fidelity could not be shown to be enough."""
_MOST_CELLS = 1 << 23
"""The most entries in all the tables of one network."""
_PARENT_STEPS = (8, 10, 12, 14, 16, MOST_PARENTS)
_MOST_DROPPED = 0.3
"""The share of the infidelity that dropped couplings may take, before more parents are tried."""
_HOPELESS = 0.6
"""Above this infidelity, a large model is not tried with more parents."""
_FITTED_PRUNING, _GOOD_FIT = 0.03, 0.1
"""For a fitted start: the infidelity that pruning may add, and the one that ends the search."""
_LEAST_GAIN, _MANY_TABLES = 0.85, 1000
"""The search goes on while the variance falls by this factor; with more tables, in one order."""
_LARGE, _MARGIN = 200, 0.04
"""With over `_LARGE` turns, this share of the budget is spared so that the first check passes."""


class TooFar(QasmgenError):
    """No network that was tried is within the error."""


def within(
    fitter: Fitter, distance: float, most: int | None, device: Device | None, may_estimate: bool
) -> Fit:
    """The cheapest fit with √(1 − F) ≤ `distance`. Raises `TooFar` or `TooWideError`."""
    width, allowed = fitter.model.width, distance**2 * (distance >= FINEST_PRUNED)
    count = max(min(300 // width, 8), 2)
    try:
        orders: list[list[Scope] | None] = [*fitter.orders(count)]
        orders += local_orders(fitter) if device else []
    except TooWideError:
        if not may_estimate:
            raise
        orders = [None, fitter.sweep()]
    drafts, nearest = list[tuple[Fit, Pruner, float, BitNetwork]](), math.inf
    for order in orders:
        with suppress(TooFewParents):
            network, dropped = _near_network(fitter, order, most, allowed, is_first=not drafts)
            nearest = min(nearest, dropped)
            if network.is_exact or dropped < allowed:
                pruner, budget = fitter.pruner(network, allowed - dropped), allowed - dropped
                drafts.append((Fit(*pruner.turns(budget), dropped, False), pruner, budget, network))
    drafts.sort(key=lambda each: device.routed(each[0].turns) if device else each[0].price)
    for draft, pruner, budget, network in drafts:
        if not allowed:
            return Fit(draft.turns, draft.price, 0.0, is_certain=True)
        try:
            if fit := _certified(fitter, pruner, budget, allowed, may_estimate):
                return fit
        except TooWideError:
            if not network.is_exact:
                raise
            # An exact network that is not pruned needs no sum to show its fidelity.
            return Fit(*fitter.pruner(network, 0.0).turns(0.0), 0.0, is_certain=True)
    if nearest > 1:
        raise too_few_parents(_limits(fitter, most)[-1])
    raise TooFar(
        f"the nearest direct start that was found is about {math.sqrt(nearest):.2g} from |π⟩, "
        f"and this program allows {distance:.2g}",
        hint="use --start fitted, which the walk corrects, or raise --error"
        + " or --parents" * (most is not None),
    )


def nearest(fitter: Fitter, most: int | None, dearest: float, fidelity: float) -> Fit | float:
    """A fit for the walk to correct. Parents are added until it is good or costs over `dearest`.

    A network's fidelity is about e^(−v / 4), where v is the variance of ln(π / q). If none comes
    near `fidelity`, the result is the least v that was seen.
    """
    fits, least, useful = list[Fit](), math.inf, -5 * math.log(fidelity)
    limits, orders = _limits(fitter, most, (2, 4, 6, *_PARENT_STEPS[:3])), [None, fitter.sweep()]
    for place, limit in enumerate(limits, 1):
        if fits and 2 * fits[-1].price > dearest:
            break
        try:
            found = [fitter.network(order, limit) for order in orders]
        except TooFewParents:
            if place == len(limits):
                raise
            continue
        variances = [float(fitter.log_ratios(each).var()) for each in found]
        best, gain = variances.index(min(variances)), min(variances) / max(least, 1e-30)
        network, least = found[best], min(least, *variances)
        if len(fitter.target) > _MANY_TABLES:
            orders = [orders[best]]
        if least <= useful:
            turns, price = fitter.pruner(network, _FITTED_PRUNING).turns(_FITTED_PRUNING)
            if fits and price > dearest:
                break
            fits.append(Fit(turns, price, fitter.estimated_infidelity(turns), False))
            if network.is_exact or fits[-1].infidelity < _GOOD_FIT:
                break
        # On a large model, the gain from this step foretells that of the steps that are left.
        is_hopeless = least * gain ** (len(limits) - place) > useful and place < len(limits)
        if fitter.model.width > 2 * limits[-1] and (is_hopeless or gain > _LEAST_GAIN):
            break
    if not fits:
        return least
    fit = min(fits, key=lambda each: each.infidelity)
    with suppress(TooWideError):
        return Fit(fit.turns, fit.price, fitter.exact_infidelity(fit.turns), is_certain=True)
    return fit


def _limits(fitter: Fitter, most: int | None, steps: tuple[int, ...] = _PARENT_STEPS) -> list[int]:
    """The numbers of parents to try, as far as the tables stay within memory."""
    room = max((_MOST_CELLS // fitter.model.width).bit_length() - 1, 2)
    ceiling = min(room, steps[-1] if most is None else most, steps[-1])
    return sorted({min(step, ceiling) for step in steps})


def _near_network(
    fitter: Fitter, order: list[Scope] | None, most: int | None, allowed: float, *, is_first: bool
) -> tuple[BitNetwork, float]:
    """The network with the fewest parents that leaves most of the error for pruning."""
    found = list(_growing(fitter, order, _limits(fitter, most)[: None if is_first else 3], allowed))
    if not found:
        raise too_few_parents(most or 0)
    return min(found, key=lambda each: each[1])


def _growing(
    fitter: Fitter, order: list[Scope] | None, limits: list[int], allowed: float
) -> Iterator[tuple[BitNetwork, float]]:
    """Networks with ever more parents, each with its infidelity, while more are of use."""
    before = 1.0
    for place, limit in enumerate(limits):
        with suppress(TooFewParents):
            network = fitter.network(order, limit)
            dropped = fitter.dropped_infidelity(network)
            yield network, dropped
            # On a large model the gain from each step foretells the next.
            hope = dropped * min(dropped / before, 1) ** (2 * (len(limits) - 1 - place))
            is_hopeless = (place and hope > allowed > 0) or dropped > _HOPELESS
            is_large = fitter.model.width > 2 * limits[-1]
            if dropped <= _MOST_DROPPED * allowed or (is_large and is_hopeless):
                return
            before = dropped


def _certified(
    fitter: Fitter, pruner: Pruner, budget: float, allowed: float, may_estimate: bool
) -> Fit | None:
    """Prunes less and less until the measured infidelity is at most `allowed`, or gives `None`."""
    budget *= 1 - _MARGIN * (pruner.size > _LARGE)
    for attempt in range(6):
        turns, price = pruner.turns(budget)
        try:
            found, is_certain = fitter.exact_infidelity(turns), True
        except TooWideError:
            if not may_estimate:
                raise
            found, is_certain = fitter.estimated_infidelity(turns), False
        if found <= allowed - networks.RESOLUTION:
            return Fit(turns, price, found, is_certain)
        budget = max(budget - (1.2 + attempt) * (found - allowed) - allowed / 200, budget / 4)
    return None
