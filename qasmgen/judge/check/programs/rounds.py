"""Checks that rounds of amplitude amplification amplify, as perfect filters would make them."""

from functools import partial

import numpy as np
from numpy.polynomial import Chebyshev

from qasmgen.base.arrays import Floats
from qasmgen.judge.check.programs.claims import Claims
from qasmgen.judge.check.programs.machine import Mismatch
from qasmgen.judge.check.report import Finding


def check_rounds(claims: Claims) -> Finding:
    reached = float(_reached(claims.rounds, np.array([claims.overlap]))[0])
    detail = (
        f"{len(claims.rounds):,} in all take the probability of the states sought "
        f"from {claims.overlap:.3g} to {reached:.3g}"
    )
    if reached < claims.success:
        raise Mismatch(f"of the rounds, {detail}, but {claims.success:.3g} was promised")
    return Finding("rounds", "passed", detail, len(claims.rounds), True)


def check_stage_rounds(claims: Claims) -> Finding:
    # What is reached is a polynomial in the overlap, so its least value is at an end or a turn.
    rounds, ends, stages = claims.stage_rounds, [claims.stage_overlap, 1.0], len(claims.stages) - 1
    curve = Chebyshev.interpolate(partial(_reached, rounds), 2 * len(rounds) + 1, [0, 1])
    turns = np.real(curve.deriv().roots()).astype(np.float64).clip(ends[0], 1.0)
    reached = float(_reached(rounds, np.append(turns, ends)).min())
    detail = (
        f"each of {stages:,} stages takes an overlap of {claims.stage_overlap:.3g} or more "
        f"with the next |π⟩ to at least {reached:.6g}"
    )
    if reached**stages < claims.success:
        raise Mismatch(f"{detail}, too little for the {claims.success:.3g} that was promised")
    return Finding("amplification", "passed", detail, stages, True)


def _reached(rounds: Floats, chances: Floats) -> Floats:
    """The probability of the target after the rounds, in the plane of it and the start."""
    start = np.sqrt([chances, 1 - chances])
    state = start.astype(np.complex128)
    for on_others, on_start in rounds:
        state[1] *= np.exp(1j * on_others)
        state += (np.exp(1j * on_start) - 1) * (start * state).sum(axis=0) * start
    return np.asarray(np.abs(state[0]) ** 2)
