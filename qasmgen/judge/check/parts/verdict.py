"""Reaches one verdict from the check in parts and, for a small circuit, a whole simulation."""

import cmath
from dataclasses import replace

import numpy as np

from qasmgen.ir.steps import UnknownStep
from qasmgen.judge.check.encoding import check_block, check_walk
from qasmgen.judge.check.parts.inspection import Inspection
from qasmgen.judge.check.parts.steps import read_program
from qasmgen.judge.check.programs.claims import Claims, claims_of
from qasmgen.judge.check.programs.deferred import measured_early
from qasmgen.judge.check.programs.machine import Machine, Mismatch, Misplaced, Unrecognised
from qasmgen.judge.check.programs.promise import check_promise
from qasmgen.judge.check.programs.whole import SHARP, check_whole
from qasmgen.judge.check.proof.unproved import Doubt, Unproved
from qasmgen.judge.check.report import Finding, Report, weakest
from qasmgen.judge.simulator.limits import TooLarge
from qasmgen.judge.work import Work
from qasmgen.model.chain import EnergyChain, RandomScan
from qasmgen.output.manifest.record import Manifest
from qasmgen.output.qasm.expansion import gate_count
from qasmgen.output.qasm.listing import Call, Listing

_WHOLE_SHARE, _PARTS_SHARE, _PROMISE_SHARE = 0.4, 0.6, 0.3
_NOISE_OF_A_GATE = 1e-15
"""The floating-point error in reading one gate. It is allowed again for each gate that runs."""
_ALSO_WHOLE = 10
"""Up to so many qubits in `sys` and `anc`, columns are simulated even if the parts pass."""
_MOST_SIMULATED = 1 << 20
_WIDEST_WHOLE = 16
"""The most qubits in `sys` for which a systematic scan's dense columns are within reach."""


def verify_program(
    listing: Listing,
    manifest: Manifest,
    *,
    seconds: float = 30,
    seed: int = 0,
    foreign: bool = False,
) -> Report:
    """Checks a program whole if it is small, in parts at any size, and against its promise.

    A `foreign` text, which another tool wrote, may be laid out otherwise and be off by a phase.
    """
    listing, manifest = measured_early(listing, manifest)
    claims, rng = claims_of(manifest), np.random.default_rng(seed)
    if unknown := [step.kind for step in claims.steps if isinstance(step, UnknownStep)]:
        detail = f"this release cannot check a step of the kind {unknown[0]}; upgrade qasmgen"
        return Report((Finding("parts", "inconclusive", detail),))
    try:
        machine = Machine.of(listing, claims)
        whole, phase = check_whole(listing, machine, claims, _WHOLE_SHARE * seconds, rng)
    except Mismatch as mismatch:
        return Report((Finding("program", "failed", str(mismatch)),))
    except TooLarge as error:
        whole, phase = Finding("program", "skipped", error.cause), 0.0
    parts = in_parts(listing, claims, _PARTS_SHARE * seconds, seed, foreign)
    findings, tolerance = list(parts.findings), whole.tolerance
    if parts.ok:
        phase, tolerance = parts.global_phase or 0.0, parts["joins"].tolerance
    elif whole.status == "passed":
        overruled = ("inconclusive", "failed")[: 1 + (whole.tolerance <= SHARP)]
        findings = [replace(f, status="skipped") if f.status in overruled else f for f in findings]
    if parts.proved:
        findings[:0] = [replace(whole, proved=True)] * (whole.status == "passed")
    elif whole.proved and all(finding.status != "failed" for finding in findings):
        findings, parts = [whole, *(f for f in findings if f.proved)], Report(())
    else:
        findings.insert(0, whole)
    promises, notes = check_promise(claims, Work(_PROMISE_SHARE * seconds), rng)
    report = Report((*findings, *promises), notes=(*parts.notes, *notes))
    if claims.starts_from_zero:
        return report
    return _with_phase(report, phase, tolerance, "global phase", foreign)


