"""Tries every value of `sys` and `anc`: one by one, or at once, each with a random phase.

The first is a proof. In the second a fault on any input is all but sure to show, at the cost of a
single state (Freivalds).
"""

from dataclasses import replace

import numpy as np

from qasmgen.base import progress
from qasmgen.base.arrays import unpack
from qasmgen.judge.check import faults
from qasmgen.judge.check.comparison import Excess, widest_gap
from qasmgen.judge.check.sampling import Budget, Outcome
from qasmgen.judge.check.subject import Subject
from qasmgen.judge.simulator.branches import Branches
from qasmgen.judge.simulator.limits import TooLarge

_WIDEST = 20
_WIDEST_ONE_BY_ONE = 12
_MOST_BRANCH_STAGES = 1 << 27
_BRANCH_STAGES_PER_SAMPLE = 1 << 15
"""This may cost about as much as the samples that it replaces."""
_FEWEST_SAMPLES_REPLACED = 64
_SECONDS_PER_BRANCH_STAGE = 4e-8
_ROOM = 1 << 22
_UNLUCKIEST_SUM = 8
"""Entries with random phases sum to less than this multiple of their norm, but for 1 in 10^13."""


def on_each_input(subject: Subject, budget: Budget) -> list[Outcome]:
    """Checks `work`, and U² if that is claimed, on each input, unless that would cost too much."""
    width, stages = subject.free_width, len(subject.plan.stages)
    spread = max(subject.column_peak, 1 << len(subject.anc))
    if width > _WIDEST_ONE_BY_ONE or (stages * spread << width) > _MOST_BRANCH_STAGES:
        return []
    start = subject.start(unpack(np.arange(1 << width), width))
    try:
        with progress.task("Checking: every input"):
            gaps = _gaps(subject, start, budget, 0.0, subject.allowance)
    except TooLarge:
        return []
    return [
        gap.success() if gap.is_tolerable else _failure(subject, start, claim, gap)
        for claim, gap in enumerate(gaps)
    ]


def on_every_input(subject: Subject, budget: Budget, seed: int, draws: int) -> list[Outcome]:
    """Checks `work` and U² on `draws` random superpositions, unless that would cost too much."""
    width, stages, rng = subject.free_width, len(subject.plan.stages), np.random.default_rng(seed)
    affordable = _BRANCH_STAGES_PER_SAMPLE * max(budget.enough, _FEWEST_SAMPLES_REPLACED)
    if draws > 1:
        affordable = max(affordable, int(budget.left / (draws * _SECONDS_PER_BRANCH_STAGE)))
    if width > _WIDEST + 2 * (draws > 1) or stages << width > affordable:
        return []
    every, outcomes = subject.start(unpack(np.arange(1 << width), width)).relabelled(0), []
    try:
        with progress.task("Checking: every input"):
            for _ in range(draws):
                start = every.times(np.exp(2j * np.pi * rng.random(1 << width)))
                outcomes = [
                    gap.success()
                    if gap.is_tolerable
                    else _blame(subject, start, claim, gap, budget)
                    for claim, gap in enumerate(_random_gaps(subject, start, budget))
                ]
                if any(outcome.mismatch for outcome in outcomes):
                    break
    except TooLarge:
        return []
    return outcomes


def _random_gaps(subject: Subject, start: Branches, budget: Budget) -> list[Excess]:
    return _gaps(subject, start, budget, _UNLUCKIEST_SUM * subject.allowance, 0.0)


def _gaps(
    subject: Subject, start: Branches, budget: Budget, each: float, norm: float
) -> list[Excess]:
    """One use of U may move `each` amplitude by so much, or a state by so much in `norm`."""
    once, _ = subject.plan.trace(subject.entering(start), budget.work, None, _ROOM)
    noise = subject.tolerance.noise
    gaps = [faults.dirt(subject, once, noise + each, norm)]
    if subject.must_reflect:
        twice, _ = subject.plan.trace(subject.entering(once), budget.work, None, _ROOM)
        gaps.append(widest_gap(start, twice, noise + 2 * each, 2 * norm))
    return gaps


def _blame(subject: Subject, start: Branches, claim: int, gap: Excess, budget: Budget) -> Outcome:
    """Halves a superposition that fails until one input is left."""
    tolerance = gap.tolerance
    while len(start) > 1:
        halves = [start.take(rows) for rows in np.split(np.arange(len(start)), 2)]
        start = max(halves, key=lambda half: _random_gaps(subject, half, budget)[claim].size)
    start = start.times(1 / start.amplitudes)
    gap = replace(_random_gaps(subject, start, budget)[claim], tolerance=tolerance)
    return _failure(subject, start, claim, gap)


def _failure(subject: Subject, start: Branches, claim: int, gap: Excess) -> Outcome:
    if claim:
        return faults.wrong_entry(subject, start, gap, f"{subject.identity} fails: U²")
    return faults.dirty_work(subject, start, gap)
