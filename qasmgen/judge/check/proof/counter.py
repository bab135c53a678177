"""A register whose additions are kept as a list until it is read. Most of them cancel by then."""

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.judge.check.proof.logic import Logic


class Counter:
    """Its value is that of `start`, plus a constant, plus Σ weight × function, in each lane."""

    def __init__(self, logic: Logic, register: tuple[int, ...], start: list[Ints]) -> None:
        self.register, self.is_behind = register, False
        self.shown = start
        """The register's functions when they were last worked out."""
        self._logic, self._start = logic, start
        self._constant = np.zeros_like(start[0])
        self._weights: dict[bytes, Ints] = {}

    def add(self, functions: Ints, weight: int) -> None:
        # [NOT g] = 1 − [g]
        key, is_negated, size = (functions & ~1).tobytes(), functions & 1, 1 << len(self.register)
        self._constant = (self._constant + weight * is_negated) % size
        self._weights[key] = (self._weights.get(key, 0) + weight * (1 - 2 * is_negated)) % size
        self.is_behind = True

    def bits(self) -> list[Ints]:
        bits = added(self._logic, self._start, np.ones_like(self._constant), self._constant)
        for key, weights in self._weights.items():
            bits = added(self._logic, bits, np.frombuffer(key, np.int64), weights)
        self.shown, self.is_behind = bits, False
        return bits


def added(logic: Logic, bits: list[Ints], functions: Ints, weights: Ints) -> list[Ints]:
    """The number in `bits`, lowest first, plus each lane's weight where its function is 1."""
    if not weights.any():
        return bits
    result, carry = [], np.zeros_like(functions)
    for place, bit in enumerate(bits):
        # The sum where the function is 1 does not read it, so its diagrams are shared.
        digit = weights >> place & 1
        change = carry ^ digit
        result.append(logic.differ_each(bit, logic.both_each(functions, change)))
        carry = logic.both_each(bit ^ digit, carry ^ digit) ^ digit
    return result
