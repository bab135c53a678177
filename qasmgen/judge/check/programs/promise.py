"""Checks that a manifest's steps give the promised error and share of shots. No gate is read."""

import math

import numpy as np

from qasmgen.analysis import spectrum
from qasmgen.analysis.elimination.networks import RESOLUTION
from qasmgen.ir import steps as ir
from qasmgen.judge.check.programs import prediction
from qasmgen.judge.check.programs.claims import Claims
from qasmgen.judge.check.programs.execution import is_small
from qasmgen.judge.check.programs.fidelity import check_fidelity
from qasmgen.judge.check.programs.machine import Mismatch
from qasmgen.judge.check.programs.order import beta_after
from qasmgen.judge.check.programs.readings import check_rule
from qasmgen.judge.check.report import Finding
from qasmgen.judge.simulator.limits import TooLarge
from qasmgen.judge.work import Work
from qasmgen.model.chain import beta_of

_ROUNDING = 1e-9


def check_promise(
    claims: Claims, work: Work, rng: np.random.Generator
) -> tuple[list[Finding], list[str]]:
    """The checks that need only the manifest, and a note on what had to be taken as given."""
    if claims.phase_bits:
        return [], []
    findings, hit, start, estimate = [], 1.0, claims.direct, claims.estimate
    try:
        if start and not (estimate and estimate.is_logarithm and not claims.runs):
            findings.append(check_fidelity(claims, start, rng))
        if estimate:
            rule, hit = check_rule(claims, estimate)
            findings.append(rule)
    except Mismatch as mismatch:
        return [Finding("promise", "failed", f"{mismatch}{_suspects(claims)}")], []
    if fault := _wrong_beta(claims) or _too_rough(claims):
        return [fault], []
    if estimate and not claims.runs:
        return findings, []
    if start and not claims.runs and claims.sought is None:
        whole = _by_fidelity(claims, start, findings[0])
        if not whole.proved and is_small(claims.chain.space):
            whole = _of_the_whole(claims, work, hit)
        return [*findings, whole], []
    if (whole := _of_the_whole(claims, work, hit)).status != "skipped" or not (
        claims.runs or claims.sought
    ):
        return [*findings, whole], []
    # No check can reach the gap of a large chain, so a proof of the text takes it as given.
    kept = [f for f in findings if f.proved or f.check not in claims.outline.assumed]
    return kept, [f"the promise was not checked: {whole.detail}"]


def _wrong_beta(claims: Claims) -> Finding | None:
    """A failure if the last |π⟩ that the program aims at must be the model's, and is not."""
    beta, wanted = beta_after(claims.steps, claims.chain), beta_of(claims.chain)
    is_free = not claims.runs and (
        not claims.direct or (claims.estimate and claims.estimate.is_logarithm)
    )
    if beta == wanted or is_free:
        return None
    detail = f"the program ends at β = {beta}, and the model has β = {wanted}"
    return Finding("promise", "failed", detail)


def _too_rough(claims: Claims) -> Finding | None:
    """An obstacle if the rounding that the manifest allows could alone break its promise."""
    manifest = claims.manifest
    drift = manifest.error if manifest.options.basis == "clifford+t" else claims.tolerance
    if drift <= (1.0 if claims.estimate else claims.outline.error) + 2 * _ROUNDING:
        return None
    detail = f"the manifest allows rounding of {drift:.2g} in all, too much to promise anything"
    return Finding("promise", "inconclusive", detail)


