"""Simulates gates whose control is 0: they must do nothing."""

from collections.abc import Sequence

import numpy as np
from numpy.random import default_rng

from qasmgen.base.arrays import Bits, unpack
from qasmgen.judge.check import faults, inputs, wording
from qasmgen.judge.check.comparison import finding, widest_gap
from qasmgen.judge.check.probes import selecting
from qasmgen.judge.check.report import Finding
from qasmgen.judge.check.sampling import Budget, Outcome, sample
from qasmgen.judge.check.subject import Subject

CLAIM = "nothing happens with the control at 0"

_WIDEST_LISTED = 12


def check_idle(subject: Subject, suspects: Sequence[Bits], budget: Budget, seed: int) -> Finding:
    width, total = subject.free_width, 1 << subject.free_width
    is_small = width <= _WIDEST_LISTED

    def trial(codes: Bits, _numbers: range) -> tuple[int, Sequence[Outcome]]:
        start = subject.start(codes)
        end, peak = subject.plan.trace(start, budget.work, None if is_small else selecting(codes))
        gap = widest_gap(start, end, subject.tolerance.noise, subject.allowance)
        entry = "with the control at 0, the amplitude"
        return peak, [
            gap.success() if gap.is_tolerable else faults.wrong_entry(subject, start, gap, entry)
        ]

    rng = default_rng(seed)
    if is_small:
        codes = unpack(rng.permutation(total), width)
    else:
        drawn = inputs.any_codes(len(subject.sys), len(subject.anc), budget.enough, rng)
        codes = drawn.rows(range(drawn.drawable))
    tried = inputs.listed(total, np.vstack([*suspects, codes]))
    tally = sample("Checking: control", tried, trial, budget, max(len(suspects), 1), subject.words)
    if not tally.outcomes:
        return Finding("control", "inconclusive", str(tally.obstacle))
    claim = f"{CLAIM} on {wording.coverage(tally.covered, total, 'values of sys and anc')}"
    return finding("control", claim, tally.outcomes[0], tally, is_all=tally.covered == total)
