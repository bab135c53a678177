"""Reads a program's filters from its text, whether they are made of whole steps or half steps."""

import cmath
import math
from functools import cache
from typing import NamedTuple

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.ir.steps import Filter
from qasmgen.judge.check import wording
from qasmgen.judge.check.contracts import permutation
from qasmgen.judge.check.contracts.fit import GateFit
from qasmgen.judge.check.parts.encodings import Encodings
from qasmgen.judge.check.parts.inspection import CheckedPart, Inspection, Reader
from qasmgen.judge.check.parts.response import Response, response_of
from qasmgen.judge.check.parts.scans import FIRST, LAST, ScanParts
from qasmgen.judge.check.programs.machine import Mismatch
from qasmgen.judge.check.report import Finding


class _Conjugation(NamedTuple):
    """A filter and its inverse, the gates between them, and the qubits that those should test."""

    forth: Response
    back: Response
    between: Table
    tested: Ints


class Filters:
    """Checks a program's filters. Each method reads on from where its `text` stands."""

    def __init__(self, inspection: Inspection, encodings: Encodings) -> None:
        self._inspection, self._encodings = inspection, encodings
        self._machine, self._claims = inspection.machine, inspection.claims
        self._responses: dict[tuple[str, Filter], Response] = {}
        self._half_step, self._flag = cache(self._read_half_step), cache(self._read_flag)
        self.fail_bits = 0

    def projection(self, text: Reader, sieve: Filter) -> None:
        """Reads a filter that leaves P times the state, where its measurements give 0."""
        response = self._response(sieve.part, sieve)
        if sieve.halves:
            scan = self._scan(sieve)
            (turn, _), (_, undoing) = scan.end_turns(sieve.suffix, response.touched)
            text.read(turn)
            self.fail(text, scan.bits(FIRST))
            text.read(response.checked)
            self.fail(text, np.append(scan.bits(LAST), self._machine.anc))
            text.read(undoing)
        else:
            basis, undoing = self._encodings.basis(self._claims.chain_of(sieve), sieve.suffix)
            text.read(basis, response.checked, undoing)
            self.fail(text, self.ancillas(sieve))
        text.fit += response.fit_alone()

    def phase_on_gibbs(
        self, text: Reader, sieve: Filter, angle: float, place: str, also: Ints
    ) -> None:
        """Reads a phase on |π⟩, which applies only where the qubits `also` are 0 too."""
        around = self._conjugation(text, sieve)
        found = text.zero_phase(around.between, np.append(around.tested, also), place)
        self._fit(text, around, found, angle, place, can_be_off=bool(len(also)) or sieve.halves)

    def reflection(self, text: Reader, sieve: Filter, controls: Ints) -> None:
        """Reads 2|π⟩⟨π| − I, which applies only where the `controls` are 1."""
        around, place = self._conjugation(text, sieve), "in the middle of the reflection"
        text.between(around.between, permutation.reflection(around.tested, controls), place)
        self._fit(text, around, math.pi, math.pi, place, bool(len(controls)) or sieve.halves)

    def fail(self, text: Reader, qubits: Ints) -> None:
        text.measure(qubits, "fail", self.fail_bits)
        self.fail_bits += len(qubits)

    def ancillas(self, sieve: Filter) -> Ints:
        has_flag = sieve.laziness > 0 or sieve.halves
        return np.append(self._machine.anc, self._machine.flag[: int(has_flag)])

    def conclude(self) -> None:
        if not (responses := self._responses.values()):
            return
        count, points = len(responses), min(len(each.values) for each in responses)
        is_all = all(response.is_exhaustive for response in responses)
        kind = "singular value" if self._claims.classes else "eigenvalue"
        where = f"at every {kind}" if is_all else f"at {points:,} sampled {kind}s or more"
        detail = f"{wording.each(count, 'filter')} matches its polynomial {where}"
        finding = Finding("filters", "passed", detail, count, is_all, proved=is_all)
        self._inspection.findings.append(finding)

    def _fit(
        self,
        text: Reader,
        around: _Conjugation,
        found: float,
        angle: float,
        place: str,
        can_be_off: bool,
    ) -> None:
        """Checks that the two filters make the phase on |π⟩, and cancel where it `can_be_off`."""
        what = f"the phase on |π⟩ {place}"
        text.fit += (fit := around.forth.fit_around(found, around.back, angle, what))
        if can_be_off:
            undone = around.forth.fit_undone(around.back, what)
            gap = abs(cmath.exp(1j * undone.phase) - cmath.exp(1j * fit.phase))
            if not gap <= self._machine.tolerance + around.forth.noise:
                raise Mismatch(f"{what} also changes the phase of states outside its control")
            text.fit += GateFit(0.0, undone.distance + max(gap - around.forth.noise, 0.0))

    def _conjugation(self, text: Reader, sieve: Filter) -> _Conjugation:
        forth = back = self._response(sieve.part, sieve)
        if sieve.halves:
            scan, back = self._scan(sieve), self._response(f"{sieve.part}_dg", sieve)
            flag = self._flag(scan, sieve.suffix)
            touched = [forth.touched, back.touched, gates.qubits_of(flag.part.table)]
            turn, undoing = scan.end_turns(sieve.suffix, np.concatenate(touched))[0]
            opening, closing = [turn, flag], [flag, undoing]
            tested = np.append(scan.bits(LAST), self.ancillas(sieve))
        else:
            basis, undoing = self._encodings.basis(self._claims.chain_of(sieve), sieve.suffix)
            opening, closing, tested = [basis], [undoing], self.ancillas(sieve)
        text.read(*opening, forth.checked)
        between = text.before(back.checked, *closing)
        if sieve.halves:
            scan.end_turns(sieve.suffix, gates.qubits_of(between))
        return _Conjugation(forth, back, between, tested)

    def _scan(self, sieve: Filter) -> ScanParts:
        return self._encodings.scan(self._claims.chain_of(sieve), sieve.suffix)

    def _read_flag(self, scan: ScanParts, stage: str) -> CheckedPart:
        claim = permutation.count_unless_zero(scan.bits(FIRST), self._machine.flag)
        is_shared = f"flag_first_class{stage}" not in self._claims.outline.parts
        return self._inspection.permutation("flag_first_class" + stage * (not is_shared), claim)

    def _read_half_step(
        self, scan: ScanParts, stage: str, is_back: bool
    ) -> tuple[CheckedPart, Ints]:
        """Checks the half step T or T†. Also gives the qubits that are 0 where its block starts."""
        ends = scan.end_turns(stage, np.arange(0))
        (_, leaving), (entering, _) = ends[:: -1 if is_back else 1]
        ending, inspection = stage + "_dg" * is_back, self._inspection
        middle = inspection.sequence(f"middle{ending}", scan.middle(0, is_up=not is_back))
        step = inspection.sequence(f"half_step{ending}", [leaving, middle, entering])
        return step, np.append(scan.bits(LAST if is_back else FIRST), self._machine.anc)

    def _response(self, name: str, sieve: Filter) -> Response:
        if (name, sieve) not in self._responses:
            part = self._inspection.parts[name]
            if sieve.halves:
                scan, is_back = self._scan(sieve), name != sieve.part
                steps = [self._half_step(scan, sieve.suffix, is_back)]
                if sieve.degree > 1:
                    steps.append(self._half_step(scan, sieve.suffix, not is_back))
                else:
                    ends = np.append(scan.bits(FIRST if is_back else LAST), self._machine.anc)
                    steps.append((steps[0][0], ends))
            else:
                steps = [(self._encodings.step(sieve), self.ancillas(sieve))] * 2
            self._responses[name, sieve] = response_of(self._inspection, part, steps, sieve)
        return self._responses[name, sieve]
