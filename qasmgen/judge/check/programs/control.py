"""Checks that two circuits are the same: a controlled U with its control at 1, and U."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from qasmgen.base.arrays import Bits
from qasmgen.judge.check import faults, inputs, wording
from qasmgen.judge.check.comparison import Gap, finding, widest_gap
from qasmgen.judge.check.probes import measuring, selecting
from qasmgen.judge.check.report import Finding
from qasmgen.judge.check.sampling import Outcome, budget_of, sample
from qasmgen.judge.check.subject import TOLERANCE, Subject


def check_same(
    check: str, claim: str, wanted: Subject, found: Subject, seconds: float, rng: Generator
) -> tuple[Finding, complex]:
    """Also gives the global phase by which they differ. `anc` is measured to keep states sparse."""
    budget, seed = budget_of(seconds), int(rng.integers(2**32))

    def compare(codes: Bits, number: int, phase: complex) -> tuple[int, Gap]:
        start, seen = wanted.start(codes), np.zeros((len(codes), wanted.free_width), np.bool_)
        collapse = measuring(seen, seed, range(number, number + len(codes)))
        first, peak = wanted.plan.trace(start, budget.work, collapse)
        second, other_peak = found.plan.trace(start, budget.work, selecting(seen))
        tolerances = TOLERANCE * np.sqrt(first.weights(len(codes))) + allowance
        return max(peak, other_peak), widest_gap(first.times(phase), second, tolerances)

    def trial(codes: Bits, numbers: range) -> tuple[int, Sequence[Outcome]]:
        peak, gap = compare(codes, numbers.start, phase)
        if gap.is_tolerable:
            return peak, [gap.success()]
        start = wanted.start(codes)
        return peak, [
            faults.wrong_entry(wanted, start, gap, f"it is not so that {claim}: amplitude")
        ]

    allowance = 2 * (wanted.allowance + found.allowance)
    phase = complex(np.exp(1j * compare(np.zeros((1, wanted.free_width), np.bool_), 0, 1)[1].phase))
    codes = inputs.light_codes(len(wanted.sys), len(wanted.anc), budget.enough, rng)
    tally = sample(f"Checking: {check}", codes, trial, budget, 1, wanted.words)
    if not tally.outcomes:
        return Finding(check, "inconclusive", str(tally.obstacle)), phase
    where = wording.coverage(tally.covered, codes.total, "values of sys and anc")
    detail = f"{claim}, on {where} with at most two 1s in anc, each for one outcome of anc"
    return finding(check, detail, tally.outcomes[0], tally, is_all=False), phase
