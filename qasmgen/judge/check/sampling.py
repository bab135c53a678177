"""Runs a check on batch after batch of inputs, on every core, while its time lasts."""

import os
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from typing import TypeAlias, TypeVar

from qasmgen.base import progress
from qasmgen.base.arrays import Bits
from qasmgen.judge.simulator.limits import OutOfTime, TooLarge

_Result = TypeVar("_Result")

GRACE_SECONDS = 120
"""How much longer than asked the first sample of each check may take."""

_SAMPLES_PER_SECOND = 32
_FEWEST_SAMPLES, _MOST_SAMPLES = 16, 1 << 20
_MOST_THREADS = 4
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
    """Times are those of `time.monotonic`."""

    until: float
    """When to stop, once something has been checked."""
    deadline: float
    """When to give up even so."""
    enough: int
    """Samples at which to stop early, unless there is time for every input."""

    def share(self, fraction: float) -> "Budget":
        """For one check, which starts now."""
        now = time.monotonic()
        until = now + fraction * max(self.until - now, 0)
        return Budget(until, until + GRACE_SECONDS, self.enough)

    def for_all(self, count: int) -> "Budget":
        """For a few inputs that must all be tried, however short the time."""
        deadline = max(self.deadline, time.monotonic() + GRACE_SECONDS)
        return Budget(deadline, deadline, count)


def budget_of(seconds: float) -> Budget:
    until = time.monotonic() + seconds
    enough = min(max(_SAMPLES_PER_SECOND * seconds, _FEWEST_SAMPLES), _MOST_SAMPLES)
    return Budget(until, until + GRACE_SECONDS, int(enough))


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
    """Starts with batches of `size`, and stops at the first mismatch."""
    threads, began = min(_core_count(), _MOST_THREADS), time.monotonic()
    room = min(_BRANCHES_AT_ONCE, _WORDS_AT_ONCE // words)
    tally, goal, shown = Tally(0, [], None), min(inputs.drawable, max(budget.enough, size)), 0.0
    with progress.task(title, 1.0) as advance:
        while tally.covered < goal and size:
            started, todo = time.monotonic(), range(tally.covered, goal)[: threads * size]
            batches = [todo[start : start + size] for start in range(0, len(todo), size)]
            peaks, tally, error = _round(tally, inputs, trial, batches)
            if tally.has_failed:
                break
            if error and (size == 1 or isinstance(error, OutOfTime)):
                return replace(tally, obstacle=error.cause)
            if error:
                size, room = 1, room // 2
                continue
            now = time.monotonic()
            affordable = int((budget.until - now) * len(todo) / max(now - started, 1e-6))
            can_finish = inputs.drawable == inputs.total <= tally.covered + affordable
            goal = inputs.total if can_finish else min(inputs.drawable, budget.enough)
            each = max(peaks) / len(batches[0])
            size = min(_MOST_GROWTH * size, max(affordable // threads, 0))
            if affordable >= len(todo):
                size = max(size, free_size(each))
            size = min(size, max(int(room / each), 1))
            done = min(
                max(tally.covered / goal, (now - began) / max(budget.until - began, 1e-6)), 1
            )
            advance(max(done - shown, 0.0))
            shown = max(done, shown)
    return tally


def free_size(branches_each: float) -> int:
    """A batch of so many inputs takes hardly longer than a batch of one."""
    return max(int(_FREE_BRANCHES / branches_each), 1)


def _round(
    tally: Tally, inputs: Inputs, trial: Trial, batches: list[range]
) -> tuple[list[int], Tally, TooLarge | None]:
    """One thread to a batch. Gives their peaks, the new tally, and why any did not fit."""
    futures = [_in_thread(lambda batch: trial(inputs.rows(batch), batch), b) for b in batches]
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


def _core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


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
