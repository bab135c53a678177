"""Tries single values of `sys` and `anc`, at about the cost of a column.

A unitary has U² = I just if U = U†, so both are applied and compared. Each qubit of `anc` is
measured after its last gate in U, and the same outcome is selected in U†: the states stay sparse.
"""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator, default_rng

from qasmgen.arrays import Bits, Ints
from qasmgen.check import faults
from qasmgen.check.comparison import widest_gap
from qasmgen.check.sampling import Outcome
from qasmgen.check.simulator.branches import Branches, squares
from qasmgen.check.simulator.plan import Collapse
from qasmgen.check.subject import TOLERANCE, Subject

_LITTLE_ROOM = 1 << 19
_ROOM_PER_COLUMN = 16


class Probe:
    def __init__(self, subject: Subject, deadline: float, seed: int) -> None:
        self._subject, self._deadline, self._seed = subject, deadline, seed
        self._inverse = subject.inverse_plan() if subject.must_reflect else None

    def in_little_room(self, codes: Bits, numbers: range) -> tuple[int, Sequence[Outcome]]:
        """Gives up on states that spread much further than the columns did."""
        return self(codes, numbers, max(_LITTLE_ROOM, _ROOM_PER_COLUMN * self._subject.column_peak))

    def __call__(
        self, codes: Bits, numbers: range, room: int | None = None
    ) -> tuple[int, Sequence[Outcome]]:
        subject, start = self._subject, self._subject.start(codes)
        seen = np.zeros((len(codes), subject.free_width), dtype=np.bool_)
        collapse = measuring(seen, default_rng([self._seed, numbers.start]))
        end, peak = subject.apply(start, self._deadline, collapse, room)
        # Rounding is in proportion to the part of the state that was kept.
        tolerances = TOLERANCE * np.sqrt(end.weights(len(codes))) + subject.allowance
        gap = faults.dirt(subject, end, tolerances)
        work = gap.success() if gap.is_tolerable else faults.dirty_work(subject, start, gap)
        if self._inverse is None:
            return peak, [work]
        back, _ = self._inverse.trace(start, self._deadline, selecting(seen), room)
        back = subject.reflected(back).times(np.exp(1j * subject.phase))
        gap = widest_gap(back, end, tolerances + subject.allowance + self._inverse.slack)
        if gap.is_tolerable:
            return peak, [work, gap.success()]
        opening = f"{subject.identity} fails, as U is not U†: U"
        return peak, [work, faults.wrong_entry(subject, start, gap, opening)]


def selecting(values: Bits) -> Collapse:
    """Keeps what agrees with its state's row of `values`."""

    def collapse(branches: Branches, qubits: Ints) -> Branches:
        wanted = values[:, qubits].take(branches.labels, axis=0)
        return branches.take((branches.bits(qubits) == wanted).all(axis=1))

    return collapse


def measuring(values: Bits, rng: Generator) -> Collapse:
    """Measures by the Born rule, and writes each state's outcome to its row of `values`."""

    def collapse(branches: Branches, qubits: Ints) -> Branches:
        # The first of several exponential clocks to ring is chosen in proportion to its rate.
        scores = squares(branches.amplitudes) / rng.exponential(size=len(branches))
        labels, best = branches.labels, np.zeros(len(values))
        np.maximum.at(best, labels, scores)
        chosen = branches.take(scores == best[labels])
        values[chosen.labels[:, None], qubits] = chosen.bits(qubits)
        return selecting(values)(branches, qubits)

    return collapse
