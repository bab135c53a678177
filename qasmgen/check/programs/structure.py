"""Checks a program of any size in parts. This is where each of the four says what it is made of."""

import math
from collections.abc import Iterator

import numpy as np

from qasmgen import progress
from qasmgen.arrays import Ints
from qasmgen.chains.chain import Chain
from qasmgen.chains.space import Space
from qasmgen.check.programs.claims import Claims, Filter
from qasmgen.check.programs.encodings import Encodings
from qasmgen.check.programs.filters import Response, response_of
from qasmgen.check.programs.glue import Glue
from qasmgen.check.programs.machine import Machine, Mismatch, unit
from qasmgen.check.programs.parts import Cursor, Parts
from qasmgen.check.programs.threshold import check_threshold
from qasmgen.check.programs.transforms import check_fourier, check_uniform
from qasmgen.check.report import Finding
from qasmgen.qasm.listing import Listing

_THRESHOLD_SHARE = 0.1


class Inspection:
    """Each check raises `Mismatch`, `Unrecognised` or `TooLarge` unless it passes."""

    def __init__(
        self,
        listing: Listing,
        machine: Machine,
        claims: Claims,
        seconds: float,
        rng: np.random.Generator,
    ) -> None:
        self._machine, self._claims, self._seconds, self._rng = machine, claims, seconds, rng
        self._parts = Parts(listing, claims.parts, sum(claims.manifest.gates.values()))
        self._text = Cursor(listing.body, "the text")
        self._glue = Glue(machine, rng)
        self._encodings = Encodings(machine, claims.manifest, rng)
        self._responses: list[Response] = []
        self._fail_bits = 0
        self.phase = 1 + 0j
        """The global phase by which a unitary program is off, once every finding has come."""

    def findings(self) -> Iterator[Finding]:
        by_emit = {"phase": self._estimation, "reflect": self._reflection}
        yield from by_emit.get(self._claims.emit, self._sampling)()
        self.phase *= self._glue.constant(self._text.rest(), "at the end")
        yield from self._encodings.findings(self._seconds)
        self.phase = unit(self.phase * self._encodings.phase)

    def _estimation(self) -> Iterator[Finding]:
        text, glue, clock = self._text, self._glue, self._machine.clock
        yield self._start(clock, Space.of_bits(range(len(clock))))
        plain, controlled = self._parts["encoding"], self._parts["controlled_encoding"]
        first = text.until(controlled)
        self.phase *= glue.controlled_reflection(first, int(clock[-1]), 1, "of the first step")
        for place in reversed(range(len(clock) - 1)):
            step, times = self._parts[f"step_on_clock{place}"], 1 << len(clock) - 1 - place
            text.repeats(step, times)
            inside, where = step.cursor(), f"in `{step.name}`"
            phase = glue.controlled_reflection(inside.until(plain), int(clock[place]), -1, where)
            self.phase *= unit(phase * glue.constant(inside.rest(), where)) ** times
        steps = (1 << len(clock)) - 1
        self._encodings.add_pair(controlled, plain, self._claims.chain, steps - 1)
        inputs, is_exhaustive = glue.coverage()
        detail = (
            f"all {steps:,} are in order, and the reflection under each control is right {inputs}"
        )
        yield Finding("steps", "passed", detail, len(clock), is_exhaustive)
        fourier = self._parts["inverse_fourier"]
        self.phase *= glue.constant(text.until(fourier), "after the last step")
        finding, phase = check_fourier(self._machine, fourier.table, self._rng)
        self.phase *= phase
        yield finding

    def _reflection(self) -> Iterator[Finding]:
        claims, sieve = self._claims, self._parts["filter"]
        assert claims.reflection
        ancillas = self._ancillas(claims.reflection)
        self.phase *= self._glue.opening(self._text.until(sieve))
        response = self._response("filter", "encoding", claims.chain, claims.reflection, uses=2)
        between = self._glue.zero_phase(self._text.until(sieve), ancillas, "between the filters")
        self.phase *= -response.check_twice(between, math.pi, "I − 2|π⟩⟨π| as the text makes it")
        yield self._filters_finding()

    def _sampling(self) -> Iterator[Finding]:
        claims, text, sys = self._claims, self._text, self._machine.sys
        yield self._start(sys, claims.chain.space)
        with progress.task("Checking filters", len(claims.stages)) as advance:
            for number, stage in enumerate(claims.stages, 1):
                name = f"filter{number}"
                self._glue.constant(text.until(self._parts[name]), f"before `{name}`")
                self._response(name, f"encoding{number}", stage.chain, stage.filter).check_alone()
                self._fail(self._ancillas(stage.filter))
                advance(1)
        if claims.reflection:
            yield from self._search(claims.reflection)
        self._glue.constant(text.gates(), "before `sys` is measured")
        text.measurements(sys, "out", 0)
        yield self._filters_finding()
        detail = f"all {self._fail_bits:,} bits of `fail` and {len(sys):,} of `out` are in place"
        yield Finding("measurements", "passed", detail, self._fail_bits + len(sys), True)

    def _search(self, claim: Filter) -> Iterator[Finding]:
        claims, text, glue, flag = self._claims, self._text, self._glue, self._machine.clock[:1]
        check, sieve = self._parts["flag_high_energy"], self._parts["filter"]
        if len(claims.rounds):
            response = self._response(
                "filter", f"encoding{len(claims.stages)}", claims.chain, claim
            )
        for number, (on_unsought, on_gibbs) in enumerate(claims.rounds, 1):
            place = f"in round {number:,}"
            glue.constant(text.until(check), place)
            sought, unsought = glue.zero_phase(text.until(check), flag, place)
            if not abs(unsought - sought * np.exp(1j * on_unsought)) <= self._machine.tolerance:
                raise Mismatch(
                    f"{place}, the states not sought should turn by {on_unsought:.10g}, "
                    f"and turn by {np.angle(unsought / sought):.10g}"
                )
            glue.constant(text.until(sieve), place)
            between = glue.zero_phase(text.until(sieve), self._ancillas(claim), place)
            response.check_twice(between, on_gibbs, f"the phase on |π⟩ {place}")
            self._fail(self._ancillas(claim))
        glue.constant(text.until(check), "after the last round")
        self._fail(flag)
        if len(claims.rounds):
            yield _amplification(claims)
        seconds = _THRESHOLD_SHARE * self._seconds
        yield check_threshold(self._machine, claims, check.table, seconds, self._rng)

    def _start(self, register: Ints, space: Space) -> Finding:
        uniform = self._parts["uniform"]
        self.phase *= self._glue.opening(self._text.until(uniform))
        finding, phase = check_uniform(self._machine, uniform.table, register, space)
        self.phase *= phase
        return finding

    def _ancillas(self, claim: Filter) -> Ints:
        return np.concatenate([self._machine.anc, self._machine.clock[: int(claim.laziness > 0)]])

    def _response(
        self, name: str, encoding: str, chain: Chain, claim: Filter, uses: int = 1
    ) -> Response:
        step = self._parts[f"lazy_{encoding}" if claim.laziness else encoding]
        self._encodings.add(step, chain, claim.laziness, uses * claim.degree)
        part, ancillas = self._parts[name], self._ancillas(claim)
        self._responses.append(response_of(self._machine, self._glue, part, step, ancillas, claim))
        return self._responses[-1]

    def _fail(self, qubits: Ints) -> None:
        if len(qubits):
            self._glue.constant(self._text.gates(), f"before fail[{self._fail_bits}] is measured")
        self._text.measurements(qubits, "fail", self._fail_bits)
        self._fail_bits += len(qubits)

    def _filters_finding(self) -> Finding:
        inputs, is_exhaustive = self._glue.coverage()
        count, points = len(self._responses), min(len(r.eigenvalues) for r in self._responses)
        are_fixed = all(response.is_exhaustive for response in self._responses)
        where = "at every eigenvalue" if are_fixed else f"at {points:,} eigenvalues or more"
        which = "the filter makes" if count == 1 else f"each of {count:,} filters makes"
        detail = f"{which} its polynomial {where}; each phase between steps was simulated {inputs}"
        return Finding("filters", "passed", detail, count, is_exhaustive and are_fixed)


def _amplification(claims: Claims) -> Finding:
    """The rounds in the plane of |π⟩'s two parts, as perfect filters would leave them."""
    gibbs = np.sqrt([claims.overlap, 1 - claims.overlap])
    state = gibbs.astype(np.complex128)
    for on_unsought, on_gibbs in claims.rounds:
        state[1] *= np.exp(1j * on_unsought)
        state += (np.exp(1j * on_gibbs) - 1) * (gibbs @ state) * gibbs
    reached = float(abs(state[0]) ** 2)
    detail = (
        f"{len(claims.rounds):,} in all take the probability of the states sought "
        f"from {claims.overlap:.3g} to {reached:.3g}"
    )
    if reached < claims.success:
        raise Mismatch(f"of the rounds, {detail}, but {claims.success:.3g} was promised")
    return Finding("rounds", "passed", detail, len(claims.rounds), True)
