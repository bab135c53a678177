"""A user's own acceptance function, tabulated and checked against detailed balance."""

import inspect
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from qasmgen.base.arrays import Exact, Floats, Ints, unpack
from qasmgen.base.errors import QasmgenError
from qasmgen.model.acceptance import Tabulated
from qasmgen.model.chain import EnergyChain
from qasmgen.model.energy import Energy, Terms
from qasmgen.model.moves import Move, Moves
from qasmgen.model.steps import step_range

MOST_STEPS = 1 << 16
"""The limit on the distinct rises in energy at which the function is called."""
_WIDEST_NEIGHBOURHOOD = 16
_WIDEST_FOR_ALL_PAIRS = 8
_MOST_ENUMERATED = 1 << 22
_RELATIVE_SLACK, _ABSOLUTE_SLACK = 1e-9, 1e-15


def tabulate(function: Callable[..., Any], chain: EnergyChain) -> Tabulated:
    """Evaluates an acceptance function f(Δ) or f(Δ, β) at every step that the chain can make."""
    rises = np.unique(chain.energy.in_real_units(_possible_rises(chain)))
    steps = np.concatenate([-rises[:0:-1], rises])
    beta = (chain.beta,) if _takes_beta(function) else ()
    chances = np.array([_chance(function, step, *beta) for step in steps.tolist()])
    _check_balance(rises, chances[len(rises) - 1 :], chances[len(rises) - 1 :: -1], chain.beta)
    return Tabulated(steps, chances)


def _takes_beta(function: Callable[..., Any]) -> bool:
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        return False
    if len(parameters) < 2:
        return False
    second = parameters[1]
    is_positional = second.kind in (second.POSITIONAL_ONLY, second.POSITIONAL_OR_KEYWORD)
    return is_positional and second.default is second.empty


def _chance(function: Callable[..., Any], step: float, *beta: float) -> float:
    try:
        chance = float(function(step, *beta))
    except Exception as error:
        raise QasmgenError(
            f"the acceptance function failed at Δ = {step:.6g}: {error!r}",
            hint="it takes delta, or delta and beta, and returns a float for a step of any size",
        ) from error
    if not 0 <= chance <= 1:
        raise QasmgenError(
            f"the acceptance function gives {chance:.6g} at Δ = {step:.6g}",
            hint="a chance lies between 0 and 1",
        )
    return chance


def _check_balance(rises: Floats, up: Floats, down: Floats, beta: float) -> None:
    with np.errstate(over="ignore"):
        wanted = np.exp(-beta * rises) * down
    is_wrong = ~np.isclose(up, wanted, rtol=_RELATIVE_SLACK, atol=_ABSOLUTE_SLACK)
    if is_wrong.any():
        at = int(is_wrong.argmax())
        raise QasmgenError(
            f"the acceptance function breaks detailed balance at Δ = {rises[at]:.6g}: "
            f"f(Δ) = {up[at]:.10g}, but e^(−βΔ) f(−Δ) = {wanted[at]:.10g}",
            hint=f"it needs f(Δ) = e^(−βΔ) f(−Δ) at this chain's β, which is {beta:.6g}",
        )


def _possible_rises(chain: EnergyChain) -> Exact:
    """A superset of the changes in level, 0 or above, that a move can make."""
    energy, proposal, width = chain.energy, chain.proposal, chain.space.width
    if isinstance(proposal, Moves):
        bound = step_range(energy, proposal, width)
        largest, stride = bound.largest, bound.stride
    else:
        largest, stride = energy.level_range[1] - energy.level_range[0], 1
    if largest <= MOST_STEPS:
        return np.arange(largest + 1, dtype=object) * stride

    rises = {0}
    batches = _local_steps(energy, proposal) if isinstance(proposal, Moves) else _all_pairs(chain)
    for steps in batches:
        rises.update(np.abs(steps).tolist())
        if len(rises) > MOST_STEPS:
            raise _too_many_steps()
    return np.array(list(rises), dtype=object)


def _all_pairs(chain: EnergyChain) -> Iterator[Exact]:
    width = chain.space.width
    if width > _WIDEST_FOR_ALL_PAIRS:
        raise _too_many_steps()
    levels = chain.energy.levels(unpack(np.arange(1 << width), width))
    return (levels - level for level in levels)


def _local_steps(energy: Energy, moves: Moves) -> Iterator[Exact]:
    """Yields each move's changes in level, over all values of the bits in the terms it touches."""
    readers: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for index, group in enumerate(energy.groups):
        for term, support in enumerate(group.supports.tolist()):
            for bit in support:
                readers[bit].append((index, term))
    enumerated = 0
    for move in moves.moves:
        touched = {place for bit in move.bits for place in readers[bit]}
        groups = [
            group.take(np.array([t for g, t in touched if g == index], dtype=np.int64))
            for index, group in enumerate(energy.groups)
        ]
        read = [np.array(move.bits, dtype=np.int64), *(g.supports.ravel() for g in groups)]
        bits = np.unique(np.concatenate(read))
        enumerated += 1 << len(bits)
        if len(bits) > _WIDEST_NEIGHBOURHOOD or enumerated > _MOST_ENUMERATED:
            raise _too_many_steps()
        yield _steps_on(bits, groups, move)


def _steps_on(bits: Ints, groups: list[Terms], move: Move) -> Exact:
    local = Energy(tuple(Terms(np.searchsorted(bits, g.bits), g.values, g.weights) for g in groups))
    before = unpack(np.arange(1 << len(bits)), len(bits))
    after, moved = before.copy(), np.searchsorted(bits, move.bits)
    after[:, moved] = move.local_image(before[:, moved])
    return local.levels(after) - local.levels(before)


def _too_many_steps() -> QasmgenError:
    return QasmgenError(
        f"a move can change this energy in too many ways to tabulate an acceptance function "
        f"(the limit is {MOST_STEPS:,})",
        hint="use metropolis, or round the weights to a coarser grid",
    )
