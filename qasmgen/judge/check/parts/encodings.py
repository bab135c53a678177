"""The block encodings that a program is built on, each checked once for all its uses."""

import math
from dataclasses import replace
from functools import cache

from qasmgen.base.options import Options
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.ir.steps import Filter
from qasmgen.judge.check.contracts.encoding import check_encoding, check_twins
from qasmgen.judge.check.contracts.fit import GateFit
from qasmgen.judge.check.parts.cutting import Part
from qasmgen.judge.check.parts.inspection import CheckedPart, Inspection, Reader
from qasmgen.judge.check.parts.scans import Controls, ScanParts
from qasmgen.judge.check.programs.machine import Mismatch, Unrecognised
from qasmgen.judge.work import Work
from qasmgen.model.chain import Chain, EnergyChain
from qasmgen.model.walked import walked
from qasmgen.output.manifest.record import Manifest


class Encodings:
    """Checks a program's block encodings. A `stage` is a name's suffix, as in `encoding2`."""

    def __init__(self, inspection: Inspection) -> None:
        self._inspection, self._claims = inspection, inspection.claims
        self._machine, self._scans = inspection.machine, dict[tuple[str, Chain], ScanParts]()
        kinds = {(run.filter.stage, run.filter.laziness) for run in self._claims.runs}
        self._unchecked = max(len(kinds), 1 + (self._claims.phase_bits > 1))
        self._least_work = inspection.work.left / 4 / self._unchecked
        self.basis, self.of_filter = cache(self._basis), cache(self._of_filter)

    def scan(self, chain: Chain, stage: str = "") -> ScanParts:
        if (stage, chain) not in self._scans:
            suffix = f"_at{int(stage) - 1}" if stage and self._claims.stage_count > 1 else ""
            if not isinstance(scanned := walked(chain), EnergyChain):
                raise Unrecognised("the manifest's method does not suit its model")
            self._scans[stage, chain] = ScanParts(self._inspection, scanned, suffix, self._share())
        return self._scans[stage, chain]

    def step(self, sieve: Filter) -> CheckedPart:
        """The whole step of a filter: U or, with laziness, a controlled U between two turns."""
        return self.of_filter(self._claims.chain_of(sieve), sieve.suffix, sieve.laziness)

    def pair(self, control: int, times: int) -> tuple[CheckedPart, CheckedPart]:
        """Checks the controlled U, for one use, and the plain U, for `times` uses."""
        chain, parts = self._claims.chain, self._inspection.parts
        first, plain = parts["controlled_encoding"], parts["encoding"]
        controlled = CheckedPart(first, self._fit(first, first.table, chain, "", (control,), 1))
        if not times:
            return controlled, CheckedPart(plain, GateFit())
        fit = self._fit(plain, plain.table, chain, "", (), times)
        # A scan's parts fix all of U. Any other check fixes only U's block, so compare the two.
        if not self._claims.shift:
            one, other = (self._in_basis(part.table, chain, "") for part in (first, plain))
            twins = check_twins(self._inspection.clean, one, other, control)
            controlled = CheckedPart(first, controlled.fit + twins)
        return controlled, CheckedPart(plain, fit)

    def conclude(self) -> GateFit:
        """Records the scans' findings, and gives the error that their turns add to the text."""
        distance = max((scan.conclude().distance for scan in self._scans.values()), default=0.0)
        return GateFit(0.0, distance) * self._claims.walk_steps

    def _basis(self, chain: Chain, stage: str) -> tuple[CheckedPart, CheckedPart]:
        """A change of basis B on `sys` that many steps share, and its adjoint. Both may be empty.

        B† C B · B† C B is written B† C C B. For a scan, B is the turn of the first class.
        """
        inspection, name = self._inspection, f"basis{stage}"
        if self._claims.shift and inspection.parts[name].size:
            turn, undoing = self.scan(chain, stage).first_turn()
            return inspection.sequence(name, [turn]), inspection.sequence(f"{name}_dg", [undoing])
        forth = CheckedPart(inspection.parts[name], GateFit())
        if not set(gates.qubits_of(forth.part.table)) <= set(self._machine.sys):
            raise Unrecognised(f"`{name}` acts outside `sys`")
        return forth, inspection.adjoint(forth)

    def _in_basis(self, table: Table, chain: Chain, stage: str) -> Table:
        basis = self.basis(chain, stage)[0].part.table
        return gates.join(basis, table, gates.inverse(basis)) if len(basis) else table

    def _of_filter(self, chain: Chain, stage: str, laziness: float) -> CheckedPart:
        part = self._inspection.parts["lazy_" * (laziness > 0) + f"encoding{stage}"]
        table, controls = part.table, tuple(self._machine.flag[: laziness > 0].tolist())
        if laziness:
            turn = gates.ry(2 * math.acos(math.sqrt(laziness)), controls[0])
            table = gates.join(gates.inverse(turn), table, turn)
        runs = (run for run in self._claims.runs if run.filter.laziness == laziness)
        uses = sum(run.steps for run in runs if run.filter.suffix == stage)
        return CheckedPart(part, self._fit(part, table, chain, stage, controls, uses))

    def _fit(
        self, part: Part, table: Table, chain: Chain, stage: str, controls: Controls, uses: int
    ) -> GateFit:
        inspection = self._inspection
        if self._claims.shift:
            inside = Reader(inspection, [table], f"`{part.name}`")
            pieces = self.scan(chain, stage).formula(controls).whole
            inside.read(*(pieces[1:-1] if self.basis(chain, stage)[0].part.size else pieces))
            return inside.finish()
        table = self._in_basis(table, chain, stage)
        if set(self._machine.clock).intersection(gates.qubits_of(table)) - set(controls):
            raise Unrecognised(f"`{part.name}` acts on a qubit of `clock` that is not its own")
        manifest, seed = self._alone(chain, controls), int(inspection.rng.integers(2**32))
        report = check_encoding(table, controls, manifest, uses, self._share(), seed)
        findings = [replace(f, detail=f"in `{part.name}`, {f.detail}") for f in report.findings]
        inspection.findings += findings
        inspection.notes += report.notes
        for finding in findings:
            if finding.status == "failed":
                raise Mismatch(finding.detail, finding.check)
        return GateFit(report.global_phase or 0.0)

    def _share(self) -> Work:
        work, count = self._inspection.work, self._unchecked
        self._unchecked = max(count - 1, 1)
        return work.share(1 / count, self._least_work)

    def _alone(self, chain: Chain, controls: Controls) -> Manifest:
        """The manifest that the block would have had, were it compiled alone."""
        whole, given = self._claims.manifest, self._claims.manifest.options
        options = Options(
            method=given.method,
            basis=given.basis,
            precision=given.precision,
            uncompute=given.uncompute,
            controlled=bool(controls),
        )
        return replace(whole, model=walked(chain), options=options, shift=0.0, scale=1.0)
