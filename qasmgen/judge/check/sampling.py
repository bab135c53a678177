"""Runs a check on batch after batch of inputs, in several threads, while its budget lasts."""

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from typing import TypeAlias, TypeVar

from qasmgen.base import progress
from qasmgen.base.arrays import Bits
from qasmgen.judge.simulator.limits import OutOfTime, TooLarge
from qasmgen.judge.work import Work

_Result = TypeVar("_Result")

GRACE_SECONDS = 120
"""How much longer than asked the first sample of each check may take."""

_SAMPLES_PER_SECOND = 32
_FEWEST_SAMPLES, _MOST_SAMPLES = 16, 1 << 20
_BATCHES_AT_ONCE = 4
"""One thread runs each. The number does not follow the cores, since no report may."""
_SECONDS_PER_BATCH, _SECONDS_PER_INPUT = 1e-3, 5e-6
_BRANCHES_AT_ONCE = 1 << 17
_FREE_BRANCHES = 1 << 13
_WORDS_AT_ONCE = 1 << 21
_MOST_GROWTH = 16


@dataclass(frozen=True)
class Inputs:
    """Distinct inputs in a seeded order."""

    total: int
    """How many there are, whether or not all can be drawn."""
    drawable: int
    rows: Callable[[range], Bits]


@dataclass(frozen=True)
class Budget:
    """The work and the samples that a check may use."""

    work: Work
    """A simulation is given up when this is spent."""
    enough: int
    """Samples at which to stop early, unless the work covers every input."""
    grace: float = GRACE_SECONDS
    """The part of `work` that serves only to finish a batch, and starts no further one."""

    @property
    def left(self) -> float:
        return max(self.work.left - self.grace, 0.0)

    def share(self, fraction: float) -> "Budget":
        """A budget for one check, out of what is left of this one."""
        return Budget(Work(fraction * self.left + GRACE_SECONDS, self.work), self.enough)

    def for_all(self, count: int) -> "Budget":
        """A budget for a few inputs that must all be tried, however little is left."""
        return Budget(self.work.share(1, GRACE_SECONDS), count, grace=0.0)


def budget_of(seconds: float, parent: Work | None = None) -> Budget:
    enough = min(max(_SAMPLES_PER_SECOND * seconds, _FEWEST_SAMPLES), _MOST_SAMPLES)
    return Budget(Work(seconds + GRACE_SECONDS, parent), int(enough))


@dataclass(frozen=True)
class Outcome:
    deviation: float = 0.0
    tolerance: float = 0.0
    mismatch: str | None = None
    phase: float = 0.0
    """The global phase that comes nearest to explaining the mismatch."""


Trial: TypeAlias = Callable[[Bits, range], tuple[int, Sequence[Outcome]]]
"""From inputs and their numbers: the most branches at once, and an outcome for each claim."""


@dataclass(frozen=True)
class Tally:
    covered: int
    outcomes: list[Outcome]
    """For each claim, its first mismatch, or else its largest deviation."""
    obstacle: str | None
    """Why the sampling stopped short, if a simulation did not fit."""

    @property
    def has_failed(self) -> bool:
        return any(outcome.mismatch for outcome in self.outcomes)


def sample(
    title: str, inputs: Inputs, trial: Trial, budget: Budget, size: int, words: int
) -> Tally:
    """Tries `size` inputs first, then as many as the budget allows, up to the first mismatch."""
    room, allowed = min(_BRANCHES_AT_ONCE, _WORDS_AT_ONCE // words), budget.left
    tally, goal, shown = Tally(0, [], None), min(inputs.drawable, max(budget.enough, size)), 0.0
    count = size
    with progress.task(title, 1.0) as advance:
        while tally.covered < goal and count:
            before, todo = budget.work.left, range(tally.covered, goal)[:count]
            batches = [todo[start : start + size] for start in range(0, len(todo), size)]
            budget.work.spend(_SECONDS_PER_BATCH * len(batches) + _SECONDS_PER_INPUT * len(todo))
            peaks, tally, error = _round(tally, inputs, trial, batches)
            if tally.has_failed:
                break
            if error and (size == 1 or isinstance(error, OutOfTime)):
                return replace(tally, obstacle=error.cause)
            if error:
                count, size, room = 1, 1, room // 2
                continue
            affordable = int(budget.left * len(todo) / max(before - budget.work.left, 1e-6))
            can_finish = inputs.drawable == inputs.total <= tally.covered + affordable
            goal = inputs.total if can_finish else min(inputs.drawable, budget.enough)
            each = max(peaks) / len(batches[0])
            count = min(_MOST_GROWTH * len(todo), affordable)
            if affordable >= len(todo):
                count = max(count, free_size(each))
            size = max(math.ceil(count / _BATCHES_AT_ONCE), free_size(each))
            size = min(size, max(int(room / each), 1))
            count = min(count, _BATCHES_AT_ONCE * size)
            done = min(max(tally.covered / goal, 1 - budget.left / max(allowed, 1e-6)), 1)
            advance(max(done - shown, 0.0))
            shown = max(done, shown)
    return tally


def free_size(branches_each: float) -> int:
    """A batch of so many inputs takes hardly longer than a batch of one."""
    return max(int(_FREE_BRANCHES / branches_each), 1)


def _round(
    tally: Tally, inputs: Inputs, trial: Trial, batches: list[range]
) -> tuple[list[int], Tally, TooLarge | None]:
    """Runs each batch in a thread. Gives their peaks, the new tally, and why any did not fit."""
    futures = [_in_thread(lambda batch: trial(inputs.rows(batch), batch), b) for b in batches]
    for stop in [future.exception() for future in futures]:
        if isinstance(stop, OutOfTime):
            # Which of the batches got through is a matter of timing, so none counts.
            return [], tally, stop
    peaks, covered, outcomes, error = [], tally.covered, tally.outcomes, None
    for batch, future in zip(batches, futures, strict=True):
        try:
            peak, found = future.result()
        except TooLarge as refusal:
            error = refusal
            continue
        peaks.append(peak)
        outcomes = [max(pair, key=_gravity) for pair in zip(outcomes or found, found, strict=True)]
        if not error and not any(outcome.mismatch for outcome in outcomes):
            covered = batch.stop
    has_outcomes = covered or any(outcome.mismatch for outcome in outcomes)
    return peaks, Tally(covered, outcomes if has_outcomes else [], None), error


def _gravity(outcome: Outcome) -> tuple[bool, float]:
    return bool(outcome.mismatch), 0.0 if outcome.mismatch else outcome.deviation


def _in_thread(work: Callable[[range], _Result], batch: range) -> Future[_Result]:
    """The thread is a daemon, so that an interrupt does not wait for it."""
    future: Future[_Result] = Future()

    def serve() -> None:
        try:
            future.set_result(work(batch))
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=serve, daemon=True).start()
    return future
