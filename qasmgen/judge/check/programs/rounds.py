"""Checks that the rounds of amplitude amplification reach their target, given perfect filters."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.polynomial import Chebyshev

from qasmgen.base.arrays import Floats
from qasmgen.ir.steps import Amplify
from qasmgen.judge.check import wording
from qasmgen.judge.check.programs.machine import Mismatch
from qasmgen.judge.check.report import Finding
from qasmgen.output.manifest.steps import Outline


def check_rounds(step: Amplify, outline: Outline) -> Finding:
    reached = float(_reached(step, np.array([step.overlap]))[0])
    detail = (
        f"in {len(step.rounds):,} round{'s' * (len(step.rounds) != 1)}, the probability of the "
        f"states sought goes from {step.overlap:.3g} to {reached:.3g}"
    )
    if reached < outline.success:
        raise Mismatch(f"{detail}, but {outline.success:.3g} was promised")
    return Finding("rounds", "passed", detail, len(step.rounds), True, proved=True)


def check_stage_rounds(stages: Sequence[Amplify], outline: Outline) -> Finding:
    distinct = {(step.rounds, step.overlap): step for step in stages}
    reached, count = min(map(_least_reached, distinct.values())), len(stages)
    detail = (
        f"{wording.each(count, 'stage')} takes an overlap of "
        f"{min(s.overlap for s in stages):.3g} or more "
        f"with the next |π⟩ to at least {reached:.6g}"
    )
    if stages[0].measures and reached**count < outline.success:
        raise Mismatch(f"{detail}, too little for the {outline.success:.3g} that was promised")
    if not stages[0].measures and count**2 * (1 - reached - 1e-13) > outline.error**2:
        raise Mismatch(f"{detail}, too little for the error of {outline.error:g} that was promised")
    return Finding("amplification", "passed", detail, count, True, proved=True)


def _least_reached(step: Amplify) -> float:
    # The result is a polynomial in the overlap, so it is least at an end or a stationary point.
    curve = Chebyshev.interpolate(partial(_reached, step), 2 * len(step.rounds) + 1, [0, 1])
    turns = np.real(curve.deriv().roots()).astype(np.float64).clip(step.overlap, 1.0)
    return float(_reached(step, np.append(turns, [step.overlap, 1.0])).min())


def _reached(step: Amplify, chances: Floats) -> Floats:
    """The probability of the target after the rounds, in the plane of it and the start."""
    start = np.sqrt([chances, np.maximum(1 - chances, 0)])
    state = start.astype(np.complex128)
    for on_others, on_start in step.rounds:
        state[1] *= np.exp(1j * on_others)
        state += (np.exp(1j * on_start) - 1) * (start * state).sum(axis=0) * start
    return np.asarray(np.abs(state[0]) ** 2)
