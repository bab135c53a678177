"""Verifies a program: as a whole if it is small, in parts at any size, and against its promise."""

import cmath
from dataclasses import replace

import numpy as np

from qasmgen.ir.steps import UnknownStep
from qasmgen.judge.check.programs.claims import Claims, claims_of
from qasmgen.judge.check.programs.deferred import measured_early
from qasmgen.judge.check.programs.machine import Machine, Mismatch
from qasmgen.judge.check.programs.parts import Unrecognised
from qasmgen.judge.check.programs.promise import check_promise
from qasmgen.judge.check.programs.structure import Inspection, only_prepares
from qasmgen.judge.check.programs.whole import check_whole
from qasmgen.judge.check.report import Finding, Report
from qasmgen.judge.simulator.limits import TooLarge
from qasmgen.judge.work import Work
from qasmgen.output.manifest.record import Manifest
from qasmgen.output.qasm.listing import Call, Listing

_WHOLE_SHARE, _PARTS_SHARE, _PROMISE_SHARE = 0.4, 0.6, 0.3
_ROUNDING_OF_A_STEP = 1e-13


def verify_program(
    listing: Listing,
    manifest: Manifest,
    *,
    seconds: float = 30,
    seed: int = 0,
    foreign: bool = False,
) -> Report:
    """A `foreign` text, which another tool wrote, may be laid out otherwise and off by a phase."""
    listing, manifest = measured_early(listing, manifest)
    claims, rng = claims_of(manifest), np.random.default_rng(seed)
    if unknown := [step.kind for step in claims.steps if isinstance(step, UnknownStep)]:
        detail = f"this release cannot check a step of the kind {unknown[0]}; upgrade qasmgen"
        return Report((Finding("parts", "inconclusive", detail),))
    phase: complex | None = None
    try:
        machine = Machine.of(listing, claims)
        whole, phase = check_whole(listing, machine, claims, _WHOLE_SHARE * seconds, rng)
    except Mismatch as mismatch:
        return Report((Finding("program", "failed", str(mismatch)),))
    except TooLarge as error:
        whole = Finding("program", "skipped", error.cause)
    is_covered, tolerance = phase is not None, claims.tolerance

    in_parts, phase_of_parts = _in_parts(
        listing, machine, claims, Work(_PARTS_SHARE * seconds), rng
    )
    parts = list(in_parts.findings)
    if phase_of_parts is not None:
        phase, tolerance = (
            phase_of_parts,
            machine.tolerance + _ROUNDING_OF_A_STEP * claims.walk_steps,
        )
    elif (
        foreign and not only_prepares(claims) and not any(isinstance(i, Call) for i in listing.body)
    ):
        reason = "this flat text cannot be cut where its manifest says; a nested one could be"
        parts = [Finding("parts", "inconclusive", reason)]
    findings = [whole, *(_weighed(each, is_covered, foreign) for each in parts)]
    if not claims.phase_bits:
        findings += check_promise(claims, Work(_PROMISE_SHARE * seconds), rng)

    report = Report(tuple(findings), notes=in_parts.notes)
    if in_parts.proved:
        report = _proved_by_parts(report)
    if claims.starts_from_zero or phase is None or abs(phase - 1) <= tolerance:
        return report
    if foreign:
        return replace(report, global_phase=cmath.phase(phase))
    detail = f"it should be 0, and is {cmath.phase(phase):.9g} rad"
    return Report((*findings, Finding("global phase", "failed", detail)))


def _in_parts(
    listing: Listing, machine: Machine, claims: Claims, work: Work, rng: np.random.Generator
) -> tuple[Report, complex | None]:
    """The findings up to the first obstacle, and the global phase if all of them passed."""
    findings: list[Finding] = []
    try:
        inspection = Inspection(listing, machine, claims, work, rng)
        for finding in inspection.findings():
            findings.append(finding)
    except Mismatch as mismatch:
        return Report((*findings, Finding("parts", "failed", str(mismatch)))), None
    except Unrecognised as error:
        return Report((*findings, Finding("layout", "failed", str(error)))), None
    except TooLarge as error:
        return Report((*findings, Finding("parts", "inconclusive", error.cause))), None
    report = Report(tuple(findings), notes=tuple(inspection.notes))
    return report, inspection.phase if report.ok else None


def _proved_by_parts(report: Report) -> Report:
    """The parts fix the whole text, so it needs no simulation. What it samples may still rest on
    assumptions about the chain, and a note says so.
    """
    findings = (
        replace(each, proved=each.status == "passed")
        for each in report.findings
        if each.status != "skipped"
    )
    notes = (
        f"the promise was not checked: {each.detail}"
        for each in report.findings
        if each.check == "promise" and each.status == "skipped"
    )
    return Report(tuple(findings), notes=tuple(notes))


def _weighed(finding: Finding, is_covered: bool, foreign: bool) -> Finding:
    """What stopped the check in parts is no fault in a text that passed as a whole."""
    if finding.status != "inconclusive" and finding.check != "layout":
        return finding
    if is_covered:
        return replace(finding, status="skipped")
    return replace(finding, status="inconclusive") if foreign else finding
