"""Checks a program of any size in parts. This is where each of the four says what it is made of."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qasmgen.base import progress
from qasmgen.base.arrays import Ints
from qasmgen.judge.check.programs.basis import Basis
from qasmgen.judge.check.programs.claims import Claims
from qasmgen.judge.check.programs.constraints import check_constraint
from qasmgen.judge.check.programs.encodings import Encodings
from qasmgen.judge.check.programs.filters import Filters
from qasmgen.judge.check.programs.fourier import check_fourier
from qasmgen.judge.check.programs.glue import Glue
from qasmgen.judge.check.programs.machine import Machine, unit
from qasmgen.judge.check.programs.parts import Cursor, Parts
from qasmgen.judge.check.programs.polynomial import Filter
from qasmgen.judge.check.programs.prediction import gibbs_chances
from qasmgen.judge.check.programs.rounds import check_rounds, check_stage_rounds
from qasmgen.judge.check.programs.sought import Tests
from qasmgen.judge.check.programs.start import check_amplitudes, check_uniform
from qasmgen.judge.check.programs.threshold import check_threshold
from qasmgen.judge.check.report import Finding
from qasmgen.model.space import FixedOnes, Space
from qasmgen.output.qasm.listing import Listing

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
        self._encodings = Encodings(self._parts, self._glue, claims, rng)
        self._filters = Filters(self._text, self._parts, claims, self._glue, self._encodings)
        self.phase = 1 + 0j
        """The global phase by which a unitary program is off, once every finding has come."""

    def findings(self) -> Iterator[Finding]:
        by_emit = {"phase": self._estimation, "reflect": self._reflection}
        # None of these uses a random superposition, so one that met every input is a proof.
        for finding in by_emit.get(self._claims.emit, self._sampling)():
            yield replace(finding, proved=finding.exhaustive)
        self.phase *= self._glue.constant(self._text.rest(), "at the end")
        yield from self._encodings.findings(self._seconds)
        self.phase = unit(self.phase * self._encodings.phase)

    @property
    def notes(self) -> tuple[str, ...]:
        """Why an encoding has no proof."""
        return tuple(self._encodings.notes)[:1]

    def _estimation(self) -> Iterator[Finding]:
        text, glue, clock = self._text, self._glue, self._machine.clock
        yield from self._start(clock, Space.of_bits(range(len(clock))))
        plain, controlled = self._parts["encoding"], self._parts["controlled_encoding"]
        basis = Basis.of(self._parts, "", self._machine)
        self.phase *= basis.phase * glue.constant(text.until(basis.forth), "before the first step")
        first = text.until(controlled)
        self.phase *= glue.controlled_reflection(first, int(clock[-1]), 1, "of the first step")
        for place in reversed(range(len(clock) - 1)):
            step, times = self._parts[f"step_on_clock{place}"], 1 << len(clock) - 1 - place
            text.repeats(step, times)
            inside, where = step.cursor(), f"in `{step.name}`"
            phase = glue.controlled_reflection(inside.until(plain), int(clock[place]), -1, where)
            self.phase *= unit(phase * glue.constant(inside.rest(), where)) ** times
        steps = (1 << len(clock)) - 1
        self.phase *= glue.constant(text.until(basis.back), "after the last step")
        self._encodings.add_pair(
            basis.around(controlled), basis.around(plain), self._claims.chain, steps - 1
        )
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
        claims, place = self._claims, "that makes I − 2|π⟩⟨π|"
        assert claims.reflection
        phase = self._filters.phase_on_gibbs(
            "filter", "", claims.chain, claims.reflection, math.pi, place
        )
        self.phase *= -phase
        yield from self._filters.findings()

    def _sampling(self) -> Iterator[Finding]:
        claims, text, sys, filters = self._claims, self._text, self._machine.sys, self._filters
        yield from self._start(sys, claims.chain.space) if claims.stages else self._stationary()
        with progress.task("Checking filters", len(claims.stages)) as advance:
            for number, stage in enumerate(claims.stages, 1):
                if number > 1:
                    self._amplification(number)
                filters.projection(number, stage.chain, stage.filter)
                advance(1)
        if len(claims.stage_rounds):
            yield check_stage_rounds(claims)
        if claims.reflection:
            yield from self._search(claims.reflection)
        self._glue.constant(text.gates(), "before `sys` is measured")
        text.measurements(sys, "out", 0)
        yield from filters.findings()
        detail = f"all {filters.fail_bits:,} bits of `fail` and {len(sys):,} of `out` are in place"
        yield Finding("measurements", "passed", detail, filters.fail_bits + len(sys), True)

    def _amplification(self, number: int) -> None:
        """From the |π⟩ of the stage before this one to its own."""
        for on_others, on_earlier in self._claims.stage_rounds:
            for which, angle in ((number, -on_others), (number - 1, on_earlier)):
                stage, place = self._claims.stages[which - 1], f"before `filter{number}`"
                assert stage.phase_filter
                self._filters.measured_phase(
                    f"phase_filter{which}",
                    str(which),
                    stage.chain,
                    stage.phase_filter,
                    angle,
                    place,
                )

    def _search(self, claim: Filter) -> Iterator[Finding]:
        claims, tests = self._claims, Tests(self._text, self._parts, self._claims, self._glue)
        last = str(len(claims.stages) or 1)
        for number, (on_others, on_gibbs) in enumerate(claims.rounds, 1):
            place = f"in round {number:,}"
            tests.read_phase(on_others, place)
            self._filters.measured_phase("filter", last, claims.chain, claim, on_gibbs, place)
        flag = tests.read_flag()
        self._filters.fail(self._machine.clock[:1])
        if len(claims.rounds):
            yield check_rounds(claims)
        seconds = _THRESHOLD_SHARE * self._seconds
        yield check_threshold(self._machine, claims, flag, seconds, self._rng)

    def _start(self, register: Ints, space: Space) -> Iterator[Finding]:
        machine, uniform = self._machine, self._parts["uniform"]
        self.phase *= self._glue.opening(self._text.until(uniform))
        self.phase *= check_uniform(machine, uniform.table, register, space)
        detail = "the uniform state is prepared, variable by variable"
        yield Finding("start", "passed", detail, 1, True, tolerance=machine.tolerance)
        for number, constraint in enumerate(space.constraints, 1):
            part = self._parts[
                ("choose" if isinstance(constraint, FixedOnes) else "shuffle") + str(number)
            ]
            self._glue.opening(self._text.until(part))
            yield check_constraint(machine, part, space, constraint, self._rng)

    def _stationary(self) -> Iterator[Finding]:
        part, wanted = self._parts["stationary"], np.sqrt(gibbs_chances(self._claims.chain))
        self._glue.opening(self._text.until(part))
        check_amplitudes(self._machine, part, 0, wanted)
        detail = "every amplitude of |π⟩ is prepared"
        yield Finding("start", "passed", detail, 1, True, tolerance=self._machine.tolerance)
