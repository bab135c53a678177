"""A column of polynomials in the bits of the state."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qasmgen.base.arrays import Bits, Ints
from qasmgen.inputs.language import atoms
from qasmgen.inputs.language.limits import MOST_ROWS, allocate, check_count, spend
from qasmgen.inputs.language.ragged import spread, starts_of
from qasmgen.inputs.language.rationals import Ratios

_WORK_OF_SORTING = 8


@dataclass(frozen=True, eq=False)
class Polynomials:
    """One polynomial to a row. Term t adds `weights[t]` × Π `factors[t]` to row `owners[t]`.

    Owners ascend. So do each term's factors, which puts its blanks first.
    """

    size: int
    owners: Ints
    factors: Ints
    weights: Ratios
    is_condition: bool = False
    """Whether every row is known to be 0 or 1 in every state."""

    @classmethod
    def constants(cls, numbers: Ratios) -> "Polynomials":
        owners = np.flatnonzero(numbers.truths)
        is_condition = bool((numbers.numerators[owners] == numbers.denominator).all())
        factors = np.zeros((len(owners), 0), dtype=np.int64)
        return cls(len(numbers), owners, factors, numbers.take(owners), is_condition)

    @classmethod
    def conjunctions(cls, size: int, owners: Ints, factors: Ints) -> "Polynomials":
        """Makes conditions that are each one product of literals or matches, or else 0."""
        ones = Ratios.constant(1, len(owners))
        return cls(size, owners, atoms.simplified(factors)[0], ones, is_condition=True)

    @classmethod
    def joined(cls, parts: Sequence["Polynomials"]) -> "Polynomials":
        """Concatenates columns: the rows of each part, one part after another."""
        offsets = np.cumsum([0, *map(len, parts)])
        owners = [part.owners + offset for part, offset in zip(parts, offsets, strict=False)]
        is_condition = all(part.is_condition for part in parts)
        return cls(int(offsets[-1]), np.concatenate(owners), *_stacked(parts), is_condition)

    @classmethod
    def added(cls, parts: Sequence["Polynomials"]) -> "Polynomials":
        owners = np.concatenate([part.owners for part in parts])
        unordered = cls(parts[0].size, owners, *_stacked(parts))
        return unordered.terms(np.argsort(owners, kind="stable"))

    def __len__(self) -> int:
        return self.size

    @cached_property
    def counts(self) -> Ints:
        return np.bincount(self.owners, minlength=self.size)

    @cached_property
    def starts(self) -> Ints:
        return starts_of(self.counts)

    def terms(self, chosen: Ints | Bits) -> "Polynomials":
        allocate(len(chosen) * (1 + self.factors.shape[1]))
        weights = self.weights.take(chosen)
        return Polynomials(self.size, self.owners[chosen], self.factors[chosen], weights)

    def take(self, rows: Ints) -> "Polynomials":
        owners, places = spread(self.counts[rows], "terms")
        chosen = self.terms(self.starts[rows][owners] + places)
        return replace(chosen, size=len(rows), owners=owners, is_condition=self.is_condition)

    def totals(self, rows: Ints, size: int) -> "Polynomials":
        """Sums rows: row i is added to the total `rows[i]`. The totals must ascend."""
        return Polynomials(size, rows[self.owners], self.factors, self.weights)

    def scaled(self, numbers: Ratios) -> "Polynomials":
        weights = self.weights * numbers.take(self.owners)
        return Polynomials(self.size, self.owners, self.factors, weights)

    def __neg__(self) -> "Polynomials":
        return Polynomials(self.size, self.owners, self.factors, -self.weights)

    def complement(self) -> "Polynomials":
        ones = Polynomials.constants(Ratios.constant(1, self.size))
        return replace(Polynomials.added([ones, -self]), is_condition=self.is_condition)

    def __mul__(self, other: "Polynomials") -> "Polynomials":
        left, right = self.compact(), other.compact()
        firsts, places = spread(right.counts[left.owners], "terms")
        owners = left.owners[firsts]
        seconds = right.starts[owners] + places
        allocate(len(owners) * (left.factors.shape[1] + right.factors.shape[1]))
        factors, kept = atoms.simplified(np.hstack([left.factors[firsts], right.factors[seconds]]))
        weights = left.weights.take(firsts) * right.weights.take(seconds)
        product = Polynomials(self.size, owners, factors, weights)
        is_condition = self.is_condition and other.is_condition
        return replace(product if kept.all() else product.terms(kept), is_condition=is_condition)

    def compact(self) -> "Polynomials":
        """Merges like terms, and writes c − c·x as c·(not x), so that a clause stays one term."""
        if not (self.owners[1:] == self.owners[:-1]).any():
            return self
        merged = self._merged()
        if merged.factors.size == 0:
            return merged
        firsts = merged.starts[merged.counts == 2]
        numerators, second = merged.weights.numerators, merged.factors[firsts + 1]
        firsts = firsts[
            ~merged.factors[firsts].any(axis=1)
            & ~second[:, :-1].any(axis=1)
            & (atoms.kinds(second[:, -1]) == atoms.LITERAL)
            & (numerators[firsts] == -numerators[firsts + 1])
        ]
        factors = merged.factors.copy()
        factors[firsts, -1] = factors[firsts + 1, -1] ^ 1
        kept = np.delete(np.arange(len(factors)), firsts + 1)
        return replace(merged, factors=factors).terms(kept)

    def _merged(self) -> "Polynomials":
        spend(_WORK_OF_SORTING * (self.factors.size + len(self.owners)))
        ordered = self.terms(np.lexsort([*self.factors.T, self.owners]))
        is_first = np.diff(ordered.owners, prepend=-1) != 0
        is_first[1:] |= (ordered.factors[1:] != ordered.factors[:-1]).any(axis=1)
        totals = ordered.weights.totals(np.cumsum(is_first) - 1, int(is_first.sum()))
        return replace(ordered.terms(is_first), weights=totals).terms(totals.truths)


def _stacked(parts: Sequence[Polynomials]) -> tuple[Ints, Ratios]:
    count = sum(len(part.owners) for part in parts)
    degree = max(part.factors.shape[1] for part in parts)
    check_count(count, MOST_ROWS, "terms")
    allocate(count * (degree + 1))
    factors, start = np.zeros((count, degree), dtype=np.int64), 0
    for part in parts:
        height, width = part.factors.shape
        factors[start : start + height, degree - width :] = part.factors
        start += height
    return factors, Ratios.joined([part.weights for part in parts])
