"""One move's share of a column of the block, against the model's, for every state at once.

With v = V|0⟩ and v_k its part where the index is k, ⟨v| M |v_k⟩ |x⟩ must be

    w_k ( √(f(Δ) f(−Δ)) |Π_k x⟩ + (1 − f(Δ)) |x⟩ ) / scale.
"""

from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import Bits, Complexes, Floats, Ints
from qasmgen.judge.check.proof.cells import Phases, overlaps
from qasmgen.judge.check.proof.logic import Logic
from qasmgen.judge.check.proof.machine import Trace
from qasmgen.judge.check.proof.paths import Cells, Paths
from qasmgen.judge.check.proof.unproved import Doubt

_MOST_CHANGED = 40


@dataclass(frozen=True, eq=False)
class Share:
    """What the model asks of a lane."""

    cells: list[int]
    moving: Floats
    """For each cell, the amplitude of the moved state."""
    staying: Floats
    changes: dict[int, int]
    """For each bit of the move, where the move inverts it."""


@dataclass(frozen=True, eq=False)
class Ends:
    """How a lane begins and ends."""

    values: Bits
    """A column of the narrow variables for each amplitude of v_k."""
    amplitudes: Complexes
    left_out: float
    """The norm of the rest of v_k, which is rounding noise."""
    state: Complexes
    """v."""
    prepared: list[int]
    """The final function of each qubit that v is a state of."""
    others: list[int]
    """Those of the rest of `anc`, which count only as 0."""
    changes: dict[int, int]
    """For each bit of `sys` that M may invert, where it does."""


@dataclass(frozen=True, eq=False)
class Entries:
    """A lane's share of the column in each cell, as found and as wanted."""

    cells: list[int]
    owners: Ints
    """The cell of each entry."""
    found: Complexes
    wanted: Complexes
    rounding: float

    @property
    def phase(self) -> float:
        """The global phase that brings what is wanted nearest to what was found."""
        return float(np.angle(np.vdot(self.wanted, self.found)))

    def error(self, phase: float) -> tuple[float, int]:
        """Less that phase, the most that a cell's entries are off in all; and that cell."""
        gaps = np.abs(self.found - self.wanted * np.exp(1j * phase))
        totals = np.bincount(self.owners, gaps)
        return float(totals.max()) + self.rounding, self.cells[int(np.argmax(totals))]


def lane_entries(
    logic: Logic, trace: Trace, lane: int, phases: Phases, ends: Ends, share: Share
) -> Entries:
    bits = sorted({*ends.changes, *share.changes})
    found, wanted = ([each.get(bit, 0) for bit in bits] for each in (ends.changes, share.changes))
    if len(bits) > _MOST_CHANGED:
        raise Doubt("one move changes too many bits", *ends.changes.values())
    observed = [*found, *wanted, *ends.prepared, *ends.others]
    for opening in trace.openings:
        observed.append(int(opening.before[lane]))
        observed += [int(each[lane]) for controls, _ in opening.factors for each in controls]
    parts = overlaps(logic, share.cells, list(phases.cells))
    table = Cells.of(logic, [cell for cell, *_ in parts], observed, len(ends.values))
    of_share, of_phases = np.array([places for _, *places in parts])[table.origins].T

    paths = Paths.starting(logic, table, ends.values, ends.amplitudes)
    paths.follow(trace, lane, ends.others)
    spelled = (1 << np.arange(len(phases.variables))) @ paths.values[phases.variables]
    angles = np.array(list(phases.cells.values()))[of_phases[paths.cells], spelled]
    amplitudes = paths.amplitudes * np.exp(1j * angles)
    amplitudes *= ends.state[paths.number(ends.prepared)].conj()

    each = Paths.starting(logic, table, ends.values[:, :1], np.ones(1, dtype=np.complex128))
    cells = np.concatenate([paths.cells, each.cells, each.cells])
    inverted = np.concatenate([paths.number(found), each.number(wanted), 0 * each.cells])
    entries, places = np.unique(cells << _MOST_CHANGED | inverted, return_inverse=True)
    sums = np.zeros((2, len(entries)), dtype=np.complex128)
    np.add.at(sums[0], places[: len(amplitudes)], amplitudes)
    np.add.at(
        sums[1], places[len(amplitudes) :], np.r_[share.moving[of_share], share.staying[of_share]]
    )
    rounding = ends.left_out + paths.lost + phases.slack * float(np.linalg.norm(ends.amplitudes))
    rounding += phases.spread * float(np.bincount(paths.cells, np.abs(amplitudes)).max(initial=0))
    return Entries(table.functions, entries >> _MOST_CHANGED, sums[0], sums[1], rounding)
