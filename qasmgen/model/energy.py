"""An energy as a list of weighted local terms, held exactly."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from qasmgen.base.arrays import Bits, Exact, Floats, Ints, pack, sum_by

_CELLS_AT_ONCE = 1 << 24
_WIDEST_LOOKUP = 22


@dataclass(frozen=True, eq=False)
class Terms:
    """Terms of one shape. Term t adds `weights[t]` when all of its factors hold.

    Factor f holds when the XOR of the bits `bits[t, f]` equals `values[t, f]`, and no bit appears
    twice in a term. So a violated clause has one bit to a factor, a cut edge is one factor of two
    bits, and the equality of two integers has a factor of two bits for each digit.
    """

    bits: Ints
    values: Bits
    weights: Exact

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def factors(self) -> int:
        return int(self.bits.shape[1])

    @property
    def parity_length(self) -> int:
        return int(self.bits.shape[2])

    @property
    def supports(self) -> Ints:
        """The bits that each term reads, one row to a term."""
        return self.bits.reshape(len(self), self.factors * self.parity_length)

    @cached_property
    def are_exclusive(self) -> bool:
        """Whether these are the entries of one table, so that at most one holds."""
        return self.parity_length == 1 and bool((self.bits == self.bits[:1]).all())

    @cached_property
    def table_starts(self) -> Ints:
        """The index at which each table starts. A table is a run of mutually exclusive terms."""
        follows = np.flatnonzero((self.supports[1:] == self.supports[:-1]).all(axis=1)) + 1
        first_change = (self.values[follows] != self.values[follows - 1]).argmax(axis=1)
        ascends = self.values[follows, first_change] > self.values[follows - 1, first_change]
        return np.delete(np.arange(len(self)), follows[ascends])

    def largest_by_table(self, amounts: Exact) -> Exact:
        """For each table, the largest of its terms' rows of `amounts`, but at least 0."""
        if len(self.table_starts) < len(self):
            amounts = np.maximum.reduceat(amounts, self.table_starts)
        return np.maximum(amounts, 0)

    def take(self, chosen: Ints | Bits) -> "Terms":
        return Terms(self.bits[chosen], self.values[chosen], self.weights[chosen])

    def total(self, codes: Bits) -> Exact:
        """The sum of the weights of the terms that hold, for each code."""
        if len(self) > 1 and self.are_exclusive and self.factors <= _WIDEST_LOOKUP:
            return self._lookup[pack(codes[:, self.bits[0, :, 0]])]
        totals = np.zeros(len(codes), dtype=self.weights.dtype)
        step = max(_CELLS_AT_ONCE // max(self.bits.size, 1), 1)
        for start in range(0, len(codes), step):
            by_bit = np.ascontiguousarray(codes[start : start + step].T)
            parities = np.logical_xor.reduce(by_bit[self.bits], axis=2)
            holds = (parities == self.values[:, :, None]).all(axis=1)
            totals[start : start + step] = self.weights @ holds
        return totals

    @cached_property
    def _lookup(self) -> Exact:
        return sum_by(pack(self.values), self.weights, 1 << self.factors)


@dataclass(frozen=True, eq=False)
class Energy:
    """E(x) = offset + unit × level(x), where the level is the integer total of the terms.

    Make one with `EnergyBuilder`, which keeps the terms distinct and their weights coprime.
    """

    groups: tuple[Terms, ...] = ()
    unit: Fraction = Fraction(1)
    offset: Fraction = Fraction(0)

    @property
    def term_count(self) -> int:
        return sum(len(group) for group in self.groups)

    @cached_property
    def level_range(self) -> tuple[int, int]:
        """Inclusive bounds on the level: the sums of each table's least and greatest entries."""
        lowest = sum(int(group.largest_by_table(-group.weights).sum()) for group in self.groups)
        highest = sum(int(group.largest_by_table(group.weights).sum()) for group in self.groups)
        return -lowest, highest

    def levels(self, codes: Bits) -> Exact:
        return sum(
            (group.total(codes) for group in self.groups), np.zeros(len(codes), dtype=np.int64)
        )

    def value(self, level: int) -> Fraction:
        return self.offset + self.unit * int(level)

    def in_real_units(self, level_steps: Exact) -> Floats:
        """Converts differences of level to differences of energy."""
        if level_steps.dtype == object:
            exact = level_steps * self.unit.numerator / self.unit.denominator
            return np.asarray(exact, dtype=np.float64)
        return np.asarray(level_steps * float(self.unit), dtype=np.float64)
