"""What no column of the block can show: that `work` returns to 0, and that U² = I."""

from numpy.random import default_rng

from qasmgen.check import inputs, wording
from qasmgen.check.comparison import finding
from qasmgen.check.probes import Probe
from qasmgen.check.report import Finding
from qasmgen.check.sampling import Budget, Tally, sample
from qasmgen.check.subject import Subject
from qasmgen.check.superposition import on_every_input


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
    """A random `anc` can spread a state too far, as where it is a second copy of `sys`."""
    probe = Probe(subject, budget.deadline, seed)
    sizes = len(subject.sys), len(subject.anc), budget.enough
    codes = inputs.any_codes(*sizes, default_rng(seed))
    tally = sample(title, codes, probe.in_little_room, budget, 1, subject.words)
    how = ", each for one outcome of anc"
    if tally.obstacle and not tally.has_failed:
        codes = inputs.light_codes(*sizes, default_rng(seed))
        second = sample(title, codes, probe, budget, 1, subject.words)
        if second.has_failed or second.covered > tally.covered:
            return second, f" with at most two 1s in anc{how}"
    return tally, how
