"""What no column of the block can show: that `work` returns to 0, and that U² = I."""

from dataclasses import replace

from numpy.random import default_rng

from qasmgen.check import inputs, wording
from qasmgen.check.comparison import finding
from qasmgen.check.probes import Probe
from qasmgen.check.report import Finding
from qasmgen.check.sampling import Budget, Tally, free_size, sample
from qasmgen.check.subject import Subject
from qasmgen.check.superposition import on_every_input

_FIRST_BATCH = 8


def check_off_block(subject: Subject, budget: Budget, seed: int) -> list[Finding]:
    names = ["work", "reflection"] if subject.must_reflect else ["work"]
    total = 1 << subject.free_width
    if outcomes := on_every_input(subject, budget, seed):
        tally, how = Tally(total, outcomes, None), " at once, in a random superposition"
    else:
        tally, how = _probed(subject, f"checking: {', '.join(names)}", budget, seed)
    if not tally.outcomes:
        return [Finding(name, "inconclusive", str(tally.obstacle)) for name in names]
    where = wording.coverage(tally.covered, total, "values of sys and anc") + how
    claims = [f"returns to 0 from {where}", f"{subject.identity} on {where}"]
    findings = [
        finding(name, claim, outcome, tally, is_all=bool(outcomes))
        for name, claim, outcome in zip(names, claims, tally.outcomes, strict=False)
    ]
    if not len(subject.work):
        findings[0] = Finding("work", "passed", "there are no work qubits", exhaustive=True)
    # Sampling stops at the first fault, and so says little of the other claim.
    return [one for one in findings if one.status == "failed"] or findings


def _probed(subject: Subject, title: str, budget: Budget, seed: int) -> tuple[Tally, str]:
    probe = Probe(subject, budget.deadline, seed)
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
