"""The state of a check in parts, and the reading of a text as parts that have been checked."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.judge.check.contracts.adjoint import check_adjoint
from qasmgen.judge.check.contracts.fit import GateFit
from qasmgen.judge.check.contracts.permutation import Claim, Permutations, identity, phase_on_zero
from qasmgen.judge.check.parts.cutting import Cursor, Part, Parts
from qasmgen.judge.check.programs.claims import Claims
from qasmgen.judge.check.programs.machine import Machine, Mismatch, Unrecognised
from qasmgen.judge.check.report import Finding
from qasmgen.judge.simulator.limits import TooLarge
from qasmgen.judge.work import Work
from qasmgen.output.qasm.listing import Listing, Statement


class CheckedPart(NamedTuple):
    """A part that keeps its contract."""

    part: Part
    fit: GateFit


class Inspection:
    """The state that all checks of one text share: its parts, its provers and the findings."""

    def __init__(
        self, listing: Listing, machine: Machine, claims: Claims, work: Work, seed: int
    ) -> None:
        self.listing, self.machine, self.claims, self.work = listing, machine, claims, work
        self.rng = np.random.default_rng(seed)
        free = np.concatenate([machine.anc, machine.clock, machine.sys])
        self.clean = Permutations(machine, free, self.rng)
        """The checker for gates that start with `work` at 0."""
        self.dirty = Permutations(machine, np.append(free, machine.work), self.rng)
        """The checker for gates that may start with anything in `work`."""
        self.findings: list[Finding] = []
        self.notes: list[str] = []
        self.doubt: Mismatch | Unrecognised | None = None
        """A fault in gates between parts. They may be a part in another spelling, so the fault
        counts only if the text turns out to have all its parts besides."""
        self.phases: dict[tuple[bytes, bytes], tuple[GateFit, float]] = {}

    @cached_property
    def parts(self) -> Parts:
        count = sum(self.claims.manifest.gates.values())
        return Parts(self.listing, self.claims.outline.parts, count)

    def checked(self, name: str, contract: Callable[[Table], GateFit]) -> CheckedPart:
        return CheckedPart(self.parts[name], contract(self.parts[name].table))

    def permutation(self, name: str, claim: Claim) -> CheckedPart:
        part = self.parts[name]
        return CheckedPart(part, self.clean.check(part.table, claim, part.what))

    def adjoint(self, forth: CheckedPart) -> CheckedPart:
        """Checks that the part with `_dg` after its name undoes `forth`, errors included."""
        back = self.parts[f"{forth.part.name}_dg"]
        what = f"the gates in which `{back.name}` fails to mirror `{forth.part.name}`"
        both = check_adjoint(self.dirty, back.table, forth.part.table, what)
        return CheckedPart(back, both + GateFit(-forth.fit.phase, forth.fit.distance))

    def sequence(self, name: str, pieces: Iterable[CheckedPart]) -> CheckedPart:
        """Checks that the part `name` is these pieces in order, and nothing else."""
        inside = self.inside(self.parts[name])
        inside.read(*pieces)
        return CheckedPart(self.parts[name], inside.finish())

    def inside(self, part: Part) -> "Reader":
        return Reader(self, part.body, f"`{part.name}`")

    def passed(self, check: str, detail: str, covered: int = 1, fit: GateFit | None = None) -> None:
        """Records a check that holds for every input."""
        bounds = (fit.distance, self.machine.tolerance) if fit else (0.0, 0.0)
        self.findings.append(Finding(check, "passed", detail, covered, True, *bounds, proved=True))


class Reader(Cursor):
    """Reads statements as checked parts and the gates between them, and adds up their fits."""

    def __init__(self, inspection: Inspection, body: Iterable[Statement], place: str) -> None:
        super().__init__(body, place, inspection.parts)
        self._inspection, self.fit = inspection, GateFit()

    def read(self, *pieces: CheckedPart) -> None:
        """Reads these parts in turn. Any gates before one must do nothing."""
        for piece in pieces:
            self.idle(self.before(piece), f"before `{piece.part.name}`")

    def before(self, *pieces: CheckedPart) -> Table:
        """Reads parts in turn, and gives the gates before the first, for the caller to check."""
        first, *others = [piece for piece in pieces if piece.part.size] or pieces
        self.fit += first.fit
        table = self.until(first.part)
        self.read(*others)
        return table

    def repeat(self, piece: CheckedPart, times: int) -> None:
        for table in self.repeats(piece.part, times):
            self.idle(table, f"among the uses of `{piece.part.name}`")
        self.fit += piece.fit * times

    def finish(self) -> GateFit:
        self.idle(self.rest(), f"at the end of {self._place}")
        return self.fit

    def idle(self, table: Table, place: str) -> None:
        """Checks gates that may only carry a global phase, whatever `work` holds."""
        if not len(table):
            return
        inspection = self._inspection
        self.between(table, identity(), place)
        if not inspection.doubt and np.isin(gates.qubits_of(table), inspection.machine.work).any():
            try:
                inspection.dirty.check(table, identity(), "")
            except Mismatch:
                raise Unrecognised(
                    f"the gates {place} act on `work`, which may be in use"
                ) from None

    def between(self, table: Table, claim: Claim, place: str, angle: float = np.pi) -> None:
        with self._doubting(place):
            if not self._inspection.doubt:
                self.fit += self._inspection.clean.check(table, claim, f"the gates {place}", angle)

    def zero_phase(self, table: Table, qubits: Ints, place: str) -> float:
        """Gives the phase that the gates add where `qubits` are all 0. They may do nothing else."""
        inspection, key = self._inspection, (table.tobytes(), qubits.tobytes())
        with self._doubting(place):
            if len(table) and key not in inspection.phases and not inspection.doubt:
                claim, what = phase_on_zero(qubits), f"the gates {place}"
                inspection.phases[key] = inspection.clean.measure(table, claim, what)
        fit, angle = inspection.phases.get(key, (GateFit(), 0.0))
        self.fit += fit
        return angle

    def measure(self, qubits: Ints, register: str, first_bit: int = 0) -> None:
        """Reads measurements. Any diagonal gates may come just before those into `out`."""
        if not len(qubits):
            return
        table, place = self.gates(), f"before {register}[{first_bit}] is measured"
        if register == "out" and len(table):
            with self._doubting(place):
                self.fit += self._inspection.clean.check_diagonal(table, f"the gates {place}")
        else:
            self.idle(table, place)
        self.measurements(qubits, register, first_bit)

    @contextmanager
    def _doubting(self, place: str) -> Iterator[None]:
        inspection = self._inspection
        try:
            yield
        except (Mismatch, TooLarge) as fault:
            stray = Unrecognised(f"the gates {place} belong to no part")
            inspection.doubt = inspection.doubt or (fault if isinstance(fault, Mismatch) else stray)
            self.distrust()


@contextmanager
def blaming(check: str, part: str = "") -> Iterator[None]:
    """Reports any mismatch under the finding `check`, with `part` before its message."""
    subject = f"`{part}` " if part else ""
    try:
        yield
    except Mismatch as fault:
        raise type(fault)(f"{subject}{fault}", check) from None
    except Unrecognised as obstacle:
        raise Unrecognised(f"{subject}{obstacle}") from None
