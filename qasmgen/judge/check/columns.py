"""Compares columns of the block with the oracle's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import default_rng

from qasmgen.base.arrays import Bits
from qasmgen.judge.check import inputs, wording
from qasmgen.judge.check.comparison import Excess, finding, gap_from_zero, widest_gap
from qasmgen.judge.check.oracle.columns import Oracle
from qasmgen.judge.check.probes import selecting
from qasmgen.judge.check.report import Finding
from qasmgen.judge.check.sampling import Budget, Inputs, Outcome, sample
from qasmgen.judge.check.subject import Subject
from qasmgen.judge.simulator.branches import Branches
from qasmgen.judge.simulator.plan import Collapse, onto_zero
from qasmgen.judge.work import Work

_FIRST_BRANCHES = 1 << 15
_SUREST_DIGIT = 1e-12
_MOST_BRANCHES_OF_A_WALK = 1 << 20
_LEAST_SECONDS_PER_STAGE = 5e-5
_COLUMNS_PER_CHEBYSHEV_COLUMN = 32


def check_columns(
    subject: Subject, oracle: Oracle, budget: Budget, states: Inputs, foreign: bool
) -> tuple[Finding, float | None]:
    """Checks columns of the block. If only a global phase is wrong, returns it and allows it."""
    columns = _Columns(subject, oracle, budget, repeats=1)
    found, phase = columns.check(states)
    if not phase:
        return found, None
    subject.phase = phase
    second, _ = columns.check(states)
    if second.status == "passed":
        return second, phase
    if foreign and second.status == "failed":
        aside = f"with a global phase of {phase:.9g} rad taken out"
        return replace(second, detail=f"{aside}, {second.detail}"), None
    return found, None


def check_non_states(subject: Subject, oracle: Oracle, budget: Budget, seed: int) -> Finding:
    """Checks that no code outside the states reaches a state. The columns cover the converse."""
    codes = inputs.non_states(oracle.space, budget.enough, default_rng(seed))
    return _NonStates(subject, oracle, budget, repeats=1).check(codes)[0]


def check_repeats(
    step: Subject, oracle: Oracle, repeats: int, budget: Budget, seed: int
) -> Finding:
    """Simulates all steps of a walk against the Chebyshev polynomial, if that is cheap."""
    states = inputs.states(oracle, budget.enough, default_rng(seed))
    spread = step.column_peak * len(oracle.columns(states.rows(range(1))))
    seconds = repeats * len(step.plan.stages) * _LEAST_SECONDS_PER_STAGE
    reason = "it would take too long"
    if spread <= _MOST_BRANCHES_OF_A_WALK and seconds < budget.left:
        enough = max(budget.enough // _COLUMNS_PER_CHEBYSHEV_COLUMN, 1)
        strict = Budget(Work(budget.left, budget.work), enough, grace=0.0)
        found, _ = _Columns(step, oracle, strict, repeats).check(states)
        if found.status != "inconclusive":
            return found
        reason = found.detail
    follows = f"it follows from the checks of one step, which the text repeats {repeats:,} times"
    return Finding("chebyshev", "skipped", f"{reason}; {follows}")


@dataclass(frozen=True)
class _Columns:
    subject: Subject
    oracle: Oracle
    budget: Budget
    repeats: int

    @property
    def degree(self) -> int:
        return self.repeats * (1 if self.subject.steps is None else self.subject.steps)

    @property
    def name(self) -> str:
        return "block" if self.degree == 1 else "chebyshev"

    @property
    def matrix(self) -> str:
        symbol, shift = self.oracle.symbol, self.subject.manifest.shift
        symbol = f"({symbol} − {shift:g} I)" if shift else symbol
        return symbol if self.degree == 1 else f"T_{self.degree}({symbol} / scale)"

    def claim(self, covered: int, total: int) -> str:
        block = "scale × block" if self.degree == 1 else "block"
        claim = f"{block} = {self.matrix} on {wording.coverage(covered, total, 'columns')}"
        free = len(self.subject.sys) - len(self.subject.pinned)
        return (
            f"{claim}, in {1 << free:,} of the rows of each" if len(self.subject.pinned) else claim
        )

    def compare(self, codes: Bits, found: Branches, keep: Collapse) -> Excess:
        scale, shift = self.subject.manifest.scale, self.subject.manifest.shift
        expected = self.oracle.chebyshev_columns(codes, self.degree, scale, shift)
        expected = keep(expected.resized(found.words), self.subject.pinned)
        # The slope of T_t is at most t². At degree 1, entries are compared in the matrix's units.
        unit, steepest = scale if self.degree == 1 else 1.0, max(self.degree, 1) ** 2
        noise = self.subject.tolerance.noise * (1 if self.degree == 1 else self.repeats)
        floor = min(max(noise, _SUREST_DIGIT * unit), noise * unit)
        allowance = unit * steepest * self.subject.block_allowance
        norm = self.subject.block_norm if self.degree == 1 else 2
        return widest_gap(expected.times(unit), found.times(unit), floor, allowance, norm)

    def check(self, codes: Inputs) -> tuple[Finding, float]:
        """The finding on these codes, and the global phase that best explains a mismatch."""
        subject = self.subject
        size = max(_FIRST_BRANCHES >> subject.free_width, 1)
        tally = sample(
            f"Checking: {self.name}", codes, self._trial, self.budget, size, subject.words
        )
        if not tally.outcomes:
            return Finding(self.name, "inconclusive", str(tally.obstacle)), 0.0
        (outcome,) = tally.outcomes
        claim = self.claim(tally.covered, codes.total)
        is_all = tally.covered == codes.total and not len(subject.pinned)
        return finding(self.name, claim, outcome, tally, is_all=is_all), outcome.phase

    def _trial(self, codes: Bits, numbers: range) -> tuple[int, Sequence[Outcome]]:
        subject, work = self.subject, self.budget.work
        states, peak, keep = subject.start(codes), 1, self._rows_kept(codes, numbers)
        room = _MOST_BRANCHES_OF_A_WALK if self.repeats > 1 else None
        for left in reversed(range(self.repeats)):
            states, most = subject.plan.trace(states, work, None if left else keep, room)
            peak = max(peak, most)
        if not numbers.start:
            # Later batches are as large as the budget allows, and no verdict may depend on that.
            subject.column_peak = max(subject.column_peak, peak // len(codes))
        states = onto_zero(states, subject.work).times(np.exp(-1j * subject.phase * self.repeats))
        gap = self.compare(codes, states, keep)
        if gap.is_tolerable:
            return peak, [gap.success()]
        x, y = codes[gap.branch.labels[0]], gap.branch.bits(subject.sys)[0]
        entry = f"{self.matrix}[y, x] for x = {wording.bit_string(x)}, y = {wording.beside(y, x)}"
        return peak, [gap.failure(entry)]

    def _rows_kept(self, codes: Bits, numbers: range) -> Collapse:
        """Pinned qubits keep their values, but for one in every other column."""
        pinned = self.subject.pinned
        if not len(pinned):
            return onto_zero
        values = np.pad(codes, ((0, 0), (0, len(self.subject.anc))))
        turns, is_odd = np.divmod(numbers, 2)
        values[np.arange(len(codes)), pinned[turns % len(pinned)]] ^= is_odd == 1
        return selecting(values)


class _NonStates(_Columns):
    name = "non-states"

    def claim(self, covered: int, total: int) -> str:
        codes = wording.coverage(covered, total, "codes that are not states")
        return f"no state is reached from {codes}"

    def compare(self, codes: Bits, found: Branches, keep: Collapse) -> Excess:
        reached = found.take(self.oracle.space.are_states(found.bits(self.subject.sys)))
        unit = self.subject.manifest.scale if self.degree == 1 else 1.0
        noise = self.subject.tolerance.noise
        return gap_from_zero(reached.times(unit), noise, unit * self.subject.allowance)
