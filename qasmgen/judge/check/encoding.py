"""Checks a block encoding, or its walk, with or without a control."""

import math
from dataclasses import dataclass, replace

from qasmgen.base.errors import QasmgenError
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.judge.check.comparison import proved
from qasmgen.judge.check.oracle.choice import oracle_for
from qasmgen.judge.check.penalty import check_penalty
from qasmgen.judge.check.piece import Checked, Piece
from qasmgen.judge.check.report import Finding, Report, weakest
from qasmgen.judge.check.steps import first_and_repeated, repeated_step, without_basis
from qasmgen.judge.check.tolerance import Tolerance
from qasmgen.judge.work import Work, as_work
from qasmgen.model.chain import EnergyChain, ListedProposal
from qasmgen.model.walked import walked
from qasmgen.output.manifest.record import Manifest
from qasmgen.output.qasm.expansion import flat_table
from qasmgen.output.qasm.listing import Listing

_MOST_DRIFT = 1e-3
"""The most that rounding may add up to over all steps of a walk that is called proved."""


@dataclass(frozen=True)
class _Text:
    """The gates `once`, and then `step` repeated. Either may be missing."""

    once: Table | None
    steps: int | None
    """How many steps of the walk `once` makes, or `None` if it is U itself."""
    step: Table | None = None
    repeats: int = 0
    uses: int = 1
    """How many uses of U share the tolerance."""


def check_block(
    listing: Listing,
    manifest: Manifest,
    *,
    seconds: float | Work,
    seed: int,
    foreign: bool = False,
    uses: int = 1,
) -> Report:
    """Checks a block encoding U, of which a larger program may make so many `uses`.

    The listing's qubits are `sys`, `anc`, those that enter and leave as 0, and any control.
    """
    text = _Text(flat_table(listing), None, uses=uses)
    return _check(listing, manifest, text, as_work(seconds), seed, foreign)


def check_walk(
    listing: Listing, manifest: Manifest, *, seconds: float | Work, seed: int, foreign: bool = False
) -> Report:
    """Checks a walk of any length through the one step that its text repeats."""
    return _check(listing, manifest, _steps_of(listing, manifest), as_work(seconds), seed, foreign)


def _steps_of(listing: Listing, manifest: Manifest) -> _Text:
    steps, first, step = manifest.options.steps, None, None
    before, middle, after = without_basis(listing) if steps > 1 else (None, listing, None)
    if steps > 1 and manifest.options.controlled and steps % 2:
        first, step = first_and_repeated(middle, steps - 1) or (None, None)
    elif steps > 1:
        step = repeated_step(middle, steps)
    if step is None:
        return _Text(flat_table(listing), steps)
    once = int(first is not None)
    if before is not None and after is not None:
        # A M^t F B = (A M A†)^t (A F B), whatever A and B are.
        first = gates.join(before, gates.EMPTY if first is None else first, after)
        step = gates.join(gates.inverse(after), step, after)
    return _Text(first, once, step, steps - once, steps)


def _check(
    listing: Listing, manifest: Manifest, text: _Text, work: Work, seed: int, foreign: bool
) -> Report:
    """With the control at 0, `once` must do nothing, and `step` must be U alone.

    That is enough, as a controlled step is repeated an even number of times and U² = I.
    """
    chain = manifest.model
    if isinstance(chain, EnergyChain) and not isinstance(chain.proposal, ListedProposal):
        manifest = replace(manifest, model=walked(chain))
        if failure := check_penalty(chain, walked(chain), seed):
            return Report((failure,))
    oracle, width = oracle_for(manifest.model), sum(listing.registers.values())
    if oracle.space.width != (sys := manifest.qubits.get("sys", 0)):
        raise QasmgenError(
            f"the manifest gives sys {sys:,} qubits, but its model has {oracle.space.width:,}",
            hint="compile again, for a manifest that was not edited",
        )
    ones = (width - 1,) if manifest.options.controlled else ()
    tables, checks = [each for each in (text.once, text.step) if each is not None], list[Checked]()
    tolerance = Tolerance.of(manifest, text.uses, max(map(len, tables)))
    share = work.left / len(tables) / (1 + len(ones))

    def piece(table: Table, ones: tuple[int, ...] = ()) -> Piece:
        return Piece(table, width, manifest, oracle, work, tolerance, ones)

    def check(table: Table, ones: tuple[int, ...], steps: int | None, repeats: int) -> float:
        checks.append(piece(table, ones).check(steps, repeats, share, seed, foreign))
        return checks[-1].phase * repeats

    phase = 0.0 if text.once is None else check(text.once, ones, text.steps, 1)
    if text.step is not None:
        phase += check(text.step, ones, 1, text.repeats)
    if ones and _merged(checks).ok:
        missing = -phase
        if text.step is not None:
            missing += check(text.step, (), None, 1) * text.repeats
            checks[-1] = _as_control(checks[-1])
        idle = gates.join(gates.EMPTY if text.once is None else text.once, gates.gphase(missing))
        if text.once is not None or abs(math.remainder(missing, math.tau)) > tolerance.noise:
            checks.append(piece(idle).check_idle(share, seed))
    report = _merged(checks)
    if text.step is not None and report.proved:
        report = _with_chebyshev(report, text.uses, oracle.space.state_count, tolerance)
    if foreign:
        whole = math.remainder(phase, math.tau)
        return replace(report, global_phase=whole if abs(whole) > tolerance.noise / 4 else None)
    return _without_phase(report, checks[0].phase or phase, text.step is not None)


def _with_chebyshev(report: Report, steps: int, columns: int, tolerance: Tolerance) -> Report:
    """Adds what follows for the whole walk from a proof of its step."""
    claim = f"the text repeats that step, so block = T_{steps}(Q / scale)"
    follows, notes = proved("chebyshev", claim, columns, "columns"), report.notes
    each = min(max(report[check].deviation for check in ("block", "reflection")), tolerance.noise)
    if each > 1 / steps * _MOST_DRIFT:
        detail = f"the text repeats that step {steps:,} times; each may be off by {each:.1e}"
        follows = Finding("chebyshev", "passed", detail)
        notes += ("no proof: over so many steps, the rounding of floating point adds up too far",)
    return replace(report, findings=(*report.findings, follows), notes=notes)


def _merged(checks: list[Checked]) -> Report:
    """Keeps the weakest finding of each check, and notes why there is no proof."""
    report = Report(tuple(weakest([finding for each in checks for finding in each.findings])))
    obstacles = [each.obstacle for each in checks if each.obstacle]
    if report.proved or report.verdict == "failed" or not obstacles:
        return report
    return replace(report, notes=(f"no proof: {obstacles[0]}",))


def _as_control(checked: Checked) -> Checked:
    (worst,) = weakest([replace(finding, check="control") for finding in checked.findings])
    detail = f"with the control at 0, each pair of steps must be U² = I; {worst.detail}"
    return replace(checked, findings=[replace(worst, detail=detail)])


def _without_phase(report: Report, phase: float, is_repeated: bool) -> Report:
    """Fails a text of our own that is right only up to this global phase."""
    if not phase:
        return report
    block, *others = report.findings
    step = " in each step" if is_repeated else ""
    detail = (
        f"expected a global phase of 0{step}, found {phase:.9g} rad; but for that, {block.detail}"
    )
    failure = replace(block, status="failed", detail=detail, exhaustive=False, proved=False)
    return Report((failure, *others))