def verify_scan(
    listing: Listing, manifest: Manifest, *, seconds: float, seed: int, foreign: bool = False
) -> Report:
    """Checks a scan's block or walk in parts and, if it is small, by simulating its columns."""
    chain, qubits = manifest.model, manifest.qubits
    assert isinstance(chain, EnergyChain)
    is_random = isinstance(chain.proposal, RandomScan)
    claims = claims_of(manifest)
    if (manifest.shift, manifest.scale) != (claims.shift, 1 - claims.shift):
        detail = (
            f"a scan's block has the shift {claims.shift:g} and the scale {1 - claims.shift:g}, "
            f"and the manifest gives {manifest.shift:g} and {manifest.scale:g}"
        )
        return Report((Finding("block", "failed", detail),))
    report = in_parts(listing, claims, seconds, seed, foreign)
    if report.ok:
        phase, tolerance = report.global_phase or 0.0, report["joins"].tolerance
        report = _with_phase(replace(report, global_phase=None), phase, tolerance, "joins", foreign)
        is_simulated = report.ok and qubits["sys"] + qubits.get("anc", 0) <= _ALSO_WHOLE
    else:
        is_sparse = is_random and report.verdict != "failed"
        is_small = qubits.get("sys", 0) <= _WIDEST_WHOLE
        is_simulated = (is_sparse or is_small) and report.findings[-1].check != "joins"
    # Only the walk of a random scan is one step repeated, which is simulated once.
    if not (is_simulated and (is_random or gate_count(listing) <= _MOST_SIMULATED)):
        return report
    check = check_walk if manifest.options.emit == "walk" else check_block
    seconds /= 1 + 3 * report.ok
    whole = check(listing, manifest, seconds=seconds, seed=seed, foreign=foreign)
    if whole.verdict == "failed" or (whole.proved and not report.proved):
        return whole
    if report.ok:
        proofs = (finding for finding in whole.findings if finding.proved)
        return replace(report, findings=(*proofs, *report.findings))
    if report.verdict == "failed" and not all(finding.exhaustive for finding in whole.findings):
        return report
    return replace(whole, notes=(f"no proof: {report.findings[-1].detail}",))


def in_parts(listing: Listing, claims: Claims, seconds: float, seed: int, foreign: bool) -> Report:
    """Checks the text part by part up to the first obstacle. With none, gives the phase too."""
    machine = Machine.of(listing, claims)
    inspection = Inspection(listing, machine, claims, Work(seconds), seed)
    try:
        fit = read_program(inspection)
        if inspection.doubt:
            raise inspection.doubt
    except (Mismatch, Unrecognised, Unproved, Doubt, TooLarge) as stop:
        kept = [finding for finding in inspection.findings if finding.status == "passed"]
        last = _obstacle(stop, inspection, foreign)
        return Report((*weakest(f for f in kept if f.check != last.check), last))
    allowed = machine.tolerance + _NOISE_OF_A_GATE * gate_count(listing)
    sampled = [*inspection.clean.sampled, *inspection.dirty.sampled]
    detail = "the text is its checked parts in order, and nothing else; in all they are"
    joins = Finding(
        "joins",
        "passed" if fit.distance <= allowed else "failed",
        f"{detail} off by up to {fit.distance:.2g}, and {allowed:.2g} is allowed",
        exhaustive=not sampled,
        deviation=fit.distance,
        tolerance=allowed,
        proved=fit.distance <= allowed and not sampled,
    )
    notes = [*inspection.notes, *(f"no proof: {reason}" for reason in sampled)]
    return Report((*weakest(inspection.findings), joins), fit.phase, tuple(notes[:1]))


def _obstacle(stop: Exception, inspection: Inspection, foreign: bool) -> Finding:
    """The finding for a check that stopped: a failure only if the text was surely cut rightly."""
    if isinstance(stop, Mismatch) and not isinstance(stop, Misplaced):
        stop = inspection.doubt or stop
    if not isinstance(stop, Mismatch):
        cause = stop.cause if isinstance(stop, TooLarge) else stop.args[0]
        return Finding("parts", "inconclusive", cause)
    is_named = any(isinstance(item, Call) for item in inspection.listing.body)
    is_cut = (is_named or inspection.claims.only_prepares) and not isinstance(stop, Misplaced)
    if is_cut or not foreign:
        return Finding(stop.check, "failed", str(stop))
    detail = f"the text is not laid out in the manifest's parts, or one of them is wrong: {stop}"
    return Finding("parts", "inconclusive", detail)


def _with_phase(
    report: Report, phase: float, tolerance: float, check: str, foreign: bool
) -> Report:
    if not report.ok or abs(cmath.exp(1j * phase) - 1) <= tolerance:
        return report
    if foreign:
        return replace(report, global_phase=phase)
    failure = Finding(check, "failed", f"the global phase should be 0, and is {phase:.9g} rad")
    return replace(report, findings=(*(f for f in report.findings if f.check != check), failure))