def _of_the_whole(claims: Claims, work: Work, hit: float) -> Finding:
    is_known = is_small(claims.chain.space) and (
        not claims.runs or spectrum.has_spectrum(claims.chain)
    )
    if isinstance(step := claims.steps[0], ir.Reflect):
        return _reflection(claims, step, is_known)
    if not is_known:
        return _trusted(claims, "the chain is too large to work out what the program gives")
    try:
        state, drift = prediction.final_state(claims, work)
    except TooLarge:
        return _trusted(claims, "the budget of work ran out")
    outline, success = claims.outline, float(np.vdot(state, state).real)
    if claims.estimate:
        reached = 1 - min(math.sqrt(max(1 - hit, 0)) + drift, 1) ** 2
        detail = (
            f"{success:.1%} of shots count (at least {outline.success:.1%} were promised), and the "
            f"walk's errors leave a confidence of {reached:.4g} (at least {outline.confidence:g})"
        )
        is_likely = success >= outline.success - _ROUNDING
        if is_likely and reached < outline.confidence:
            return Finding("promise", "inconclusive", f"by a bound, {detail}{_suspects(claims)}")
        return _judged(claims, detail, 0.0, is_likely)
    target = prediction.target_chances(claims)
    if not claims.read_width:
        distance = prediction.distance_in_norm(state, np.sqrt(target)) + drift
        detail = f"the state is within {distance:.2g} of |π⟩ (at most {outline.error:g})"
        if distance - drift <= outline.error + _ROUNDING < distance:
            return Finding("promise", "inconclusive", f"by a bound, {detail}{_suspects(claims)}")
        return _judged(claims, detail, distance, True)
    distance = float(np.abs(np.abs(state) ** 2 / (success or 1) - target).sum() / 2)
    sought = " over the states sought" * (claims.sought is not None)
    detail = (
        f"{success:.1%} of shots count (at least {outline.success:.1%} were promised), "
        f"and they are {distance:.2g} from the {prediction.law_name(claims.chain)} "
        f"distribution{sought} (at most {outline.error:g})"
    )
    if not outline.success:
        return Finding(
            "promise",
            "skipped",
            f"the schedule is too coarse to promise anything; {success:.1%} of shots count",
        )
    return _judged(claims, detail, distance, success >= outline.success - _ROUNDING)


def _by_fidelity(claims: Claims, step: ir.PrepareDirect, fidelity: Finding) -> Finding:
    """Judges the promise by the fidelity F: total variation lies from 1 − √F to √(1 − F)."""
    error, distance = claims.outline.error, math.sqrt(min(fidelity.deviation, 1))
    if not fidelity.proved or step.beta != beta_of(claims.chain):
        return Finding("promise", "skipped", "it rests on a fidelity that was only estimated")
    least = 1 - math.sqrt(min(1 - distance**2 + 2 * RESOLUTION, 1))
    if not claims.read_width:
        distance, least = 2 * math.sin(math.asin(distance) / 2), math.sqrt(2 * least)
    if least > error:
        detail = f"that fidelity leaves a distance of at least {least:.3g} from π"
        return _judged(claims, f"{detail} (at most {error:g})", least, False)
    detail = f"that fidelity keeps the distance from π within {distance:.3g} (at most {error:g})"
    if distance > error + _ROUNDING:
        return Finding("promise", "skipped", f"{detail}, which is too weak a bound")
    return _judged(claims, detail, distance, True)


def _reflection(claims: Claims, step: ir.Reflect, is_known: bool) -> Finding:
    band, source = step.band, _source(claims)
    if is_known:
        gaps = spectrum.gaps(claims.chain)
        band, source = (gaps.lowest, 1 - gaps.one_sided), "as their exact values do"
    distance = 2 * prediction.leak_over(claims, step.filter, band) ** 2
    detail = (
        f"the block is within {distance:.2g} of 2|π⟩⟨π| − I (at most {claims.outline.error:g}) if "
        f"the other eigenvalues lie from {band[0]:.6g} to {band[1]:.6g}, {source}"
    )
    return _judged(claims, detail, distance, True)


def _judged(claims: Claims, detail: str, distance: float, is_likely: bool) -> Finding:
    error = claims.outline.error
    if is_likely and distance <= error + _ROUNDING:
        return Finding("promise", "passed", detail, 1, True, distance, error, proved=True)
    return Finding(
        "promise", "failed", detail + _suspects(claims), deviation=distance, tolerance=error
    )


def _trusted(claims: Claims, reason: str) -> Finding:
    detail = f"{reason}; the bounds are taken as given, with gaps and overlaps {_source(claims)}"
    return Finding("promise", "skipped", detail)


def _suspects(claims: Claims) -> str:
    return f"; {_flags(claims)} may be wrong" if claims.outline.assumed else ""


def _source(claims: Claims) -> str:
    return f"as assumed by {_flags(claims)}" if claims.outline.assumed else "as the compiler found"


def _flags(claims: Claims) -> str:
    options = claims.manifest.options
    return ", ".join(
        f"--{n}" if hasattr(options, n) else f"the {n}" for n in claims.outline.assumed
    )
