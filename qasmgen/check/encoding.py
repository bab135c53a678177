"""The checks of a block encoding, and of its walk."""

import math
import time
from dataclasses import replace

from qasmgen.check.columns import check_columns, check_non_states, check_repeats
from qasmgen.check.off_block import check_off_block
from qasmgen.check.oracle.choice import oracle_for
from qasmgen.check.report import Finding, Report
from qasmgen.check.sampling import GRACE_SECONDS, Budget
from qasmgen.check.steps import repeated_step
from qasmgen.check.subject import Subject
from qasmgen.errors import QasmgenError
from qasmgen.manifest.record import Manifest
from qasmgen.qasm.expansion import flat_table
from qasmgen.qasm.listing import Listing

_SAMPLES_PER_SECOND = 32
_FEWEST_SAMPLES, _MOST_SAMPLES = 16, 1 << 20


def check_block(
    listing: Listing, manifest: Manifest, *, seconds: float, seed: int, foreign: bool = False
) -> Report:
    """The listing's qubits are `sys`, `anc`, and then those that must enter and leave as 0."""
    budget = budget_of(seconds)
    subject = Subject(flat_table(listing), sum(listing.registers.values()), manifest, None)
    return _check(subject, 1, budget, seed, foreign)


def check_walk(
    listing: Listing, manifest: Manifest, *, seconds: float, seed: int, foreign: bool = False
) -> Report:
    budget, steps, width = (
        budget_of(seconds),
        manifest.options.steps,
        sum(listing.registers.values()),
    )
    if steps > 1 and (step := repeated_step(listing, steps)) is not None:
        return _check(Subject(step, width, manifest, steps=1), steps, budget, seed, foreign)
    return _check(Subject(flat_table(listing), width, manifest, steps), 1, budget, seed, foreign)


def budget_of(seconds: float) -> Budget:
    until = time.monotonic() + seconds
    enough = min(max(_SAMPLES_PER_SECOND * seconds, _FEWEST_SAMPLES), _MOST_SAMPLES)
    return Budget(until, until + GRACE_SECONDS, int(enough))


def _check(subject: Subject, repeats: int, budget: Budget, seed: int, foreign: bool) -> Report:
    oracle = oracle_for(subject.manifest.model)
    if oracle.space.width != len(subject.sys):
        raise QasmgenError(
            f"the manifest gives sys {len(subject.sys):,} qubits, "
            f"but its model has {oracle.space.width:,}",
            hint="compile again, for a manifest that was not edited",
        )
    block, phase = check_columns(subject, oracle, budget.share(0.45), seed, foreign)
    findings = [block]
    if block.status != "passed":
        return Report((block,))
    if oracle.space.partial_variables:
        findings.append(check_non_states(subject, oracle, budget.share(0.2), seed))
    findings += check_off_block(subject, budget.share(0.7 if repeats > 1 else 1.0), seed, foreign)
    if repeats > 1 and all(finding.status == "passed" for finding in findings):
        findings.append(check_repeats(subject, oracle, repeats, budget, seed))
    if phase is None:
        return Report(tuple(findings))
    return _with_phase(findings, phase, repeats, foreign)


def _with_phase(findings: list[Finding], phase: float, repeats: int, foreign: bool) -> Report:
    if foreign:
        whole = math.remainder(phase * repeats, math.tau)
        return Report(tuple(findings), whole if abs(whole) > 1e-9 else None)
    block, *others = findings
    step = " in each step" if repeats > 1 else ""
    detail = (
        f"expected a global phase of 0{step}, found {phase:.9g} rad; but for that, {block.detail}"
    )
    return Report((replace(block, status="failed", detail=detail, exhaustive=False), *others))
