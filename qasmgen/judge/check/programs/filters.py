"""Reads a program's filters from its text, whether they are made of whole steps or of halves."""

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.judge.check.programs.basis import Basis
from qasmgen.judge.check.programs.claims import Claims
from qasmgen.judge.check.programs.encodings import Encodings
from qasmgen.judge.check.programs.glue import Glue
from qasmgen.judge.check.programs.parts import Cursor, Parts
from qasmgen.judge.check.programs.polynomial import Filter
from qasmgen.judge.check.programs.response import Response, Step, response_of
from qasmgen.judge.check.report import Finding
from qasmgen.model.chain import Chain

_NO_QUBITS = np.zeros(0, np.int64)


class Filters:
    """Each method reads on from where the text's cursor stands."""

    def __init__(
        self, text: Cursor, parts: Parts, claims: Claims, glue: Glue, encodings: Encodings
    ) -> None:
        self._text, self._parts, self._claims = text, parts, claims
        self._machine, self._glue, self._encodings = glue.machine, glue, encodings
        self._responses: dict[str, Response] = {}
        self._bases: dict[str, Basis] = {}
        self.fail_bits = 0

    def projection(self, number: int, chain: Chain, claim: Filter) -> None:
        """A filter that leaves P times the state, where its measurements give 0."""
        name, anc = f"filter{number}", self._machine.anc
        if not self._claims.classes:
            self._enter(name, basis := self._basis(str(number)))
            self._response(name, str(number), chain, claim).check_alone()
            self._skip_to(basis.back.name)
            self.fail(self._ancillas(claim))
            return
        self._skip_to(f"first_turn{number}")
        self.fail(self._class(0))
        self._skip_to(name)
        self._response(name, str(number), chain, claim).check_alone()
        self.fail(np.append(self._class(-1), anc))
        self._skip_to(f"last_turn{number}_dg")
        self._encodings.add_halves(str(number), chain, "last_turn")

    def phase_on_gibbs(
        self, name: str, number: str, chain: Chain, claim: Filter, angle: float, place: str
    ) -> complex:
        """The filter, a phase, and its inverse. Gives the global phase by which they are off."""
        machine, text, parts = self._machine, self._text, self._parts
        forth = self._response(name, number, chain, claim)
        if not self._claims.classes:
            phase = self._enter(name, basis := self._basis(number))
            between = self._glue.zero_phase(text.until(parts[name]), self._ancillas(claim), place)
            phase *= self._skip_to(basis.back.name)
            return phase * forth.check_twice(between, forth, angle, f"the phase on |π⟩ {place}")
        phase = self._lead_in(f"first_turn{number}")
        phase *= self._skip_to("flag_first_class") * self._skip_to(name)
        tested = np.concatenate([self._class(-1), machine.anc, machine.clock[:1]])
        between = self._glue.zero_phase(text.until(parts[f"{name}_dg"]), tested, place)
        back = self._response(f"{name}_dg", number, chain, claim)
        phase *= self._skip_to("flag_first_class") * self._skip_to(f"first_turn{number}_dg")
        flag = self._glue.flag(parts["flag_first_class"], self._class(0), int(machine.clock[0]))
        what = f"the phase on |π⟩ {place}"
        # Where the flag is set, the inverse must undo the filter on all that the filter leaves.
        back.check_undoes(forth, what)
        return phase * flag**2 * forth.check_twice(between, back, angle, what)

    def measured_phase(
        self, name: str, number: str, chain: Chain, claim: Filter, angle: float, place: str
    ) -> None:
        self.phase_on_gibbs(name, number, chain, claim, angle, place)
        self.fail(self._ancillas(claim))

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

    def _enter(self, name: str, basis: Basis) -> complex:
        """Reads the change of basis, if there is one, and then the filter."""
        if not len(basis.forth.table):
            return self._lead_in(name)
        return basis.phase * self._lead_in(basis.forth.name) * self._skip_to(name)

    def _lead_in(self, name: str) -> complex:
        """A reflection starts its program, whose global phase is one gate on a qubit at 0."""
        if self._claims.measures:
            return self._skip_to(name)
        return self._glue.opening(self._text.until(self._parts[name]))

    def _skip_to(self, name: str) -> complex:
        return self._glue.constant(self._text.until(self._parts[name]), f"before `{name}`")

    def _ancillas(self, claim: Filter) -> Ints:
        has_clock = claim.laziness > 0 or bool(self._claims.classes)
        return np.concatenate([self._machine.anc, self._machine.clock[: int(has_clock)]])

    def _class(self, number: int) -> Ints:
        space, members = self._claims.chain.space, self._claims.classes[number]
        return self._machine.sys[sorted(bit for each in members for bit in space.bits_of(each))]

    def _response(self, name: str, number: str, chain: Chain, claim: Filter) -> Response:
        if name in self._responses:
            return self._responses[name]
        parts, anc = self._parts, self._machine.anc
        if self._claims.classes:
            entrance, exit = (np.append(self._class(end), anc) for end in (0, -1))
            step = f"half_step{number}"
            steps = [Step(parts[step], entrance), Step(parts[f"{step}_dg"], exit)]
            if is_inverse := name.endswith("_dg"):
                steps.reverse()
            undone = ("middle", "last_turn") if is_inverse or claim.degree > 1 else ()
            self._encodings.add_halves(number, chain, *undone)
        else:
            whole = parts["lazy_" * (claim.laziness > 0) + f"encoding{number}"]
            steps = [Step(whole, self._ancillas(claim))] * 2
            # Only a reflection has a global phase to account for, and it runs its filter twice.
            self._encodings.add(
                self._basis(number).around(whole), chain, claim.laziness, 2 * claim.degree, number
            )
        self._responses[name] = response_of(self._glue, parts[name], steps, claim)
        return self._responses[name]
