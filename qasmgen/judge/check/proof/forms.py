"""Linear forms Σ weight × function: split into cases, brought to a normal form, and bounded."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache, reduce
from itertools import chain, pairwise
from operator import or_
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

from qasmgen.base.arrays import Bits
from qasmgen.judge.check.proof.logic import FALSE, TRUE, Logic
from qasmgen.judge.check.proof.unproved import Doubt

ByCase: TypeAlias = dict[int, NDArray[Any]]
"""For each function, and for `TRUE`, its weight in each case. Equal arrays tend to be shared."""

_Weight = TypeVar("_Weight", int, NDArray[Any])

_MOST_LISTED_VARIABLES = 16
_WIDEST_EXPANDED = 10
_HALF = 32
_SECONDS_PER_TERM, _SECONDS_PER_CASE = 4e-7, 2e-9


class Splitter:
    """Splits forms into cases: one for each value of those of the first `fixed` variables read."""

    def __init__(self, logic: Logic, fixed: int) -> None:
        self._logic, self._fixed = logic, fixed
        self._patterns: list[Bits] = []
        self._numbers: dict[bytes, int] = {}
        self._parts: dict[tuple[int, ...], dict[int, list[int]]] = defaultdict(dict)
        self._row = lru_cache(maxsize=512)(self._summed)

    def split(
        self, terms: Mapping[int, Any], dtype: DTypeLike, also: Iterable[int] = ()
    ) -> tuple[list[int], ByCase]:
        """The variables whose values number the cases, lowest bit first, and the form in each."""
        logic = self._logic
        logic.spend(_SECONDS_PER_TERM * len(terms) + 5e-5)
        read = reduce(or_, map(logic.support, terms), sum(1 << variable for variable in also))
        variables = tuple(v for v in range(self._fixed) if read >> v & 1)
        if len(variables) > _MOST_LISTED_VARIABLES:
            raise Doubt("a phase depends on too many ancillas", *terms)
        known = self._parts[variables]
        for function in terms.keys() - known.keys():
            known[function] = self._parts_of(function, variables)
        parts = list(map(known.__getitem__, terms))
        signed = np.fromiter(chain.from_iterable(parts), np.int64)
        weights = np.array(list(terms.values()), dtype).repeat(list(map(len, parts)))
        keys, places = np.unique(signed >> 1, return_inverse=True)
        sums = np.zeros(len(keys), dtype)
        np.add.at(sums, places, np.where(signed & 1, -weights, weights))
        rests, patterns = np.divmod(keys[sums != 0], 1 << _HALF)
        cuts = [*np.flatnonzero(np.diff(rests, prepend=-1)).tolist(), len(rests)]
        numbers, values, kind = patterns.tolist(), sums[sums != 0].tolist(), np.dtype(dtype)
        rows = {
            rest: self._row(tuple(numbers[a:b]), tuple(values[a:b]), kind)
            for rest, (a, b) in zip(rests[cuts[:-1]].tolist(), pairwise(cuts), strict=True)
        }
        zeros = np.zeros(1 << len(variables), dtype)
        rows[TRUE] = rows.pop(FALSE, zeros) + rows.get(TRUE, zeros)
        return list(variables), rows

    def _parts_of(self, function: int, variables: tuple[int, ...]) -> list[int]:
        """Each part packs a rest, the number of the cases that leave it, and a sign.

        Functions of the fixed variables alone go under `FALSE`: lanes tend to share their sum.
        """
        parts, is_fixed = [], not self._logic.support(function) >> self._fixed
        self._logic.spend(3e-5 + 10 * _SECONDS_PER_CASE * (1 << len(variables)))
        for rest, cases in self._logic.cofactors(function, self._fixed, variables):
            number = self._numbers.setdefault(cases.tobytes(), len(self._patterns))
            if number == len(self._patterns):
                self._patterns.append(cases)
            # [NOT g] = 1 − [g]
            if rest & 1:
                parts.append(((FALSE if is_fixed else TRUE) << _HALF | number) << 1)
            if rest > TRUE:
                parts.append(((rest & ~1) << _HALF | number) << 1 | rest & 1)
        return parts

    def _summed(
        self, numbers: tuple[int, ...], weights: tuple[Any, ...], dtype: np.dtype[Any]
    ) -> NDArray[Any]:
        total = np.zeros(len(self._patterns[numbers[0]]), dtype)
        self._logic.spend(len(numbers) * (3e-6 + _SECONDS_PER_CASE * len(total)))
        for number, weight in zip(numbers, weights, strict=True):
            total += np.array([weight], dtype) * self._patterns[number]
        return total


def as_monomials(logic: Logic, terms: Mapping[int, _Weight]) -> dict[int, _Weight]:
    """The same form over products of variables, in which equal forms have equal weights.

    A function of many variables would give too many products, and stays as it is.
    """
    found: dict[int, _Weight] = {}
    for function, weight in terms.items():
        is_wide = logic.support(function).bit_count() > _WIDEST_EXPANDED
        monomials = {function: 1} if is_wide else logic.polynomial(function)
        logic.spend(2e-6 * len(monomials))
        for monomial, times in monomials.items():
            found[monomial] = found.get(monomial, 0) + times * weight
    return found


def value_range(logic: Logic, terms: Mapping[int, int]) -> tuple[int, int]:
    """Bounds on a form's value. Functions of the same few variables are bounded together."""
    by_support: dict[int, list[int]] = defaultdict(list)
    for function in terms.keys() - {TRUE}:
        by_support[logic.support(function)].append(function)
    lowest = highest = terms.get(TRUE, 0)
    apart: list[int] = []
    for support, functions in by_support.items():
        if len(functions) == 1 or support.bit_count() > _MOST_LISTED_VARIABLES:
            apart += functions
            continue
        variables = tuple(v for v in range(support.bit_length()) if support >> v & 1)
        values, constant = np.zeros(1 << len(variables), dtype=object), 0
        logic.spend(len(functions) * (5e-5 + 10 * _SECONDS_PER_CASE * len(values)))
        for function in functions:
            holds = dict(logic.cofactors(function, support.bit_length(), variables))[TRUE]
            if is_common := 2 * int(holds.sum()) > len(holds):
                constant += terms[function]
            values[holds ^ is_common] += -terms[function] if is_common else terms[function]
        lowest, highest = lowest + constant + values.min(), highest + constant + values.max()
    weights = list(map(terms.__getitem__, apart))
    falls = sum(weight for weight in weights if weight < 0)
    return lowest + falls, highest + sum(weights) - falls
