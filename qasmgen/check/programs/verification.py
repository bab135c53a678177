"""Verifies a program: as a whole if it is small, in parts at any size, and against its promise."""

import cmath
from dataclasses import replace

import numpy as np

from qasmgen.check.programs.claims import Claims, claims_of
from qasmgen.check.programs.machine import Machine, Mismatch
from qasmgen.check.programs.parts import Unrecognised
from qasmgen.check.programs.promise import check_promise
from qasmgen.check.programs.structure import Inspection
from qasmgen.check.programs.whole import check_whole
from qasmgen.check.report import Finding, Report
from qasmgen.manifest.record import Manifest
from qasmgen.qasm.listing import Call, Listing
from qasmgen.simulator.limits import TooLarge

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
    claims, rng = claims_of(manifest), np.random.default_rng(seed)
    phase: complex | None = None
    try:
        machine = Machine.of(listing, manifest)
        whole, phase = check_whole(listing, machine, claims, _WHOLE_SHARE * seconds, rng)
    except Mismatch as mismatch:
        return Report((Finding("program", "failed", str(mismatch)),))
    except TooLarge as error:
        whole = Finding("program", "skipped", error.cause)
    is_covered, tolerance = phase is not None, claims.tolerance

    parts, phase_of_parts = _in_parts(listing, machine, claims, _PARTS_SHARE * seconds, rng)
    if phase_of_parts is not None:
        phase, tolerance = phase_of_parts, machine.tolerance + _ROUNDING_OF_A_STEP * claims.steps
    elif foreign and not any(isinstance(item, Call) for item in listing.body):
        reason = "this flat text cannot be cut where its manifest says; a nested one could be"
        parts = [Finding("parts", "inconclusive", reason)]
    findings = [whole, *(_weighed(each, is_covered, foreign) for each in parts)]
    if claims.emit != "phase":
        findings.append(check_promise(claims, _PROMISE_SHARE * seconds))

    if claims.measures or phase is None or abs(phase - 1) <= tolerance:
        return Report(tuple(findings))
    if foreign:
        return Report(tuple(findings), cmath.phase(phase))
    detail = f"it should be 0, and is {cmath.phase(phase):.9g} rad"
    return Report((*findings, Finding("global phase", "failed", detail)))


def _in_parts(
    listing: Listing, machine: Machine, claims: Claims, seconds: float, rng: np.random.Generator
) -> tuple[list[Finding], complex | None]:
    """The findings up to the first obstacle, and the global phase if all of them passed."""
    findings: list[Finding] = []
    try:
        inspection = Inspection(listing, machine, claims, seconds, rng)
        for finding in inspection.findings():
            findings.append(finding)
    except Mismatch as mismatch:
        return [*findings, Finding("parts", "failed", str(mismatch))], None
    except Unrecognised as error:
        return [*findings, Finding("layout", "failed", str(error))], None
    except TooLarge as error:
        return [*findings, Finding("parts", "inconclusive", error.cause)], None
    return findings, inspection.phase if Report(tuple(findings)).ok else None


def _weighed(finding: Finding, is_covered: bool, foreign: bool) -> Finding:
    """What stopped the check in parts is no fault in a text that passed as a whole."""
    if finding.status != "inconclusive" and finding.check != "layout":
        return finding
    if is_covered:
        return replace(finding, status="skipped")
    return replace(finding, status="inconclusive") if foreign else finding
