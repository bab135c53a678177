"""Checks the block encodings that a program is built on, each as if it had been compiled alone."""

import math
from dataclasses import dataclass, replace

import numpy as np

from qasmgen.base import progress
from qasmgen.base.options import Options
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.judge.check.encoding import check_block
from qasmgen.judge.check.heat_bath.verification import check_encoding
from qasmgen.judge.check.programs.claims import Claims
from qasmgen.judge.check.programs.control import check_same
from qasmgen.judge.check.programs.glue import Glue
from qasmgen.judge.check.programs.halves import Halves
from qasmgen.judge.check.programs.parts import Part, Parts, Unrecognised
from qasmgen.judge.check.report import Finding, Report
from qasmgen.judge.check.subject import Subject
from qasmgen.judge.work import Work
from qasmgen.model.chain import Chain
from qasmgen.model.walked import walked
from qasmgen.output.manifest.record import Manifest
from qasmgen.output.qasm.listing import Listing

_CONTROL_SHARE = 0.15
_SEVERITY = ("failed", "inconclusive", "skipped", "passed")


@dataclass(eq=False)
class _Use:
    name: str
    chain: Chain
    table: Table
    times: int
    number: str
    control: int | None = None
    twin: Part | None = None
    """The same encoding without the control, if the program has that too."""


class Encodings:
    def __init__(self, parts: Parts, glue: Glue, claims: Claims, rng: np.random.Generator) -> None:
        self._glue, self._machine, self._claims, self._rng = glue, glue.machine, claims, rng
        self._parts = parts
        self._uses: dict[str, _Use | Halves] = {}
        self.notes: dict[str, None] = {}
        self.phase = 1 + 0j
        """The global phase that all their uses add up to, once they are checked."""

    def add(self, step: Part, chain: Chain, laziness: float, times: int, number: str = "") -> None:
        """With `laziness`, the step should be a controlled U between two turns of its control."""
        use = _Use(step.name, chain, step.table, times, number)
        if laziness:
            use.control = int(self._machine.flag[0])
            turn = gates.ry(2 * math.acos(math.sqrt(laziness)), use.control)
            use.table = gates.join(gates.inverse(turn), step.table, turn)
        self._uses[f"{step.name} {laziness}"] = use

    def add_halves(self, number: str, chain: Chain, *undone: str) -> None:
        halves = self._uses.setdefault(number, Halves(self._parts, number, chain))
        assert isinstance(halves, Halves)
        halves.undone.update(undone)

    def add_pair(self, controlled: Part, plain: Part, chain: Chain, times: int) -> None:
        """U once under the last qubit of `clock`, and so many `times` under none."""
        use = _Use(controlled.name, chain, controlled.table, 1, "", int(self._machine.clock[-1]))
        self._uses[use.name] = use
        if times:
            self.add(plain, chain, 0.0, times)
            use.twin = plain

    def findings(self, work: Work) -> list[Finding]:
        """One for each kind of check: that of the encoding that came off worst."""
        by_check: dict[str, list[tuple[Finding, str]]] = {}
        least = work.left / 4
        with progress.task("Checking encodings", len(self._uses)) as advance:
            for done, use in enumerate(self._uses.values()):
                share = Work(max(work.left, least) / (len(self._uses) - done), work)
                if isinstance(use, Halves):
                    seed = int(self._rng.integers(2**32))
                    findings = use.check(
                        self._glue, self._alone(use.chain), self._suffix(use.number), share, seed
                    )
                else:
                    findings = self._check(use, share)
                for finding in findings:
                    by_check.setdefault(finding.check, []).append((finding, use.name))
                if any(finding.status == "failed" for finding in findings):
                    break
                advance(1)
        return [_worst(each) for each in by_check.values()]

    def _suffix(self, number: str) -> str:
        """What the names of a scan's own parts end in."""
        return f"_at{int(number) - 1}" if self._claims.stage_count > 1 else ""

    def _alone(self, chain: Chain, controlled: bool = False) -> Manifest:
        """The manifest that the block would have had."""
        whole, shift = self._claims.manifest, self._claims.shift
        given = whole.options
        options = Options(
            method=given.method,
            basis=given.basis,
            precision=given.precision,
            uncompute=given.uncompute,
            controlled=controlled,
        )
        return replace(whole, model=walked(chain), options=options, shift=shift, scale=1 - shift)

    def _check(self, use: _Use, seconds: Work) -> list[Finding]:
        machine, seed = self._machine, int(self._rng.integers(2**32))
        if set(np.intersect1d(gates.qubits_of(use.table), machine.clock)) - {use.control}:
            raise Unrecognised(f"`{use.name}` acts on a qubit of `clock` that is not its own")
        manifest = self._alone(use.chain, controlled=use.control is not None)
        if self._claims.shift:
            # The parts of a scan fix all of U, so it needs no comparing with its twin.
            findings, phase = check_encoding(
                use.table,
                self._parts.spelled_out(),
                self._alone(use.chain),
                suffix=self._suffix(use.number),
                control=use.control,
                seconds=seconds,
                seed=seed,
            )
            self.phase *= np.exp(1j * phase * use.times)
            return findings
        # Whatever global phase U has is made up for at the start of the program.
        places, last = np.arange(machine.width), machine.width - 1
        if use.control is not None:
            places[[use.control, last]] = last, use.control
        listing = Listing({"all": machine.width}, {}, (gates.relabel(use.table, places),))
        share = _CONTROL_SHARE * seconds.left
        report = check_block(listing, manifest, seconds=seconds, seed=seed, foreign=True)
        findings, phase = list(report.findings), report.global_phase or 0.0
        self.phase *= np.exp(1j * phase * use.times)
        self.notes.update(dict.fromkeys(report.notes))
        if use.twin and use.control is not None and Report(tuple(findings)).ok:
            switch, claim = gates.x(use.control), f"with the control at 1 it is `{use.twin.name}`"
            first, second = (
                Subject(table, machine.width, self._alone(use.chain), None)
                for table in (gates.join(switch, use.table, switch), use.twin.table)
            )
            findings.append(check_same("uncontrolled", claim, first, second, share, self._rng)[0])
        return findings


def _worst(found: list[tuple[Finding, str]]) -> Finding:
    finding, name = min(
        found,
        key=lambda each: (
            _SEVERITY.index(each[0].status),
            each[0].proved,
            each[0].exhaustive,
            each[0].covered,
        ),
    )
    if finding.status != "passed" or len(found) == 1:
        return replace(finding, detail=f"in `{name}`, {finding.detail}")
    least = "" if finding.exhaustive else ", at the least"
    deviation = max(each.deviation for each, _ in found)
    detail = f"in each of {len(found):,} encodings{least}, {finding.detail}"
    return replace(finding, detail=detail, deviation=deviation)
