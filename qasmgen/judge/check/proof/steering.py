"""Looks for an input on which a function of a sum's digits holds. Nothing here is trusted."""

import numpy as np

from qasmgen.base.arrays import Bits, Ints, pack, unpack
from qasmgen.judge.check.proof.counter import Digits

_CANDIDATES, _ROUNDS = 2048, 24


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
        sums = sum(weight * logic.given(f, values) for f, weight in form.items())
        values[places] = unpack(np.asarray(sums), width).T
        holds, gaps = logic.given(function, values), np.abs(_signed(sums, width) - wanted)
        chosen = np.lexsort((gaps, -holds))[0]
        best = values[:, chosen]
        if holds[chosen] and number > 1:
            break
    return best


def _signed(numbers: Ints | int, width: int) -> Ints:
    return np.asarray((numbers + (1 << width - 1)) % (1 << width) - (1 << width - 1))
