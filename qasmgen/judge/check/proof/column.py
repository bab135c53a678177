"""Compares one move's share of a column of the block with the model's, cell by cell.

V|0⟩ is Σ a_k |k⟩ |v⟩. With the index at k, the circuit's share is ⟨v| M |v⟩ |x⟩, which is summed
over the paths in each cell.
"""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from qasmgen.base.arrays import Bits, Complexes, Floats, Ints
from qasmgen.judge.check.proof.logic import Logic
from qasmgen.judge.check.proof.machine import Rotation
from qasmgen.judge.check.proof.paths import Cells, Paths
from qasmgen.judge.check.proof.unproved import Doubt

_MOST_CHANGED = 40


@dataclass(frozen=True, eq=False)
class Ancillas:
    """The state v, and the matrices of M. They are the same in every lane."""

    values: Bits
    """A column of the narrow variables for each amplitude of v that is not rounding noise."""
    amplitudes: Complexes
    left_out: float
    """The norm of the other amplitudes."""
    state: Complexes
    matrices: list[list[Complexes]]


@dataclass(frozen=True)
class Course:
    """The functions that decide a lane's paths. Lanes that have the same share their sums."""

    rotations: tuple[Rotation, ...]
    prepared: tuple[int, ...]
    """The final function of each qubit that v is a state of."""
    zeros: tuple[int, ...]
    """The final functions of the rest of `anc`, less the index. A path counts if all are 0."""
    found: tuple[int, ...]
    """For some bits of `sys`, where M inverts each. It leaves the other bits alone."""
    wanted: tuple[int, ...]
    """Where the move inverts each of the same bits."""


@dataclass(frozen=True, eq=False)
class CellClaims:
    """Sets of states, with what the model asks on each and the phase that M has there."""

    cells: list[int]
    moving: Floats
    staying: Floats
    variables: list[int]
    angles: Floats
    """A row for each cell, with an angle for each value of the narrow `variables`."""


class Compared(Protocol):
    """A share as the circuit has it, beside the model's."""

    @property
    def overlap(self) -> complex:
        """The inner product of the two shares, whose angle is their relative global phase."""

    @property
    def size(self) -> float:
        """A bound on the sum of the sizes of the paths' amplitudes, from any one state."""

    def error(self, phase: float) -> tuple[float, int]:
        """Bounds the sum of the entries' errors, up to that phase, and gives the worst cell."""


@dataclass(frozen=True, eq=False)
class _Entries:
    cells: list[int]
    owners: Ints
    """The cell of each entry."""
    found: Complexes
    wanted: Complexes
    rounding: float
    size: float
    _errors: dict[float, tuple[float, int]] = field(default_factory=dict)

    @property
    def overlap(self) -> complex:
        return complex(np.vdot(self.wanted, self.found))

    def error(self, phase: float) -> tuple[float, int]:
        if phase not in self._errors:
            totals = np.bincount(self.owners, np.abs(self.found - self.wanted * np.exp(1j * phase)))
            self._errors[phase] = float(totals.max()) + self.rounding, self.cells[np.argmax(totals)]
        return self._errors[phase]


def compare_cells(logic: Logic, start: Ancillas, course: Course, claims: CellClaims) -> Compared:
    """Cuts the cells further, until every amplitude is constant on each, and adds up the paths."""
    if len(course.found) > _MOST_CHANGED:
        raise Doubt("one move changes too many bits", *course.found)
    observed = [*course.found, *course.wanted, *course.prepared, *course.zeros]
    for rotation in course.rotations:
        observed += [rotation.before, *(each for some in rotation.controls for each in some)]
    table = Cells.of(logic, claims.cells, observed, len(start.values))

    paths = Paths.starting(logic, table, start.values, start.amplitudes)
    paths.follow(course.rotations, start.matrices, list(course.zeros))
    spelled = (1 << np.arange(len(claims.variables))) @ paths.values[claims.variables]
    amplitudes = paths.amplitudes * np.exp(1j * claims.angles[table.origins[paths.cells], spelled])
    amplitudes *= start.state[paths.number(course.prepared)].conj()

    each = Paths.starting(logic, table, start.values[:, :1], np.ones(1, dtype=np.complex128))
    cells = np.concatenate([paths.cells, each.cells, each.cells])
    inverted = np.concatenate(
        [paths.number(course.found), each.number(course.wanted), 0 * each.cells]
    )
    entries, places = np.unique(cells << _MOST_CHANGED | inverted, return_inverse=True)
    sums = np.zeros((2, len(entries)), dtype=np.complex128)
    np.add.at(sums[0], places[: len(amplitudes)], amplitudes)
    wanted = np.append(claims.moving[table.origins], claims.staying[table.origins])
    np.add.at(sums[1], places[len(amplitudes) :], wanted)
    size = float(np.bincount(paths.cells, np.abs(amplitudes)).max(initial=0))
    rounding = start.left_out + paths.lost
    return _Entries(table.functions, entries >> _MOST_CHANGED, sums[0], sums[1], rounding, size)
