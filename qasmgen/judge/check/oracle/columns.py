"""Defines the interface of an oracle, and the Chebyshev polynomial of Q that a walk encodes."""

from abc import ABC, abstractmethod

import numpy as np

from qasmgen.base.arrays import Bits, Complexes, Floats, Ints
from qasmgen.judge.simulator.branches import Branches, group_keys
from qasmgen.judge.simulator.limits import check_room, most_branches
from qasmgen.model.space import Space


class Oracle(ABC):
    space: Space
    symbol = "Q"

    @abstractmethod
    def columns(self, states: Bits) -> Branches:
        """The matrix's column for each row of `states`, under that row's number as its label."""

    def extreme_states(self, starts: Bits) -> Bits:
        """States, grown from these, that take a circuit's arithmetic to its limits."""
        return starts[:0]

    def chebyshev_columns(
        self, states: Bits, degree: int, scale: float, shift: float = 0.0
    ) -> Branches:
        """Columns of T_degree((matrix − shift · I) / scale), by Chebyshev's recurrence."""
        if degree == 0:
            return Branches.of(states)
        before, now = Branches.of(states), self.columns(states).times(1 / scale)
        if shift:
            now = Branches.joined([now, before.times(-shift / scale)]).merged()
        for _ in range(degree - 1):
            terms = [self._applied(now).times(2 / scale), before.times(-1)]
            terms += [now.times(-2 * shift / scale)] if shift else []
            before, now = now, Branches.joined(terms).merged()
        return now

    def _applied(self, vectors: Branches) -> Branches:
        which, distinct = group_keys(vectors.relabelled(0).keys)
        states = Branches(distinct, np.ones(len(distinct), dtype=np.complex128))
        columns = self.columns(states.bits(np.arange(self.space.width)))
        lengths = np.bincount(columns.labels, minlength=len(states))
        counts = lengths[which]
        check_room(int(counts.sum()), most_branches(vectors.words))
        skips = (np.cumsum(lengths) - lengths)[which] - (np.cumsum(counts) - counts)
        entries = np.argsort(columns.labels)[np.arange(counts.sum()) + skips.repeat(counts)]
        products = columns.take(entries).times(vectors.amplitudes.repeat(counts))
        return products.relabelled(vectors.labels.repeat(counts))


def sparse_columns(matrix: Complexes | Floats, width: int) -> Branches:
    """The columns of a matrix whose rows are numbered by code."""
    rows, columns = np.nonzero(matrix)
    return Branches.of(bits_of(rows, width).T, columns, matrix[rows, columns])


def bits_of(numbers: Ints, width: int) -> Bits:
    """The binary digits of the numbers, with one row for each digit, lowest first."""
    return np.array([numbers >> bit & 1 == 1 for bit in range(width)]).reshape(width, len(numbers))
