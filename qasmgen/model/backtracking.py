"""Finds the codes that meet some requirements, by extending partial codes one bit at a time."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from qasmgen.base.arrays import Bits, Exact, Ints
from qasmgen.model.constraints import Requirement
from qasmgen.model.energy import Terms

_MOST_CELLS = 1 << 25
"""The limit on the number of partial codes times their length, at any one time."""
_MOST_WORK = 1 << 30


def all_solutions(bits: Ints, requirements: Sequence[Requirement]) -> Bits | None:
    """Every setting of `bits` that meets the requirements, or None if the search grows too large.

    `bits` ascend, and include every bit that a requirement reads. The result has a column for each.
    """
    search, work = _PartialCodes(bits, requirements), 0
    for place in range(len(bits)):
        cells = 2 * search.size * (place + 1)
        if cells > _MOST_CELLS or (work := work + cells) > _MOST_WORK:
            return None
        search.keep(search.extend())
    return search.by_bit.T


def some_solutions(
    bits: Ints, requirements: Sequence[Requirement], count: int, rng: "np.random.Generator"
) -> Bits:
    """Finds at most `count` solutions, and perhaps none, by dropping partial codes at random."""
    search = _PartialCodes(bits, requirements)
    for _ in bits:
        search.keep(rng.permutation(search.extend())[:count])
    return search.by_bit.T


class _PartialCodes:
    """The frontier of the search. A term is added to its total when its last bit is set."""

    def __init__(self, bits: Ints, requirements: Sequence[Requirement]) -> None:
        self._requirements = requirements
        self._due: dict[int, list[tuple[int, Terms, Ints]]] = defaultdict(list)
        self._totals: dict[int, Exact] = {}
        self._to_come = [[0, 0] for _ in requirements]
        """For each requirement, the least and the most that its remaining terms can add."""
        for number, requirement in enumerate(requirements):
            for group in requirement.energy.groups:
                terms = Terms(np.searchsorted(bits, group.bits), group.values, group.weights)
                last = terms.supports.max(axis=1)
                order = np.argsort(last, kind="stable")
                for chosen in np.split(order, np.flatnonzero(np.diff(last[order])) + 1):
                    self._due[int(last[chosen[0]])].append((number, terms, chosen))
                self._count_in(number, terms.weights, 1)
        is_possible = all(
            max(each.lowest, least) <= min(each.highest, most)
            for each, (least, most) in zip(requirements, self._to_come, strict=True)
        )
        self.by_bit = np.zeros((0, int(is_possible)), dtype=np.bool_)

    @property
    def size(self) -> int:
        return int(self.by_bit.shape[1])

    def extend(self) -> Ints:
        """Sets the next bit both ways, and returns the partial codes that may still succeed."""
        place, new_bit = len(self.by_bit), np.repeat([False, True], self.size)
        self.by_bit = np.vstack([np.tile(self.by_bit, 2), new_bit])
        self._totals = {number: np.tile(total, 2) for number, total in self._totals.items()}
        may_succeed = np.ones(self.size, dtype=np.bool_)
        for number, group, chosen in self._due[place]:
            terms, requirement = group.take(chosen), self._requirements[number]
            read = np.unique(terms.bits)
            local = Terms(np.searchsorted(read, terms.bits), terms.values, terms.weights)
            total = self._totals.pop(number, 0) + local.total(self.by_bit[read].T)
            least, most = self._count_in(number, terms.weights, -1)
            may_succeed &= total <= requirement.highest - least
            may_succeed &= total >= requirement.lowest - most
            if least or most:
                self._totals[number] = total
        return np.flatnonzero(may_succeed)

    def keep(self, chosen: Ints) -> None:
        if len(chosen) < self.size:
            self.by_bit = self.by_bit.take(chosen, axis=1)
            self._totals = {number: total[chosen] for number, total in self._totals.items()}

    def _count_in(self, number: int, weights: Exact, sign: int) -> list[int]:
        self._to_come[number][0] += sign * int(np.minimum(weights, 0).sum())
        self._to_come[number][1] += sign * int(np.maximum(weights, 0).sum())
        return self._to_come[number]
