"""Adds up one lane's paths numerically, in cells on each of which every amplitude is constant."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import Bits, Complexes, Ints, pack
from qasmgen.judge.check.proof.cells import refined
from qasmgen.judge.check.proof.logic import TRUE, Logic
from qasmgen.judge.check.proof.machine import Rotation
from qasmgen.judge.check.proof.unproved import Doubt

_MOST_VALUES = 1 << 27
_NEGLIGIBLE = 1e-15


@dataclass(frozen=True, eq=False)
class Cells:
    """Sets of states, with the value on each of every function that is in `columns`."""

    functions: list[int]
    origins: Ints
    """For each set, the given cell that it is part of."""
    columns: Ints
    truths: Bits

    @classmethod
    def of(cls, logic: Logic, given: list[int], observed: list[int], narrow: int) -> "Cells":
        leaves = sorted({0, *logic.leaves(observed, narrow)})
        functions, origins, truths = refined(logic, given, leaves)
        return cls(functions, origins, np.array(leaves), truths)


@dataclass
class Paths:
    """Paths of a run: path i starts in `cells[i]`, with the narrow variables at `values[:, i]`."""

    logic: Logic
    table: Cells
    cells: Ints
    values: Bits
    amplitudes: Complexes
    lost: float = 0.0
    """A bound on the norm, in any one cell, of what was dropped as rounding noise."""

    @classmethod
    def starting(cls, logic: Logic, table: Cells, values: Bits, amplitudes: Complexes) -> "Paths":
        """The paths that start from one state of the narrow variables, in every cell."""
        count = len(table.functions)
        _check_size(count * values.size)
        cells = np.repeat(np.arange(count), len(amplitudes))
        return cls(logic, table, cells, np.tile(values, count), np.tile(amplitudes, count))

    def value(self, function: int) -> Bits:
        if function <= TRUE:
            return np.full(len(self.cells), bool(function))
        self.logic.spend(3e-5 + 5e-8 * len(self.cells))
        rests = self.logic.given(function, self.values)
        columns = np.searchsorted(self.table.columns, rests & ~1)
        return np.asarray(self.table.truths[self.cells, columns] ^ (rests & 1 == 1))

    def number(self, functions: Sequence[int]) -> Ints:
        bits = np.array(list(map(self.value, functions)), dtype=np.bool_)
        return pack(bits.reshape(len(functions), len(self.cells)).T)

    def follow(
        self, rotations: Sequence[Rotation], matrices: list[list[Complexes]], zero_at_end: list[int]
    ) -> None:
        """Follows every rotation, and keeps the paths on which all of `zero_at_end` are 0."""
        unset = sum(1 << rotation.variable for rotation in rotations)
        for opening, factors in zip(rotations, matrices, strict=True):
            vectors = np.eye(2, dtype=np.complex128)[self.number([opening.before])]
            for controls, table in zip(opening.controls, factors, strict=True):
                vectors = np.einsum("pij,pj->pi", table[self.number(controls)], vectors)
            amplitudes = vectors * self.amplitudes[:, None]
            is_kept = np.abs(amplitudes) > _NEGLIGIBLE
            faint = np.bincount(self.cells, np.abs(amplitudes * ~is_kept).sum(axis=1))
            self.lost += float(faint.max(initial=0))
            parents, bits = np.nonzero(is_kept)
            _check_size(len(parents) * len(self.values))
            self._take(parents)
            self.values[opening.variable], self.amplitudes = bits, amplitudes[is_kept]
            unset ^= 1 << opening.variable
            zero_at_end = self._select(zero_at_end, unset)
        self._select(zero_at_end, 0)

    def _select(self, functions: list[int], unset: int) -> list[int]:
        """Drops the paths where a function is known to be 1. Gives the functions still unknown."""
        waiting = [f for f in functions if self.logic.support(f) & unset]
        for function in set(functions).difference(waiting):
            self._take(np.flatnonzero(~self.value(function)))
        return waiting

    def _take(self, chosen: Ints) -> None:
        self.cells, self.values = self.cells[chosen], self.values.take(chosen, axis=1)
        self.amplitudes = self.amplitudes[chosen]


def _check_size(values: int) -> None:
    if values > _MOST_VALUES:
        raise Doubt("its rotations make too many paths")
