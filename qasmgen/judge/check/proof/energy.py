"""Gives a move's image and energy step, and the valid states, as Boolean functions of `sys`."""

from collections import defaultdict
from collections.abc import Mapping
from functools import reduce

import numpy as np

from qasmgen.base.arrays import unpack
from qasmgen.judge.check.oracle.moves import image_of
from qasmgen.judge.check.proof.logic import FALSE, TRUE, Logic
from qasmgen.judge.check.proof.unproved import Doubt
from qasmgen.model.energy import Terms
from qasmgen.model.moves import Flip, Move, Swap
from qasmgen.model.space import Space

_WIDEST_LISTED_MOVE = 12
_SECONDS_PER_BIT = 2.5e-6


def moved(logic: Logic, move: Move, sys: list[int]) -> dict[int, int]:
    """The function of each bit after the move, where `sys` holds every bit's function before."""
    before = [sys[bit] for bit in move.bits]
    if isinstance(move, Flip):
        after = [function ^ 1 for function in before]
    elif isinstance(move, Swap):
        after = before[len(move.left) :] + before[: len(move.left)]
    elif len(before) > _WIDEST_LISTED_MOVE:
        raise Doubt(f"a move changes more than {_WIDEST_LISTED_MOVE} bits by a table or a sum")
    else:
        codes = unpack(np.arange(1 << len(before)), len(before)).T
        after = [_from_table(logic, before, row.tolist()) for row in image_of(move, codes)]
    return dict(zip(move.bits, after, strict=True))


def rise(
    logic: Logic, near: list[Terms], sys: list[int], after: Mapping[int, int]
) -> dict[int, int]:
    """The change of level, as a weight on each function, with the constant on `TRUE`."""
    weights: dict[int, int] = defaultdict(int)
    later = sys.copy()
    for bit, function in after.items():
        later[bit] = function
    for terms in near:
        columns = terms.bits.tolist(), terms.values.tolist(), terms.weights.tolist()
        for factors, values, weight in zip(*columns, strict=True):
            for state, signed in ((sys, -weight), (later, weight)):
                holds = TRUE
                for bits, value in zip(factors, values, strict=True):
                    parity = reduce(logic.differ, map(state.__getitem__, bits)) ^ (not value)
                    holds = parity if holds == TRUE else logic.both(holds, parity)
                if holds & 1:
                    # [NOT g] = 1 − [g]
                    weights[TRUE] += signed
                    weights[holds ^ 1] -= signed
                else:
                    weights[holds] += signed
    logic.spend(_SECONDS_PER_BIT * sum(terms.bits.size for terms in near))
    return {f: weight for f, weight in weights.items() if weight and f != FALSE}


def in_range(logic: Logic, space: Space, sys: list[int], bits: list[int]) -> int:
    """Where the variables that own these bits are below their moduli, as they are in any state."""
    owners = set((np.searchsorted(space.starts, bits, side="right") - 1).tolist())
    result = TRUE
    for variable in sorted(owners.intersection(space.partial_variables)):
        digits = [sys[bit] for bit in space.bits_of(variable)]
        result = logic.both(result, below(logic, digits, space.moduli[variable]))
    return result


def below(logic: Logic, digits: list[int], bound: int) -> int:
    """Where the number with these digits, lowest first, is less than a bound of at least 0."""
    is_below = FALSE
    for place, digit in enumerate(digits):
        is_below = (logic.either if bound >> place & 1 else logic.both)(digit ^ 1, is_below)
    return TRUE if bound >> len(digits) else is_below


def _from_table(logic: Logic, inputs: list[int], truths: list[bool]) -> int:
    level = list(map(int, truths))
    for bit in inputs:
        pairs = zip(level[::2], level[1::2], strict=True)
        level = [logic.either(logic.both(bit ^ 1, a), logic.both(bit, b)) for a, b in pairs]
    return level[0]
