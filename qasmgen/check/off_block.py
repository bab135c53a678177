"""What no column of the block can show: that `work` returns to 0, and that U² = I."""

from dataclasses import replace

from numpy.random import default_rng

from qasmgen.check import inputs, wording
from qasmgen.check.comparison import finding
from qasmgen.check.opening import split_step
from qasmgen.check.probes import Probe
from qasmgen.check.report import Finding
from qasmgen.check.sampling import Budget, Tally, free_size, sample
from qasmgen.check.subject import Subject
from qasmgen.check.superposition import on_every_input

_FIRST_BATCH = 8
_OPENING_SHARE = 0.2


def check_off_block(subject: Subject, budget: Budget, seed: int, foreign: bool) -> list[Finding]:
    if outcomes := on_every_input(subject, budget, seed):
        tally = Tally(1 << subject.free_width, outcomes, None)
        return _findings(subject, tally, " at once, in a random superposition", is_all=True)
    findings = []
    if subject.steps == 1:
        opening, subject = split_step(subject, budget.share(_OPENING_SHARE), seed)
        # Another tool may have moved a gate of U into the opening. The step is then probed whole.
        if opening and (opening.status == "passed" or not foreign):
            findings.append(opening)
    if all(found.status == "passed" for found in findings):
        findings += _findings(subject, *_probed(subject, budget, seed), is_all=False)
    return findings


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
        findings[0] = Finding("work", "passed", "there are no work qubits", exhaustive=True)
    # Sampling stops at the first fault, and so says little of the other claim.
    return [one for one in findings if one.status == "failed"] or findings


def _probed(subject: Subject, budget: Budget, seed: int) -> tuple[Tally, str]:
    title = "Checking: work and U²" if subject.must_reflect else "Checking: work"
    inverse = subject.inverse_plan() if subject.must_reflect else None
    budget = budget.share(1.0)
    probe = Probe(subject, inverse, budget.deadline, seed)
    codes = inputs.any_codes(len(subject.sys), len(subject.anc), budget.enough, default_rng(seed))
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
