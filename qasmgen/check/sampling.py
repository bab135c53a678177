"""Runs a check on batch after batch of inputs, on every core, while its time lasts."""

import os
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

from qasmgen import progress
from qasmgen.arrays import Bits
from qasmgen.check.simulator.limits import OutOfTime, TooLarge

_Result = TypeVar("_Result")

_MOST_THREADS = 4
_BRANCHES_AT_ONCE = 1 << 17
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
        now = time.monotonic()
        return Budget(now + fraction * max(self.until - now, 0), self.deadline, self.enough)


@dataclass(frozen=True)
class Outcome:
    deviation: float = 0.0
    tolerance: float = 0.0
    mismatch: str | None = None


Trial: TypeAlias = Callable[[Bits, range], tuple[int, Sequence[Outcome]]]
"""From inputs and their numbers: the most branches at once, and an outcome for each claim."""


@dataclass(frozen=True)
class Tally:
    covered: int
    outcomes: list[Outcome]
    """For each claim, its first mismatch, or else its largest deviation."""
    obstacle: str | None
    """Why the sampling stopped short, if a simulation did not fit."""


def sample(
    title: str, inputs: Inputs, trial: Trial, budget: Budget, size: int, words: int
) -> Tally:
    """Starts with batches of `size`, and stops at the first mismatch."""
    threads, began = min(_core_count(), _MOST_THREADS), time.monotonic()
    room = min(_BRANCHES_AT_ONCE, _WORDS_AT_ONCE // words)
    covered, goal, shown = 0, min(inputs.drawable, max(budget.enough, size)), 0.0
    outcomes: list[Outcome] = []
    with progress.task(title, 1.0) as advance:
        while covered < goal and size:
            started, stop = time.monotonic(), min(covered + threads * size, goal)
            batches = [
                range(start, min(start + size, stop)) for start in range(covered, stop, size)
            ]
            try:
                results = _in_threads(lambda batch: trial(inputs.rows(batch), batch), batches)
            except TooLarge as error:
                if size == 1 or isinstance(error, OutOfTime):
                    return Tally(covered, outcomes, error.cause)
                size, room = 1, room // 2
                continue
            rounds = [*filter(None, [outcomes]), *(found for _, found in results)]
            outcomes = [max(claim, key=_gravity) for claim in zip(*rounds, strict=True)]
            if any(outcome.mismatch for outcome in outcomes):
                break
            now = time.monotonic()
            affordable = int((budget.until - now) * (stop - covered) / max(now - started, 1e-6))
            covered = stop
            can_finish = inputs.drawable == inputs.total <= covered + affordable
            goal = inputs.total if can_finish else min(inputs.drawable, budget.enough)
            fitting = max(room * len(batches[0]) // max(peak for peak, _ in results), 1)
            size = max(min(_MOST_GROWTH * size, fitting, affordable // threads), 0)
            done = min(max(covered / goal, (now - began) / max(budget.until - began, 1e-6)), 1.0)
            advance(max(done - shown, 0.0))
            shown = max(done, shown)
    return Tally(covered, outcomes, None)


def _gravity(outcome: Outcome) -> tuple[bool, float]:
    return bool(outcome.mismatch), 0.0 if outcome.mismatch else outcome.deviation


def _core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _in_threads(work: Callable[[range], _Result], batches: list[range]) -> list[_Result]:
    """The threads are daemons, so that an interrupt does not wait for them."""

    def serve(batch: range, future: Future[_Result]) -> None:
        try:
            future.set_result(work(batch))
        except BaseException as error:
            future.set_exception(error)

    futures: list[Future[_Result]] = [Future() for _ in batches]
    for job in zip(batches, futures, strict=True):
        threading.Thread(target=serve, args=job, daemon=True).start()
    for future in futures:
        future.exception()
    return [future.result() for future in futures]
