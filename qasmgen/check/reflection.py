"""What no column of the block can show: that `work` returns to 0, and that U² = I.

Of a walk, U is the gates times an exact 2Π − I. If that is a reflection with the right block, then
the gates are the product of the two reflections that they should be.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator, default_rng

from qasmgen import progress
from qasmgen.arrays import Bits, Floats, Ints, unpack
from qasmgen.check import inputs, wording
from qasmgen.check.comparison import Gap, finding, widest_gap
from qasmgen.check.report import Finding
from qasmgen.check.sampling import Budget, Outcome, sample
from qasmgen.check.simulator.branches import Branches, squares
from qasmgen.check.simulator.limits import TooLarge
from qasmgen.check.simulator.plan import Collapse
from qasmgen.check.subject import TOLERANCE, Subject

_WIDEST_SUPERPOSITION = 20
_BRANCH_STAGES_PER_SAMPLE = 1 << 15
"""Trying every input at once may cost about as much as the samples that it replaces."""
_MOST_SPREAD = 16
_UNLUCKIEST_SUM = 8
"""Entries with random phases sum to less than this multiple of their norm, but for 1 in 10^13."""


def check_off_block(
    subject: Subject, is_reflection: bool, budget: Budget, seed: int
) -> list[Finding]:
    checker = _Checker(subject, is_reflection, budget, seed)
    names = ["work", "reflection"][: 1 + is_reflection]
    total = 1 << subject.free_width
    if outcomes := checker.on_every_input():
        covered, how = total, " at once, in a random superposition"
    else:
        if is_reflection:
            subject.backward  # noqa: B018 (planned here, and not once in each thread)
        codes = inputs.any_codes(
            len(subject.sys), len(subject.anc), budget.enough, default_rng(seed)
        )
        tally = sample(
            f"checking: {', '.join(names)}", codes, checker.probe, budget, 1, subject.words
        )
        if not tally.outcomes:
            return [Finding(name, "inconclusive", str(tally.obstacle)) for name in names]
        outcomes, covered, how = tally.outcomes, tally.covered, ", each for one outcome of anc"
    where = wording.coverage(covered, total, "values of sys and anc") + how
    is_all = covered == total and "once" in how
    claims = [f"returns to 0 from {where}", f"{checker.identity} on {where}"]
    found = [finding(*row, covered, is_all) for row in zip(names, claims, outcomes, strict=False)]
    if not len(subject.work):
        found[0] = Finding("work", "passed", "there are no work qubits", exhaustive=True)
    has_failed = any(one.status == "failed" for one in found)
    return [one for one in found if one.status == "failed" or one.covered or not has_failed]


@dataclass(frozen=True)
class _Checker:
    subject: Subject
    is_reflection: bool
    budget: Budget
    seed: int

    @property
    def identity(self) -> str:
        return "U² = I" if self.subject.steps is None else "U² = I for U = walk · (2Π − I)"

    def on_every_input(self) -> list[Outcome]:
        """One superposition with random phases: a fault on any input is all but sure to show."""
        width, stages = self.subject.free_width, len(self.subject.forward.stages)
        affordable = _BRANCH_STAGES_PER_SAMPLE * max(self.budget.enough, 64)
        if width > _WIDEST_SUPERPOSITION or stages << width > affordable:
            return []
        phases = np.exp(2j * np.pi * default_rng(self.seed).random(1 << width))
        start = Branches.of(unpack(np.arange(1 << width), width), 0, phases)
        start = start.resized(self.subject.words)
        try:
            with progress.task("checking: every input"):
                gaps = self._gaps(start)
                return [self._blame(start, claim, gap) for claim, gap in enumerate(gaps)]
        except TooLarge:
            return []

    def probe(self, codes: Bits, numbers: range) -> tuple[int, Sequence[Outcome]]:
        """U² = I just if U = U†. Both are applied, with `anc` measured to stay sparse."""
        subject, start = self.subject, self.subject.start(codes)
        seen = np.zeros((len(codes), subject.free_width), dtype=np.bool_)
        end, peak = self._forward(start, _measuring(seen, default_rng([self.seed, numbers.start])))
        # Rounding is in proportion to the part of the state that was kept.
        tolerances = TOLERANCE * np.sqrt(end.weights(len(codes))) + subject.allowance
        outcomes = [self._dirt(start, self._dirt_gap(end, tolerances))]
        if self.is_reflection:
            back, _ = subject.backward.trace(start, self.budget.deadline, _selecting(seen))
            back = self._reflected(back).times(np.exp(1j * subject.phase))
            gap = widest_gap(back, end, tolerances + subject.allowance + subject.backward.slack)
            outcomes.append(self._mismatch(start, gap, f"{self.identity} needs U = U†, but U"))
        return peak, outcomes

    def _forward(
        self, start: Branches, collapse: Collapse | None, room: int | None = None
    ) -> tuple[Branches, int]:
        start = self._reflected(start).times(np.exp(-1j * self.subject.phase))
        return self.subject.forward.trace(start, self.budget.deadline, collapse, room)

    def _reflected(self, states: Branches) -> Branches:
        if self.subject.steps is None:
            return states
        return states.times(np.where(states.are_zero(self.subject.anc), 1, -1))

    def _gaps(self, start: Branches) -> list[Gap]:
        room = max(_MOST_SPREAD << self.subject.free_width, 1 << _WIDEST_SUPERPOSITION)
        allowance = _UNLUCKIEST_SUM * self.subject.allowance
        once, _ = self._forward(start, None, room)
        gaps = [self._dirt_gap(once, TOLERANCE + allowance)]
        if self.is_reflection:
            twice, _ = self._forward(once, None, room)
            gaps.append(widest_gap(start, twice, TOLERANCE + 2 * allowance))
        return gaps

    def _dirt_gap(self, end: Branches, tolerance: float | Floats) -> Gap:
        dirty = end.take(~end.are_zero(self.subject.work))
        return widest_gap(end.take(np.arange(0)), dirty, tolerance)

    def _blame(self, start: Branches, claim: int, gap: Gap) -> Outcome:
        """Halves a superposition that fails until one input is left."""
        if gap.is_tolerable:
            return Outcome(gap.size, gap.tolerance)
        tolerance = gap.tolerance
        while len(start) > 1:
            halves = [start.take(rows) for rows in np.split(np.arange(len(start)), 2)]
            first = self._gaps(halves[0])[claim]
            start = halves[0] if first.size >= gap.size / 2 else halves[1]
            gap = first if start is halves[0] else self._gaps(start)[claim]
        start = start.times(1 / start.amplitudes)
        gap = replace(self._gaps(start)[claim], tolerance=0.0)
        outcome = (
            self._mismatch(start, gap, f"{self.identity} fails: U²")
            if claim
            else self._dirt(start, gap)
        )
        return replace(outcome, tolerance=tolerance)

    def _dirt(self, start: Branches, gap: Gap) -> Outcome:
        if gap.is_tolerable:
            return Outcome(gap.size, gap.tolerance)
        source = self._ket(start.take(gap.branch.labels))
        ones = np.flatnonzero(gap.branch.bits(self.subject.work)).tolist()
        mismatch = (
            f"from {source}, {wording.listed('work', ones)} can end as 1: "
            f"expected amplitude 0, found {wording.number(gap.found)}"
        )
        return Outcome(gap.size, gap.tolerance, mismatch)

    def _mismatch(self, start: Branches, gap: Gap, opening: str) -> Outcome:
        if gap.is_tolerable:
            return Outcome(gap.size, gap.tolerance)
        source = self._ket(start.take(gap.branch.labels))
        mismatch = (
            f"{opening} from {source} to {self._ket(gap.branch)}: "
            f"expected {wording.number(gap.expected)}, found {wording.number(gap.found)}"
        )
        return Outcome(gap.size, gap.tolerance, mismatch)

    def _ket(self, branch: Branches) -> str:
        registers = {"sys": self.subject.sys, "anc": self.subject.anc}
        if not branch.are_zero(self.subject.work)[0]:
            registers["work"] = self.subject.work
        codes = {name: wording.bit_string(branch.bits(q)[0]) for name, q in registers.items()}
        return f"({', '.join(f'{name} = {code}' for name, code in codes.items() if code)})"


def _selecting(values: Bits) -> Collapse:
    """Keeps what agrees with its state's row of `values`."""

    def collapse(branches: Branches, qubits: Ints) -> Branches:
        wanted = values[:, qubits].take(branches.labels, axis=0)
        return branches.take((branches.bits(qubits) == wanted).all(axis=1))

    return collapse


def _measuring(values: Bits, rng: Generator) -> Collapse:
    """Measures by the Born rule, and writes each state's outcome to its row of `values`."""

    def collapse(branches: Branches, qubits: Ints) -> Branches:
        # The first of several exponential clocks to ring is chosen in proportion to its rate.
        scores = squares(branches.amplitudes) / rng.exponential(size=len(branches))
        labels, best = branches.labels, np.zeros(len(values))
        np.maximum.at(best, labels, scores)
        chosen = branches.take(scores == best[labels])
        values[chosen.labels[:, None], qubits] = chosen.bits(qubits)
        return _selecting(values)(branches, qubits)

    return collapse
