"""Looks for inputs that give a sum the digits on which a proof stopped. Nothing here is trusted."""

import re
from collections.abc import Iterable
from functools import reduce
from operator import or_

import numpy as np

from qasmgen.base.arrays import Bits, Ints, pack, unpack
from qasmgen.judge.check.proof.counter import Digits
from qasmgen.judge.check.proof.logic import TRUE, Logic

_CANDIDATES, _ROUNDS = 2048, 24
_HALF_SUMS = 1 << 13
_FEWEST_RARE_DIGITS, _MOST_SEARCHED = 13, 4


def is_wide(digits: Digits, function: int) -> bool:
    """Whether a function reads so many digits that samples could miss a value of them."""
    read = digits.logic.support(function)
    return sum(read >> variable & 1 for variable in digits.variables) >= _FEWEST_RARE_DIGITS


def singled_out(digits: Digits, functions: Iterable[int]) -> list[int]:
    """The rarest inputs on which one digit decides one of these functions, with it at 0 and at 1.

    A gate that acts on one value of the sum shows there, whatever else the function holds.
    """
    logic, found = digits.logic, list[tuple[float, int, int]]()
    wide = {function & ~1 for function in functions if is_wide(digits, function)}
    widest = sorted(wide, key=lambda f: (-logic.support(f).bit_count(), f))[:_MOST_SEARCHED]
    for variable, digit in zip(digits.variables, digits.functions, strict=True):
        inverted = logic.renaming(np.array([variable]), np.array([digit ^ 1]))
        decided = (logic.differ(function, inverted(function)) for function in widest)
        found += [(logic.share_of(where), where, digit) for where in decided if where]
    rarest = sorted(found)[:_MOST_SEARCHED]
    return sorted({logic.both(where, digit ^ bit) for _, where, digit in rarest for bit in (0, 1)})


def met_halfway(digits: Digits, lane: int, function: int) -> Bits:
    """Rows of values of the variables on which the function holds. There may be none.

    Half of the free variables are drawn, and the other half apart from them. Sorting then pairs
    draws that add up to the longest run of digits that the function fixes.
    """
    assert digits.forms
    logic, form, places = digits.logic, digits.forms.of_lane(lane), list(digits.variables)
    cube = logic.cube(function)
    runs = re.finditer("1+", "".join("01"[cube[place] is not None] for place in places))
    low, high = max((run.span() for run in runs), key=lambda s: s[1] - s[0], default=(0, 0))
    base, mask = logic.example(function), (1 << high) - 1
    read = reduce(or_, map(logic.support, form))
    free = [v for v, value in enumerate(cube) if value is None and read >> v & 1]
    # The move's own bits multiply the others, so they stay as they are.
    others = [variable for variable in free if variable >= digits.room.stop]
    halves, rng = (others[::2], others[1::2]), np.random.default_rng(0)
    draws = np.tile(base[:, None], (2, 1, _HALF_SUMS))
    for values, half in zip(draws, halves, strict=True):
        values[half, 1:] = rng.integers(2, size=(len(half), _HALF_SUMS - 1), dtype=np.bool_)
    firsts, seconds = (_sums(logic, form, values) for values in draws)
    lacking = (pack(base[places]) >> low << low) + firsts[0] - firsts & mask
    order = np.argsort(seconds & mask)
    partners = order[np.searchsorted((seconds & mask)[order], lacking) % _HALF_SUMS]
    values = draws[0]
    values[halves[1]] = draws[1][halves[1]][:, partners]
    values[places] = unpack(_sums(logic, form, values), len(places)).T
    return np.asarray(values.T[logic.given(function, values) == TRUE])


def steered(digits: Digits, lane: int, function: int) -> Bits:
    """A value of each variable. A seeded local search changes those that the function leaves free.

    If the function does not fix the sum, the search aims at 0, where a fault shows the most.
    """
    if digits.forms is None:
        return digits.logic.example(function)
    logic, form, width = digits.logic, digits.forms.of_lane(lane), digits.forms.width
    best, places = logic.example(function), list(digits.variables)
    read = logic.support(function)
    is_free = np.array([not read >> v & 1 and v >= digits.room.stop for v in range(len(best))])
    wanted, rng = _signed(pack(best[places]), width), np.random.default_rng(0)
    for number in range(_ROUNDS):
        rate = max(0.5 / (1 + number), 2 / max(int(is_free.sum()), 4))
        flips = is_free[:, None] & (rng.random((len(best), _CANDIDATES)) < rate)
        flips[:, 0] = False
        values = best[:, None] ^ flips
        sums = _sums(logic, form, values)
        values[places] = unpack(sums, width).T
        holds, gaps = logic.given(function, values), np.abs(_signed(sums, width) - wanted)
        chosen = np.lexsort((gaps, -holds))[0]
        best = values[:, chosen]
        if holds[chosen] and number > 1:
            break
    return best


def _sums(logic: Logic, form: dict[int, int], values: Bits) -> Ints:
    return np.asarray(sum(weight * logic.given(f, values) for f, weight in form.items()))


def _signed(numbers: Ints | int, width: int) -> Ints:
    return np.asarray((numbers + (1 << width - 1)) % (1 << width) - (1 << width - 1))
