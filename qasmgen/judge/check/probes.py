"""Tries single values of `sys` and `anc`, at about the cost of a column.

A unitary has U² = I just if U = U†, so both are applied and compared. Each qubit of `anc` is
measured after its last change in U, and the same outcome is selected in U†: the states stay sparse.
"""

from collections.abc import Sequence

import numpy as np
from numpy.random import default_rng

from qasmgen.base.arrays import Bits, Ints
from qasmgen.judge.check import faults
from qasmgen.judge.check.comparison import widest_gap
from qasmgen.judge.check.sampling import Outcome
from qasmgen.judge.check.subject import Subject
from qasmgen.judge.simulator.branches import Branches, squares
from qasmgen.judge.simulator.plan import Collapse, GatePlan
from qasmgen.judge.work import Work

_WORD_STAGES_PER_PROBE = 1 << 26
_ROOM_PER_COLUMN = 16
_LEAST_WEIGHT = 1e-7


class Probe:
    """Compares U with U† on single inputs, and passes over any whose state spreads too far."""

    def __init__(
        self, subject: Subject, inverse: GatePlan | None, work: Work, seed: int, is_even: bool
    ) -> None:
        self._subject, self._work, self._seed = subject, work, seed
        self._inverse, self._is_even = inverse, is_even
        affordable = _WORD_STAGES_PER_PROBE // (len(subject.plan.stages) * subject.words + 1)
        self._room = max(affordable, _ROOM_PER_COLUMN * subject.column_peak)
        self.passed_over: set[int] = set()

    def __call__(self, codes: Bits, numbers: range) -> tuple[int, Sequence[Outcome]]:
        subject, start = self._subject, self._subject.start(codes)
        seen = np.zeros((len(codes), subject.free_width), dtype=np.bool_)
        fits = np.ones(len(codes), dtype=np.bool_)

        def thin(branches: Branches) -> Branches:
            if len(branches) <= self._room:
                return branches
            fits[np.bincount(branches.labels, minlength=len(fits)) > self._room] = False
            return branches if fits.all() else branches.take(fits[branches.labels])

        collapse = measuring(seen, self._seed, numbers, self._is_even)
        end, peak = subject.plan.trace(subject.entering(start), self._work, collapse, thin=thin)
        # Rounding is in proportion to the part of the state that was kept.
        norms = np.where(fits, np.sqrt(end.weights(len(codes))), 1.0)
        tolerances = subject.tolerance.noise * norms
        gap = faults.dirt(subject, end, tolerances, subject.allowance)
        outcomes = [gap.success() if gap.is_tolerable else faults.dirty_work(subject, start, gap)]
        if inverse := self._inverse:
            back, _ = inverse.trace(start.take(fits), self._work, selecting(seen), thin=thin)
            back = subject.reflected(back).times(np.exp(1j * subject.phase))
            allowance = 2 * subject.allowance + inverse.slack
            gap = widest_gap(back, end.take(fits[end.labels]), tolerances, allowance)
            opening = f"{subject.identity} fails, as U is not U†: U"
            outcomes.append(
                gap.success()
                if gap.is_tolerable
                else faults.wrong_entry(subject, start, gap, opening)
            )
        self.passed_over.update((numbers.start + np.flatnonzero(~fits)).tolist())
        return peak, outcomes


def selecting(values: Bits) -> Collapse:
    """A projection that keeps the branches which agree with their state's row of `values`."""

    def collapse(branches: Branches, qubits: Ints) -> Branches:
        wanted = values[:, qubits].take(branches.labels, axis=0)
        return branches.take((branches.bits(qubits) == wanted).all(axis=1))

    return collapse


def measuring(values: Bits, seed: int, numbers: Sequence[int], is_even: bool = False) -> Collapse:
    """Measures by the Born rule, and writes each state's outcome to its row of `values`.

    A state's outcome depends on the seed and its own number, and not on the batch that it is in.
    If it `is_even`, an unlikely value of a qubit is drawn as often as a likely one.
    """
    draws = np.array([default_rng([seed, number]).random(values.shape[1]) for number in numbers])

    def collapse(branches: Branches, qubits: Ints) -> Branches:
        labels, weights, bits = branches.labels, squares(branches.amplitudes), branches.bits(qubits)
        for qubit, is_one in zip(qubits, bits.T, strict=True):
            ones, both = (np.bincount(labels, w, len(values)) for w in (weights * is_one, weights))
            is_open = is_even & (np.minimum(ones, both - ones) > _LEAST_WEIGHT)
            values[:, qubit] = draws[:, qubit] * both < np.where(is_open, both / 2, ones)
            weights = weights * (is_one == values[labels, qubit])
        return selecting(values)(branches, qubits)

    return collapse
