"""Verifies a program: as a whole if it is small, in parts at any size, and against its promise."""

import cmath

import numpy as np

from qasmgen.check.programs.claims import claims_of
from qasmgen.check.programs.machine import Machine, Mismatch
from qasmgen.check.programs.parts import Unrecognised
from qasmgen.check.programs.promise import check_promise
from qasmgen.check.programs.structure import Inspection
from qasmgen.check.programs.whole import check_whole
from qasmgen.check.report import Finding, Report, Status
from qasmgen.check.simulator.limits import TooLarge
from qasmgen.manifest import Manifest
from qasmgen.qasm.listing import Listing

_WHOLE_SHARE, _PARTS_SHARE, _PROMISE_SHARE = 0.4, 0.5, 0.3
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
    findings: list[Finding] = []
    phase: complex | None = None
    tolerance = claims.tolerance
    try:
        machine = Machine.of(listing, manifest)
        finding, phase = check_whole(listing, machine, claims, _WHOLE_SHARE * seconds, rng)
        findings.append(finding)
    except Mismatch as mismatch:
        return Report((Finding("program", "failed", str(mismatch)),))
    except TooLarge as error:
        findings.append(Finding("program", "skipped", f"as a whole, since {error.cause}"))
    is_covered = phase is not None
    try:
        inspection = Inspection(listing, machine, claims, _PARTS_SHARE * seconds, rng)
        findings.extend(inspection.findings())
        phase, tolerance = inspection.phase, machine.tolerance + _ROUNDING_OF_A_STEP * claims.steps
    except Mismatch as mismatch:
        findings.append(Finding("parts", "failed", str(mismatch)))
    except Unrecognised as error:
        status: Status = "skipped" if is_covered else "inconclusive" if foreign else "failed"
        findings.append(Finding("parts", status, str(error)))
    except TooLarge as error:
        findings.append(Finding("parts", "skipped" if is_covered else "inconclusive", error.cause))
    if claims.emit != "phase":
        findings.append(check_promise(claims, _PROMISE_SHARE * seconds))
    if claims.stages or phase is None or abs(phase - 1) <= tolerance:
        return Report(tuple(findings))
    if foreign:
        return Report(tuple(findings), cmath.phase(phase))
    detail = f"it should be 0, and is {cmath.phase(phase):.9g} rad"
    return Report((*findings, Finding("global phase", "failed", detail)))
