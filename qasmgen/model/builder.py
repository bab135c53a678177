"""Collects terms with any exact weights into an `Energy`, whose weights are whole numbers."""

import math
from collections import defaultdict
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from qasmgen.base.arrays import Bits, Ints
from qasmgen.model.energy import Energy, Terms
from qasmgen.model.weights import (
    MOST_DIGITS,
    AnyWeights,
    Number,
    Weights,
    exact,
    narrowed,
    out_of_range,
    scaled,
)


class EnergyBuilder:
    """Builds an `Energy`. Each `add_…` takes many terms of one shape, with a row for each term."""

    def __init__(self) -> None:
        self._batches: list[tuple[Ints, Bits, Weights]] = []
        self._offset = Fraction(0)

    def add_constant(self, constant: Number) -> None:
        self._offset += exact(constant)

    def add_cubes(self, bits: ArrayLike, values: ArrayLike, weights: AnyWeights) -> None:
        """Adds the weight to E where every listed bit has its value. A row may repeat a bit."""
        rows, amounts = np.asarray(bits, dtype=np.int32), Weights.of(weights)
        wanted = np.broadcast_to(np.asarray(values, dtype=np.bool_), rows.shape)
        if rows.size == 0:
            self._offset += amounts.total()
            return
        literals = np.sort(2 * rows + wanted, axis=1)
        is_new = np.diff(literals, axis=1, prepend=-1) != 0
        possible = (is_new == (np.diff(literals >> 1, axis=1, prepend=-1) != 0)).all(axis=1)
        lengths = np.where(possible, is_new.sum(axis=1), 0)
        for length in np.flatnonzero(np.bincount(lengths)[1:]) + 1:
            chosen = lengths == length
            distinct = literals[chosen][is_new[chosen]].reshape(-1, length)
            self._add(distinct[:, :, None] >> 1, distinct & 1 == 1, amounts[chosen])

    def add_parities(self, bits: ArrayLike, weights: AnyWeights) -> None:
        """Adds the weight to E where the XOR of the row's bits, all distinct, is 1."""
        rows = np.sort(np.asarray(bits, dtype=np.int32), axis=-1)
        if rows.size:
            self._add(rows[:, None, :], np.ones((len(rows), 1), np.bool_), Weights.of(weights))

    def add_spin_products(self, bits: ArrayLike, weights: AnyWeights) -> None:
        """Adds the weight times the product of s = 1 − 2·bit over the row's distinct bits."""
        amounts = Weights.of(weights)
        self._offset += amounts.total()
        self.add_parities(bits, amounts.times(-2))

    def add_equalities(self, left: ArrayLike, right: ArrayLike, weights: AnyWeights) -> None:
        """Adds the weight to E where two disjoint rows of bits spell the same number."""
        pairs = np.sort(np.stack([np.asarray(left), np.asarray(right)], axis=-1), axis=-1)
        if pairs.size:
            values = np.zeros(pairs.shape[:2], np.bool_)
            self._add(pairs.astype(np.int32), values, Weights.of(weights))

    def add_table(self, bits: ArrayLike, weights: AnyWeights) -> None:
        """Adds `weights[i]` to E where `bits` spell the number i, lowest bit first."""
        row, amounts = np.asarray(bits, dtype=np.int32), Weights.of(weights)
        lowest = int(amounts.numerators.min())
        self._offset += Fraction(lowest, amounts.denominator)
        order, count = np.argsort(row), len(amounts.numerators)
        numbers = np.arange(count, dtype="<u4").view(np.uint8).reshape(count, 4)
        values = (
            np.unpackbits(numbers, axis=1, bitorder="little").view(np.bool_).take(order, axis=1)
        )
        above = Weights(narrowed(amounts.numerators - lowest), amounts.denominator)
        self._add(np.tile(row[order], (count, 1))[:, :, None], values, above)

    def add_energy(self, energy: Energy, factor: Number = 1) -> None:
        unit = energy.unit * exact(factor)
        self._offset += energy.offset * exact(factor)
        for group in energy.groups:
            amounts = Weights(group.weights, unit.denominator).times(unit.numerator)
            self._add(group.bits, group.values, amounts)

    def build(self) -> Energy:
        denominator = math.lcm(*(weights.denominator for _, _, weights in self._batches))
        by_shape = defaultdict(list)
        for bits, values, weights in self._batches:
            numerators = scaled(weights.numerators, denominator // weights.denominator)
            by_shape[bits.shape[1:]].append(Terms(bits, values, numerators))
        groups = [group for shape in sorted(by_shape) if len(group := _merged(by_shape[shape]))]
        if not groups:
            _check_magnitude(Fraction(1), 0, self._offset)
            return Energy(offset=self._offset)
        weights_in_all = np.concatenate([group.weights for group in groups])
        common = abs(int(np.gcd.reduce(weights_in_all[:64])))
        if common > 1:
            common = abs(int(np.gcd.reduce(weights_in_all)))
        unit = Fraction(common, denominator)
        largest = max(int(weights_in_all.max()), -int(weights_in_all.min()))
        _check_magnitude(unit, largest // common, self._offset)
        levels = narrowed(weights_in_all // common if common > 1 else weights_in_all)
        parts = np.split(levels, np.cumsum([len(group) for group in groups])[:-1])
        coprime = (Terms(g.bits, g.values, part) for g, part in zip(groups, parts, strict=True))
        return Energy(tuple(coprime), unit, self._offset)

    def _add(self, bits: Ints, values: Bits, weights: Weights) -> None:
        if bits.shape[1] == 1:
            # [p = 0] is 1 − [p = 1], so terms of one factor are all stored in the second form.
            even = ~values[:, 0]
            self._offset += weights[even].total()
            signed = np.where(even, -weights.numerators, weights.numerators)
            values, weights = np.ones_like(values), Weights(signed, weights.denominator)
        self._batches.append((bits, values, weights))


def _merged(batches: list[Terms]) -> Terms:
    """Sorts the terms, adds up equal ones, and drops those of weight 0."""
    terms = Terms(
        np.concatenate([batch.bits for batch in batches]),
        np.concatenate([batch.values for batch in batches]),
        narrowed(np.concatenate([batch.weights for batch in batches])),
    )
    # A table may have a million terms: sort by their packed values, since their bits are equal.
    keys = [
        *([] if terms.are_exclusive else terms.supports.T),
        *np.packbits(terms.values, axis=1).T,
    ]
    order = np.lexsort(keys[::-1])
    is_first = np.ones(len(order), dtype=np.bool_)
    is_first[1:] = np.any([np.diff(key[order]) != 0 for key in keys], axis=0)
    totals = terms.weights[order]
    if not is_first.all():
        totals = np.add.reduceat(totals, np.flatnonzero(is_first))
    is_kept = totals != 0
    kept = order[is_first][is_kept]
    return Terms(terms.bits.take(kept, axis=0), terms.values.take(kept, axis=0), totals[is_kept])


def _check_magnitude(unit: Fraction, largest_level: int, offset: Fraction) -> None:
    if max(unit * largest_level, abs(offset), 1 / unit) > 10**MOST_DIGITS:
        raise out_of_range()
