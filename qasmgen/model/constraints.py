"""Constraints on the states: arrangements, which can be counted, and requirements, to be tested."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import ClassVar

import numpy as np

from qasmgen.base.arrays import Bits, Ints, pack
from qasmgen.model.builder import EnergyBuilder
from qasmgen.model.energy import Energy, Terms
from qasmgen.model.weights import Number, exact


@dataclass(frozen=True, eq=False)
class Requirement:
    """A state is allowed only if the level of `energy` lies from `lowest` to `highest`.

    For a row of an integer program, the energy is the row's left side. For forbidden entries of
    tables, it counts those that a state takes, and `highest` is the level at which that is 0.
    """

    energy: Energy
    lowest: int
    highest: int
    name: str = ""

    @classmethod
    def between(
        cls, energy: Energy, low: Number | None, high: Number | None, name: str = ""
    ) -> "Requirement":
        """The requirement that low ≤ E(x) ≤ high, where None is no bound."""
        lowest, highest = energy.level_range
        if low is not None:
            lowest = max(lowest, math.ceil((exact(low) - energy.offset) / energy.unit))
        if high is not None:
            highest = min(highest, math.floor((exact(high) - energy.offset) / energy.unit))
        return cls(energy, lowest, highest, name)

    @classmethod
    def on_sum(
        cls, bits: Sequence[int], weights: Sequence[int], low: int, high: int
    ) -> "Requirement":
        """The requirement that the weights of the bits that are 1 total from `low` to `high`."""
        builder = EnergyBuilder()
        builder.add_parities(np.array(bits)[:, None], weights)
        return cls.between(builder.build(), low, high)

    @property
    def always_holds(self) -> bool:
        lowest, highest = self.energy.level_range
        return self.lowest <= lowest and highest <= self.highest

    @property
    def linear_terms(self) -> Terms | None:
        """The terms, if each is a weight times one bit."""
        is_linear = [terms.bits.shape[1:] for terms in self.energy.groups] == [(1, 1)]
        return self.energy.groups[0] if is_linear else None

    def holds(self, codes: Bits) -> Bits:
        levels = self.energy.levels(codes)
        return np.asarray((levels >= self.lowest) & (levels <= self.highest), dtype=np.bool_)


@dataclass(frozen=True)
class Arrangement(ABC):
    """A constraint that consecutive variables hold some ordering of `sorted_values`."""

    kind: ClassVar[str]
    """The constraint's name in a manifest."""
    drawing: ClassVar[str]
    """How a uniform ordering is drawn, which also names the part of a circuit that does so.

    "choose" sets each bit in turn, with a chance that depends on the number of ones so far.
    "shuffle" maps digits below `digit_counts` to the orderings, one to one.
    """
    variables: range

    @property
    @abstractmethod
    def modulus(self) -> int:
        """The number of values of each variable."""

    @property
    @abstractmethod
    def sorted_values(self) -> Ints: ...

    @property
    @abstractmethod
    def state_count(self) -> int: ...

    @property
    @abstractmethod
    def text(self) -> str:
        """What the variables hold, in words."""

    @abstractmethod
    def codes_at(self, ranks: Ints) -> Ints:
        """The code of the ordering at each rank, where orderings are ranked by ascending code."""

    @abstractmethod
    def requirement(self, bits: range) -> Requirement:
        """The same constraint as a requirement on `bits`, which the variables occupy."""

    @abstractmethod
    def without(self, values: Sequence[int], variables: range) -> "Arrangement | None":
        """The arrangement left on `variables` once the others are fixed at `values`, or None."""

    @property
    def digit_counts(self) -> Sequence[int]:
        """How many equally likely values each variable holds before `drawing` starts."""
        return [1] * len(self.variables)

    def holds(self, digits: Bits) -> Bits:
        """Whether each row of `digits`, the bits of these variables, is such an ordering."""
        size = len(self.variables)
        values = pack(digits.reshape(-1, digits.shape[1] // size)).reshape(-1, size)
        return np.asarray((np.sort(values, axis=1) == self.sorted_values).all(axis=1))

    def survives(self, images: Ints) -> bool:
        """Whether the constraint still holds when every value v is replaced by `images[v]`."""
        return np.array_equal(np.sort(images[self.sorted_values]), self.sorted_values)


@dataclass(frozen=True)
class FixedOnes(Arrangement):
    """Exactly `ones` of these bits are 1."""

    kind: ClassVar[str] = "ones"
    drawing: ClassVar[str] = "choose"
    ones: int

    @property
    def modulus(self) -> int:
        return 2

    @property
    def sorted_values(self) -> Ints:
        return np.repeat([0, 1], [len(self.variables) - self.ones, self.ones])

    @property
    def state_count(self) -> int:
        return math.comb(len(self.variables), self.ones)

    @property
    def text(self) -> str:
        return f"exactly {self.ones:,} one{'s' * (self.ones != 1)}"

    def codes_at(self, ranks: Ints) -> Ints:
        size, codes = len(self.variables), np.zeros_like(ranks)
        ones_left = np.full(len(ranks), self.ones)
        for bit in reversed(range(size)):
            ways_with_zero = np.array([math.comb(bit, k) for k in range(size + 1)])[ones_left]
            is_set = ranks >= ways_with_zero
            ranks, ones_left = ranks - is_set * ways_with_zero, ones_left - is_set
            codes |= is_set.astype(np.int64) << bit
        return codes

    def requirement(self, bits: range) -> Requirement:
        return Requirement.on_sum(bits, [1] * len(bits), self.ones, self.ones)

    def without(self, values: Sequence[int], variables: range) -> "FixedOnes | None":
        ones = self.ones - sum(values)
        return FixedOnes(variables, ones) if variables and 0 <= ones <= len(variables) else None


@dataclass(frozen=True)
class Permutation(Arrangement):
    """These n variables, each with n values, all differ."""

    kind: ClassVar[str] = "permutation"
    drawing: ClassVar[str] = "shuffle"

    @property
    def digit_counts(self) -> Sequence[int]:
        return range(1, len(self.variables) + 1)

    @property
    def modulus(self) -> int:
        return len(self.variables)

    @property
    def sorted_values(self) -> Ints:
        return np.arange(len(self.variables))

    @property
    def state_count(self) -> int:
        return math.factorial(len(self.variables))

    @property
    def text(self) -> str:
        return f"each value from 0 to {self.modulus - 1:,} once"

    def codes_at(self, ranks: Ints) -> Ints:
        # A Lehmer code: each digit is a value's place among the values of the variables up to it.
        size = len(self.variables)
        values = np.zeros((size, len(ranks)), dtype=np.int64)
        for variable in range(size):
            ranks, values[variable] = np.divmod(ranks, variable + 1)
            values[:variable] += values[:variable] >= values[variable]
        return np.asarray((values << (size - 1).bit_length() * np.arange(size)[:, None]).sum(0))

    def requirement(self, bits: range) -> Requirement:
        builder, rows = EnergyBuilder(), np.reshape(bits, (len(self.variables), -1))
        left, right = np.array([*combinations(range(len(rows)), 2)], dtype=int).reshape(-1, 2).T
        builder.add_equalities(rows[left], rows[right], np.ones_like(left))
        return Requirement.between(builder.build(), None, 0, "that all values differ")

    def without(self, values: Sequence[int], variables: range) -> "Permutation | None":
        return None if values else Permutation(variables)
