"""Reads a program's filters from its text, whether they are made of whole steps or of halves."""

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.ir.gates import Table
from qasmgen.ir.steps import Filter
from qasmgen.judge.check.programs.basis import Basis
from qasmgen.judge.check.programs.claims import Claims
from qasmgen.judge.check.programs.encodings import Encodings
from qasmgen.judge.check.programs.glue import Glue
from qasmgen.judge.check.programs.parts import Cursor, Parts
from qasmgen.judge.check.programs.response import Response, Step, response_of
from qasmgen.judge.check.report import Finding

_NO_QUBITS = np.zeros(0, np.int64)


class Filters:
    """Each method reads on from where the text's cursor stands."""

    def __init__(
        self, text: Cursor, parts: Parts, claims: Claims, glue: Glue, encodings: Encodings
    ) -> None:
        self._text, self._parts, self._claims = text, parts, claims
        self._machine, self._glue, self._encodings = glue.machine, glue, encodings
        self._responses: dict[tuple[str, Filter], Response] = {}
        self._bases: dict[str, Basis] = {}
        self.fail_bits = 0

    def projection(self, claim: Filter) -> None:
        """A filter that leaves P times the state, where its measurements give 0."""
        text, name, number = self._text, claim.part, claim.suffix
        if not claim.halves:
            self._enter(text, name, basis := self._basis(number))
            self._response(name, claim).check_alone()
            self._skip_to(text, basis.back.name)
            self.fail(self.ancillas(claim))
            return
        self._skip_to(text, f"first_turn{number}")
        self.fail(self._class(0))
        self._skip_to(text, name)
        self._response(name, claim).check_alone()
        self.fail(np.append(self._class(-1), self._machine.anc))
        self._skip_to(text, f"last_turn{number}_dg")
        self._encodings.add_halves(number, self._claims.chain_of(claim), "last_turn")

    def phase_on_gibbs(
        self, text: Cursor, claim: Filter, angle: float, place: str, also: Ints = _NO_QUBITS
    ) -> complex:
        """The filter, a phase where the qubits `also` are 0 too, and the filter's inverse.

        Gives the global phase by which they are off.
        """
        phase, between, tested, forth, back = self._around(text, claim, place)
        found = self._glue.zero_phase(between, np.append(tested, also), place)
        if len(also):
            back.check_undoes(forth, f"the phase on |π⟩ {place}")
        return phase * forth.check_twice(found, back, angle, f"the phase on |π⟩ {place}")

    def controlled_reflection(self, claim: Filter, control: int) -> complex:
        """2|π⟩⟨π| − I where `control` is 1, and nothing where it is 0. Gives the global phase."""
        place = "that makes 2|π⟩⟨π| − I"
        phase, between, tested, forth, back = self._around(self._text, claim, place)
        phase *= self._glue.controlled_reflection(between, tested, control, 1, place)
        back.check_undoes(forth, f"the phase on |π⟩ {place}")
        return phase * forth.check_twice((-1, 1), back, np.pi, f"the phase on |π⟩ {place}")

    def _around(
        self, text: Cursor, claim: Filter, place: str
    ) -> tuple[complex, Table, Ints, Response, Response]:
        """Reads a filter and its inverse. Gives the phase of the gates outside them, the gates
        between them, the qubits that those should test, and what the two filters do.
        """
        machine, parts, name, number = self._machine, self._parts, claim.part, claim.suffix
        forth = self._response(name, claim)
        if not claim.halves:
            phase = self._enter(text, name, basis := self._basis(number))
            between = text.until(parts[name])
            phase *= self._skip_to(text, basis.back.name)
            return phase, between, self.ancillas(claim), forth, forth
        phase = self._lead_in(text, f"first_turn{number}")
        phase *= self._skip_to(text, "flag_first_class") * self._skip_to(text, name)
        between, back = text.until(parts[f"{name}_dg"]), self._response(f"{name}_dg", claim)
        phase *= self._skip_to(text, "flag_first_class")
        phase *= self._skip_to(text, f"first_turn{number}_dg")
        flag = self._glue.flag(parts["flag_first_class"], self._class(0), int(machine.flag[0]))
        # Where the flag is set, the inverse must undo the filter on all that the filter leaves.
        back.check_undoes(forth, f"the phase on |π⟩ {place}")
        tested = np.concatenate([self._class(-1), machine.anc, machine.flag])
        return phase * flag**2, between, tested, forth, back

    def fail(self, qubits: Ints) -> None:
        if len(qubits):
            self._glue.constant(self._text.gates(), f"before fail[{self.fail_bits}] is measured")
        self._text.measurements(qubits, "fail", self.fail_bits)
        self.fail_bits += len(qubits)

    def findings(self) -> list[Finding]:
        if not (responses := self._responses.values()):
            return []
        inputs, is_exhaustive = self._glue.coverage()
        count, points = len(responses), min(len(each.values) for each in responses)
        are_fixed = all(response.is_exhaustive for response in responses)
        kind = "singular value" if self._claims.classes else "eigenvalue"
        where = f"at every {kind}" if are_fixed else f"at {points:,} {kind}s or more"
        which = "the filter makes" if count == 1 else f"each of {count:,} filters makes"
        detail = f"{which} its polynomial {where}; each phase between steps is right {inputs}"
        return [Finding("filters", "passed", detail, count, is_exhaustive and are_fixed)]

    def _basis(self, number: str) -> Basis:
        if number not in self._bases:
            self._bases[number] = Basis.of(self._parts, number, self._machine)
        return self._bases[number]

    def _enter(self, text: Cursor, name: str, basis: Basis) -> complex:
        """Reads the change of basis, if there is one, and then the filter."""
        if not len(basis.forth.table):
            return self._lead_in(text, name)
        return basis.phase * self._lead_in(text, basis.forth.name) * self._skip_to(text, name)

    def _lead_in(self, text: Cursor, name: str) -> complex:
        """A reflection starts its program, whose global phase is one gate on a qubit at 0."""
        if self._claims.starts_from_zero:
            return self._skip_to(text, name)
        return self._glue.opening(text.until(self._parts[name]))

    def _skip_to(self, text: Cursor, name: str) -> complex:
        return self._glue.constant(text.until(self._parts[name]), f"before `{name}`")

    def ancillas(self, claim: Filter) -> Ints:
        has_flag = claim.laziness > 0 or claim.halves
        return np.concatenate([self._machine.anc, self._machine.flag[: int(has_flag)]])

    def _class(self, number: int) -> Ints:
        space, members = self._claims.chain.space, self._claims.classes[number]
        return self._machine.sys[sorted(bit for each in members for bit in space.bits_of(each))]

    def _response(self, name: str, claim: Filter) -> Response:
        if (name, claim) in self._responses:
            return self._responses[name, claim]
        parts, anc = self._parts, self._machine.anc
        number, chain = claim.suffix, self._claims.chain_of(claim)
        if claim.halves:
            entrance, exit = (np.append(self._class(end), anc) for end in (0, -1))
            step = f"half_step{number}"
            steps = [Step(parts[step], entrance), Step(parts[f"{step}_dg"], exit)]
            if is_inverse := name.endswith("_dg"):
                steps.reverse()
            undone = ("middle", "last_turn") if is_inverse or claim.degree > 1 else ()
            self._encodings.add_halves(number, chain, *undone)
        else:
            whole = parts["lazy_" * (claim.laziness > 0) + f"encoding{number}"]
            steps = [Step(whole, self.ancillas(claim))] * 2
            # Only a reflection has a global phase to account for, and it runs its filter twice.
            self._encodings.add(
                self._basis(number).around(whole), chain, claim.laziness, 2 * claim.degree, number
            )
        self._responses[name, claim] = response_of(self._glue, parts[name], steps, claim)
        return self._responses[name, claim]
