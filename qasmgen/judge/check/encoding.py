"""The checks of a block encoding, and of its walk, with or without a control."""

import math
from dataclasses import replace

from qasmgen.base.errors import QasmgenError
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.judge.check.comparison import proved
from qasmgen.judge.check.oracle.choice import oracle_for
from qasmgen.judge.check.piece import Checked, Piece
from qasmgen.judge.check.report import Finding, Report
from qasmgen.judge.check.steps import first_and_repeated, repeated_step, without_basis
from qasmgen.judge.work import Work, as_work
from qasmgen.model.formula import Formula
from qasmgen.model.walked import walked
from qasmgen.output.manifest.record import Manifest
from qasmgen.output.qasm.expansion import flat_table
from qasmgen.output.qasm.listing import Listing

_SEVERITY = ("failed", "inconclusive", "skipped", "passed")
_NO_PHASE = 1e-9


def check_block(
    listing: Listing, manifest: Manifest, *, seconds: float | Work, seed: int, foreign: bool = False
) -> Report:
    """The listing's qubits are `sys`, `anc`, those that enter and leave as 0, and any control."""
    return _check(listing, manifest, flat_table(listing), None, None, seconds, seed, foreign)


def check_walk(
    listing: Listing, manifest: Manifest, *, seconds: float | Work, seed: int, foreign: bool = False
) -> Report:
    steps, first, step = manifest.options.steps, None, None
    before, middle, after = without_basis(listing) if steps > 1 else (None, listing, None)
    if steps > 1 and manifest.options.controlled and steps % 2:
        first, step = first_and_repeated(middle, steps - 1) or (None, None)
    elif steps > 1:
        step = repeated_step(middle, steps)
    if step is None:
        return _check(listing, manifest, flat_table(listing), steps, None, seconds, seed, foreign)
    once = int(first is not None)
    if before is not None and after is not None:
        # A M^t F B = (A M A†)^t (A F B), whatever A and B are.
        first = gates.join(before, gates.EMPTY if first is None else first, after)
        step = gates.join(gates.inverse(after), step, after)
    return _check(listing, manifest, first, once, (step, steps - once), seconds, seed, foreign)


def _check(
    listing: Listing,
    manifest: Manifest,
    once: Table | None,
    steps: int | None,
    repeated: tuple[Table, int] | None,
    seconds: float | Work,
    seed: int,
    foreign: bool,
) -> Report:
    """The text is `once`, which is U or so many `steps`, and then a step that is `repeated`.

    With the control at 0, the first must do nothing. The second must be U alone, as it is repeated
    an even number of times and U² = I.
    """
    if not isinstance(manifest.model, Formula):
        manifest = replace(manifest, model=walked(manifest.model))
    oracle, width = oracle_for(manifest.model), sum(listing.registers.values())
    if oracle.space.width != (sys := manifest.qubits.get("sys", 0)):
        raise QasmgenError(
            f"the manifest gives sys {sys:,} qubits, but its model has {oracle.space.width:,}",
            hint="compile again, for a manifest that was not edited",
        )
    ones = (width - 1,) if manifest.options.controlled else ()
    work, checks = as_work(seconds), list[Checked]()
    share = work.left / ((once is not None) + (repeated is not None)) / (1 + len(ones))

    def check(table: Table, ones: tuple[int, ...], steps: int | None, repeats: int) -> float:
        piece = Piece(table, width, manifest, oracle, work, ones)
        checks.append(piece.check(steps, repeats, share, seed, foreign))
        return checks[-1].phase * repeats

    phase = 0.0 if once is None else check(once, ones, steps, 1)
    if repeated:
        phase += check(repeated[0], ones, 1, repeated[1])
    if ones and _merged(checks).ok:
        missing = -phase
        if repeated:
            missing += check(repeated[0], (), None, 1) * repeated[1]
            checks[-1] = _as_control(checks[-1])
        idle = gates.join(gates.EMPTY if once is None else once, gates.gphase(missing))
        if once is not None or abs(math.remainder(missing, math.tau)) > _NO_PHASE:
            checks.append(Piece(idle, width, manifest, oracle, work).check_idle(share, seed))
    report = _merged(checks)
    if repeated and report.proved:
        claim = f"the text repeats that step, so block = T_{manifest.options.steps}(Q / scale)"
        follows = proved("chebyshev", claim, oracle.space.state_count, "columns")
        report = replace(report, findings=(*report.findings, follows))
    return _with_phase(report, checks[0].phase or phase, phase, bool(repeated), foreign)


def _merged(checks: list[Checked]) -> Report:
    """Of findings of one name, the one that says least."""
    by_name: dict[str, list[Finding]] = {}
    for finding in (finding for each in checks for finding in each.findings):
        by_name.setdefault(finding.check, []).append(finding)
    report = Report(tuple(_weakest(findings) for findings in by_name.values()))
    obstacles = [each.obstacle for each in checks if each.obstacle]
    if report.proved or report.verdict == "failed" or not obstacles:
        return report
    return replace(report, notes=(f"no proof: {obstacles[0]}",))


def _weakest(findings: list[Finding]) -> Finding:
    return min(
        findings, key=lambda each: (_SEVERITY.index(each.status), each.proved, each.exhaustive)
    )


def _as_control(checked: Checked) -> Checked:
    weakest = _weakest(checked.findings)
    detail = f"with the control at 0, each pair of steps must be U² = I; {weakest.detail}"
    return replace(checked, findings=[replace(weakest, check="control", detail=detail)])


def _with_phase(
    report: Report, each: float, whole: float, is_repeated: bool, foreign: bool
) -> Report:
    whole = math.remainder(whole, math.tau)
    if foreign:
        return replace(report, global_phase=whole if abs(whole) > _NO_PHASE else None)
    if not each:
        return report
    block, *others = report.findings
    step = " in each step" if is_repeated else ""
    detail = (
        f"expected a global phase of 0{step}, found {each:.9g} rad; but for that, {block.detail}"
    )
    failure = replace(block, status="failed", detail=detail, exhaustive=False, proved=False)
    return Report((failure, *others))
