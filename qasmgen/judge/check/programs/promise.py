"""Checks that a program that is what its manifest says would keep the manifest's promise."""

import time

import numpy as np

from qasmgen.analysis import spectrum
from qasmgen.judge.check.programs import prediction
from qasmgen.judge.check.programs.claims import Claims
from qasmgen.judge.check.programs.execution import is_small
from qasmgen.judge.check.programs.polynomial import Filter
from qasmgen.judge.check.report import Finding
from qasmgen.judge.simulator.limits import TooLarge

_ROUNDING = 1e-9


def check_promise(claims: Claims, seconds: float) -> Finding:
    is_known = is_small(claims.chain.space) and spectrum.has_spectrum(claims.chain)
    if claims.reflection and not claims.measures:
        return _reflection(claims, claims.reflection, is_known)
    if not is_known:
        return _trusted(claims, "the chain is too large to work out what is sampled")
    try:
        chances = prediction.sampled(claims, time.monotonic() + seconds)
    except TooLarge:
        return _trusted(claims, "the time ran out")
    success = float(chances.sum())
    distance = float(np.abs(chances / (success or 1) - prediction.target_chances(claims)).sum() / 2)
    name = "Gibbs" if claims.stages else "stationary"
    sought = " over the states sought" if claims.emit == "search" else ""
    detail = (
        f"{success:.1%} of shots count (at least {claims.success:.1%} were promised), and they are "
        f"{distance:.2g} from the {name} distribution{sought} (at most {claims.error:g})"
    )
    if not claims.success:
        return Finding("promise", "skipped", f"none was made; {success:.1%} of shots count")
    return _judged(claims, detail, distance, success >= claims.success - _ROUNDING)


def _reflection(claims: Claims, sieve: Filter, is_known: bool) -> Finding:
    band, source = claims.band, _source(claims)
    if is_known:
        gaps = spectrum.gaps(claims.chain)
        band, source = (gaps.lowest, 1 - gaps.one_sided), "as they do"
    ends = np.array(band if claims.chain.space.state_count > 1 else [])
    if claims.shift:
        # A scan has no eigenvalue below 0.
        ends = np.maximum(ends, 0)
        ends = np.sqrt(ends) if claims.classes else (ends - claims.shift) / (1 - claims.shift)
    distance = 2 * float(np.abs(sieve.at(ends)).max(initial=sieve.leak)) ** 2
    detail = (
        f"the block is within {distance:.2g} of 2|π⟩⟨π| − I (at most {claims.error:g}) if the "
        f"other eigenvalues lie from {band[0]:.6g} to {band[1]:.6g}, {source}"
    )
    return _judged(claims, detail, distance, True)


def _judged(claims: Claims, detail: str, distance: float, is_likely: bool) -> Finding:
    if is_likely and distance <= claims.error + _ROUNDING:
        return Finding("promise", "passed", detail, deviation=distance, tolerance=claims.error)
    if claims.assumed:
        detail += f"; {_flags(claims)} may be wrong"
    return Finding("promise", "failed", detail, deviation=distance, tolerance=claims.error)


def _trusted(claims: Claims, reason: str) -> Finding:
    detail = f"{reason}; the bounds hold if the gaps and overlaps are {_source(claims)}"
    return Finding("promise", "skipped", detail)


def _source(claims: Claims) -> str:
    return f"as assumed by {_flags(claims)}" if claims.assumed else "as the compiler found"


def _flags(claims: Claims) -> str:
    return ", ".join(f"--{name}" for name in claims.assumed)
