"""The checks of a scan's block or walk, and of the scans inside a program."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from qasmgen.ir.gates import Table
from qasmgen.judge.check.encoding import check_block, check_walk
from qasmgen.judge.check.heat_bath.joins import (
    classes_of,
    formula_of,
    middle_tests,
    read_text,
    read_to_end,
)
from qasmgen.judge.check.heat_bath.parts import Failed, PartChecker
from qasmgen.judge.check.programs.parts import Cursor, Part, Parts, Unrecognised
from qasmgen.judge.check.proof.unproved import Doubt, Unproved
from qasmgen.judge.check.report import Finding, Report
from qasmgen.judge.work import Work
from qasmgen.model.chain import EnergyChain, RandomScan
from qasmgen.output.manifest.fields import Field
from qasmgen.output.manifest.record import Manifest
from qasmgen.output.qasm.listing import Call, Listing

_ALSO_WHOLE = 10
"""Up to so many qubits in `sys` and `anc`, all columns are simulated even if the parts pass."""
_WIDEST_WHOLE = 16
"""The most qubits in `sys` for which a systematic scan's dense columns are within reach."""


def check_scan(
    listing: Listing, manifest: Manifest, *, seconds: float, seed: int, foreign: bool = False
) -> Report:
    """By parts. Where that does not pass, whole columns have the last word if they can be had."""
    chain, qubits = manifest.model, manifest.qubits
    assert isinstance(chain, EnergyChain)
    report = _by_parts(listing, manifest, seconds, seed, foreign)
    if report.ok:
        is_simulated = qubits["sys"] + qubits.get("anc", 0) <= _ALSO_WHOLE
    else:
        is_sparse = isinstance(chain.proposal, RandomScan) and report.verdict != "failed"
        is_simulated = is_sparse or qubits.get("sys", 0) <= _WIDEST_WHOLE
    if not is_simulated:
        return report
    check = check_walk if manifest.options.emit == "walk" else check_block
    whole = check(
        listing, manifest, seconds=seconds / (1 + 3 * report.ok), seed=seed, foreign=foreign
    )
    if whole.verdict == "failed" or (whole.proved and not report.ok):
        return whole
    if report.ok:
        return replace(
            report, findings=(*(f for f in whole.findings if f.proved), *report.findings)
        )
    if report.verdict == "failed" and not all(finding.exhaustive for finding in whole.findings):
        return report
    return replace(whole, notes=(f"no proof: {report.findings[0].detail}",))


def check_encoding(
    table: Table,
    parts: Parts,
    manifest: Manifest,
    *,
    suffix: str,
    control: int | None,
    seconds: Work,
    seed: int,
) -> tuple[list[Finding], float]:
    """That these gates of a program are U, under `control` if there is one, but for a global phase.

    `manifest` has the chain at this β, and the program's registers.
    """

    def phases(checker: PartChecker) -> list[float]:
        whole = formula_of(checker, control is not None).whole
        return [read_to_end(checker, Cursor([table], "the encoding"), whole)]

    findings, found = _findings(
        lambda: PartChecker(parts, manifest, suffix, control, seconds, seed), phases
    )
    return findings, found[0] if found else 0.0


def check_halves(
    forward: Sequence[Part],
    undone: Sequence[Part | None],
    parts: Parts,
    manifest: Manifest,
    *,
    suffix: str,
    seconds: Work,
    seed: int,
) -> tuple[list[Finding], list[float]]:
    """That `forward` is R_1, a unitary whose block is Π_(χ−1) ⋯ Π_2, and R_χ, with work left at 0.

    Each of `undone` must be the inverse of its part, but for a global phase, which is also given.
    """

    def phases(checker: PartChecker) -> list[float]:
        classes, found = classes_of(checker), [0.0] * 3
        for place, variables in ((0, classes[0]), (2, classes[-1])):
            checker.turn(forward[place], undoing := undone[place], variables, None)
            found[place] = checker.phases[undoing.name] if undoing else 0.0
        both = middle_tests(checker, counted_before=0, with_undoing=undone[1] is not None)
        for part, spelling in zip((forward[1], undone[1]), both, strict=True):
            if part:
                found[1] += read_to_end(checker, part.cursor(), spelling) * bool(undone[1])
        return found

    return _findings(lambda: PartChecker(parts, manifest, suffix, None, seconds, seed), phases)


def _by_parts(
    listing: Listing, manifest: Manifest, seconds: float, seed: int, foreign: bool
) -> Report:
    control = sum(manifest.qubits.values()) - 1 if manifest.options.controlled else None
    hints = Field(manifest.algorithm.get("parts", {}), "algorithm.parts")
    bounds = {name: hints[name].indices(2**63 - 1, 2).tolist() for name in hints.mapping()}
    places = {name: (start, length) for name, (start, length) in bounds.items()}

    def start() -> PartChecker:
        if not all(isinstance(item, Call | np.ndarray) for item in listing.body):
            raise Unrecognised("the text measures or resets")
        parts = Parts(listing, places, sum(manifest.gates.values()))
        return PartChecker(parts, manifest, "", control, seconds, seed)

    def phases(checker: PartChecker) -> list[float]:
        """Before the first part there may be gates that carry a global phase."""
        body, phase = list(listing.body), 0.0
        if body and isinstance(first := body[0], np.ndarray):
            carriers, rest = np.split(first, [min(places.values(), default=(0, 0))[0]])
            body[:1], phase = [rest] * bool(len(rest)), checker.constant(carriers, "at the start")
        return [phase + read_text(checker, Cursor(body, "the text"), manifest.options)]

    findings, found = _findings(start, phases)
    if foreign and not found:
        moved = "the text is not laid out in the manifest's parts, or one of them is wrong"
        return Report((Finding("parts", "inconclusive", f"{moved}: {findings[0].detail}"),))
    phase = math.remainder(sum(found), math.tau)
    if abs(phase) <= max(finding.tolerance for finding in findings):
        return Report(tuple(findings))
    if foreign:
        return Report(tuple(findings), phase)
    detail = f"expected a global phase of 0, found {phase:.9g} rad"
    return Report((*findings[:-1], Finding("joins", "failed", detail)))


def _findings(
    start: Callable[[], PartChecker], phases: Callable[[PartChecker], list[float]]
) -> tuple[list[Finding], list[float]]:
    """There are no phases unless every finding has passed."""
    try:
        found = phases(checker := start())
        claim = "the text is those parts, in the order of the scan's formula, and nothing else"
        joins = Finding("joins", "passed", claim, exhaustive=True, proved=True)
        return [*checker.findings(), joins], found
    except Failed as failure:
        return [failure.finding], []
    except Unrecognised as obstacle:
        return [Finding("parts", "inconclusive", str(obstacle))], []
    except (Unproved, Doubt) as stop:
        return [Finding("parts", "inconclusive", f"a test was not proved: {stop.reason}")], []
