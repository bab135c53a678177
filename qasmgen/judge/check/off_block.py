"""Checks what no column of the block can show: that `work` returns to 0, and that U² = I."""

from dataclasses import replace

import numpy as np
from numpy.random import default_rng

from qasmgen.base.arrays import Bits
from qasmgen.judge.check import inputs, wording
from qasmgen.judge.check.comparison import finding
from qasmgen.judge.check.opening import split_step
from qasmgen.judge.check.probes import Probe
from qasmgen.judge.check.report import Finding
from qasmgen.judge.check.sampling import Budget, Inputs, Tally, free_size, sample
from qasmgen.judge.check.subject import Subject
from qasmgen.judge.check.superposition import on_each_input, on_every_input

_FIRST_BATCH = 8
_OUTCOMES_PER_SUSPECT = 8


def check_off_block(subject: Subject, budget: Budget, seed: int, is_dense: bool) -> list[Finding]:
    """Checks `work` and U² on all inputs where it can, and otherwise on samples.

    A dense method has no shape for a proof. Two random superpositions of all inputs stand for one.
    """
    total = 1 << subject.free_width
    if outcomes := on_each_input(subject, budget):
        return _findings(subject, Tally(total, outcomes, None), "", is_all=True)
    if outcomes := on_every_input(subject, budget, seed, draws=1 + is_dense):
        how = " at once, in " + (
            "two random superpositions" if is_dense else "a random superposition"
        )
        found = _findings(subject, Tally(total, outcomes, None), how, is_all=True)
        return [
            replace(each, proved=each.proved and (is_dense or not each.covered)) for each in found
        ]
    opening, suspects = None, list[Bits]()
    if subject.steps == 1:
        opening, subject, suspects = split_step(subject, seed)
    if suspects and (failures := probe_suspects(subject, np.array(suspects), budget, seed)):
        return failures
    codes = inputs.any_codes(len(subject.sys), len(subject.anc), budget.enough, default_rng(seed))
    findings = _findings(subject, *_probed(subject, codes, budget.share(1.0), seed), is_all=False)
    return [opening, *findings] if opening else findings


def probe_suspects(subject: Subject, suspects: Bits, budget: Budget, seed: int) -> list[Finding]:
    """The failures that these values of `sys` and `anc` show, each on several outcomes of `anc`."""
    codes = np.tile(suspects, (_OUTCOMES_PER_SUSPECT, 1))
    tried = Inputs(len(codes), len(codes), lambda rows: codes[rows.start : rows.stop])
    probed = _probed(subject, tried, budget.for_all(len(codes)), seed, is_even=True)
    return [each for each in _findings(subject, *probed, is_all=False) if each.status == "failed"]


def _findings(subject: Subject, tally: Tally, how: str, *, is_all: bool) -> list[Finding]:
    names, total = ["work", "reflection"][: 1 + subject.must_reflect], 1 << subject.free_width
    if not tally.outcomes:
        return [Finding(name, "inconclusive", str(tally.obstacle)) for name in names]
    where = wording.coverage(tally.covered, total, "values of sys and anc") + how
    claims = [f"returns to 0 from {where}", f"{subject.identity} on {where}"]
    findings = [
        finding(name, claim, outcome, tally, is_all=is_all)
        for name, claim, outcome in zip(names, claims, tally.outcomes, strict=False)
    ]
    if not len(subject.work):
        findings[0] = Finding(
            "work", "passed", "there are no work qubits", exhaustive=True, proved=True
        )
    # Sampling stops at the first fault, and so says little of the other claim.
    return [one for one in findings if one.status == "failed"] or findings


def _probed(
    subject: Subject, codes: Inputs, budget: Budget, seed: int, is_even: bool = False
) -> tuple[Tally, str]:
    title = "Checking: work and U²" if subject.must_reflect else "Checking: work"
    inverse = subject.inverse_plan() if subject.must_reflect else None
    probe = Probe(subject, inverse, budget.work, seed, is_even)
    tally = sample(
        title,
        codes,
        probe,
        budget,
        min(free_size(subject.column_peak), _FIRST_BATCH),
        subject.words,
    )
    passed_over = sum(number < tally.covered for number in probe.passed_over)
    if passed_over == tally.covered and not tally.has_failed:
        return Tally(0, [], tally.obstacle or "every state spread too far"), ""
    how = ", each for one outcome of anc" + " and part of sys" * bool(len(subject.pinned))
    if passed_over:
        how += f" ({passed_over:,} others spread too far to simulate)"
    return replace(tally, covered=tally.covered - passed_over), how
