"""Checks a program of any size in parts, by reading its text against each of its steps in turn."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, singledispatchmethod

import numpy as np

from qasmgen.base import progress
from qasmgen.base.arrays import Ints
from qasmgen.ir import gates
from qasmgen.ir import steps as ir
from qasmgen.judge.check.programs.basis import Basis
from qasmgen.judge.check.programs.claims import Claims
from qasmgen.judge.check.programs.constraints import check_constraint
from qasmgen.judge.check.programs.encodings import Encodings
from qasmgen.judge.check.programs.estimation import Estimation
from qasmgen.judge.check.programs.filters import Filters
from qasmgen.judge.check.programs.fourier import check_fourier
from qasmgen.judge.check.programs.glue import Glue
from qasmgen.judge.check.programs.machine import Machine, Mismatch, unit
from qasmgen.judge.check.programs.parts import Cursor, Parts, Unrecognised
from qasmgen.judge.check.programs.prediction import gibbs_chances
from qasmgen.judge.check.programs.rounds import check_rounds, check_stage_rounds
from qasmgen.judge.check.programs.sought import Tests
from qasmgen.judge.check.programs.start import check_state, check_uniform
from qasmgen.judge.check.programs.threshold import check_threshold
from qasmgen.judge.check.programs.turns import check_turns, gates_before_reading
from qasmgen.judge.check.report import Finding
from qasmgen.judge.check.words import undoes
from qasmgen.judge.work import Work
from qasmgen.model.space import FixedOnes, Space
from qasmgen.output.qasm.listing import Listing

_THRESHOLD_SHARE = 0.3
_NO_QUBITS = np.zeros(0, np.int64)


def only_prepares(claims: Claims) -> bool:
    """Whether the whole text is one direct preparation, which needs no cutting into parts."""
    rest = claims.steps[1:]
    return bool(claims.direct and not claims.direct.unturns and rest in ((), (ir.ReadOut(),)))


class Inspection:
    """Each check raises `Mismatch`, `Unrecognised` or `TooLarge` unless it passes."""

    def __init__(
        self,
        listing: Listing,
        machine: Machine,
        claims: Claims,
        work: Work,
        rng: np.random.Generator,
    ) -> None:
        self._listing, self._machine, self._claims = listing, machine, claims
        self._work, self._rng = work, rng
        self._text, self._glue = Cursor(listing.body, "the text"), Glue(machine, rng)
        self._bits = np.append(machine.sys, machine.clock[claims.layout.hidden])
        self.phase = 1 + 0j
        """The global phase by which a unitary program is off, once every finding has come."""
        self.notes: list[str] = []
        """Why a part has no proof."""

    def findings(self) -> Iterator[Finding]:
        claims = self._claims
        if claims.direct and only_prepares(claims):
            table = gates_before_reading(
                self._listing, self._machine.sys, reads=bool(claims.read_width)
            )
            yield replace(self._turns(table, claims.direct), proved=True)
            return
        # None of these uses a random superposition, so one that met every input is a proof.
        for finding in self._of_steps():
            yield replace(finding, proved=finding.exhaustive)
        self.phase *= self._glue.constant(self._text.rest(), "at the end")
        yield from self._encodings.findings(self._work)
        self.notes += list(self._encodings.notes)[:1]
        self.phase = unit(self.phase * self._encodings.phase)

    @cached_property
    def _parts(self) -> Parts:
        count = sum(self._claims.manifest.gates.values())
        return Parts(self._listing, self._claims.outline.parts, count)

    @cached_property
    def _encodings(self) -> Encodings:
        return Encodings(self._parts, self._glue, self._claims, self._rng)

    @cached_property
    def _filters(self) -> Filters:
        return Filters(self._text, self._parts, self._claims, self._glue, self._encodings)

    @cached_property
    def _tests(self) -> Tests:
        return Tests(self._text, self._parts, self._claims, self._glue)

    def _of_steps(self) -> Iterator[Finding]:
        claims = self._claims
        with progress.task("Checking steps", len(claims.steps)) as advance:
            for step in claims.steps:
                yield from self._read(step)
                advance(1)
        amplified = [step for step in claims.steps if isinstance(step, ir.Amplify) and step.rounds]
        if between := [step for step in amplified if isinstance(step.target, ir.GibbsState)]:
            yield check_stage_rounds(between, claims.outline)
        yield from (check_rounds(s, claims.outline) for s in amplified if s not in between)
        yield from self._filters.findings()
        if read := claims.read_width:
            fail = self._filters.fail_bits
            detail = f"all {fail:,} bits of `fail` and {read:,} of `out` are in place"
            yield Finding("measurements", "passed", detail, fail + read, True)

    @singledispatchmethod
    def _read(self, step: ir.Step) -> Iterator[Finding]:
        detail = f"a step of the kind {type(step).__name__} cannot be checked inside a program"
        yield Finding("parts", "inconclusive", detail)

    @_read.register
    def _uniform(self, _step: ir.PrepareUniform) -> Iterator[Finding]:
        yield from self._spread(self._machine.sys, self._claims.chain.space)

    @_read.register
    def _stationary(self, _step: ir.PrepareStationary) -> Iterator[Finding]:
        part, wanted = self._parts["stationary"], np.sqrt(gibbs_chances(self._claims.chain))
        self._glue.opening(self._text.until(part))
        check_state(self._machine, part, self._machine.sys, wanted)
        detail = "every amplitude of |π⟩ is prepared"
        yield Finding("start", "passed", detail, 1, True, tolerance=self._machine.tolerance)

    @_read.register
    def _direct(self, step: ir.PrepareDirect) -> Iterator[Finding]:
        prepare, clearing = self._parts["prepare"], self._parts["clear_sums"]
        self._glue.opening(self._text.until(prepare))
        self._glue.constant(self._text.until(clearing), "before `clear_sums`")
        check_turns(self._machine, gates.inverse(clearing.table), step.unturns, self._bits)
        yield self._turns(prepare.table, step)

    @_read.register
    def _project(self, step: ir.Project) -> Iterator[Finding]:
        self._filters.projection(step.filter)
        yield from ()

    @_read.register
    def _amplify(self, step: ir.Amplify) -> Iterator[Finding]:
        for number, (on_others, on_source) in enumerate(step.rounds, 1):
            place, phases = f"in round {number:,}", [(step.source, on_source)]
            if isinstance(step.target, ir.GibbsState):
                place += f" before `filter{step.target.filter.stage}`"
                phases.insert(0, (step.target, -on_others))
            else:
                self._tests.read_phase(on_others, place)
            for axis, angle in phases:
                self._phase_on(self._text, axis, angle, place, _NO_QUBITS)
                if step.measures and isinstance(axis, ir.GibbsState):
                    self._filters.fail(self._filters.ancillas(axis.filter))
        yield from ()

    @_read.register
    def _reflect(self, step: ir.Reflect) -> Iterator[Finding]:
        if step.controlled:
            self.phase *= self._filters.controlled_reflection(
                step.filter, int(self._machine.clock[0])
            )
        else:
            place = "that makes I − 2|π⟩⟨π|"
            self.phase *= -self._filters.phase_on_gibbs(self._text, step.filter, math.pi, place)
        yield from ()

    @_read.register
    def _estimate_mean(self, step: ir.EstimateMean) -> Iterator[Finding]:
        estimation = Estimation(step, self._parts, self._claims, self._glue)
        yield from estimation.findings(
            self._text,
            lambda text, also: self._phase_on(text, step.source, math.pi, "of a round", also),
        )
        self._read_out(estimation.reading)

    @_read.register
    def _estimate_phase(self, _step: ir.EstimatePhase) -> Iterator[Finding]:
        text, glue, clock, anc = self._text, self._glue, self._machine.clock, self._machine.anc
        yield from self._spread(clock, Space.of_bits(range(len(clock))))
        plain, controlled = self._parts["encoding"], self._parts["controlled_encoding"]
        basis = Basis.of(self._parts, "", self._machine)
        self.phase *= basis.phase * glue.constant(text.until(basis.forth), "before the first step")
        first = text.until(controlled)
        self.phase *= glue.controlled_reflection(first, anc, int(clock[-1]), 1, "of the first step")
        for place in reversed(range(len(clock) - 1)):
            step, times = self._parts[f"step_on_clock{place}"], 1 << len(clock) - 1 - place
            text.repeats(step, times)
            inside, where = step.cursor(), f"in `{step.name}`"
            phase = glue.controlled_reflection(
                inside.until(plain), anc, int(clock[place]), -1, where
            )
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
        finding, phase = check_fourier(self._machine, fourier.table, clock)
        self.phase *= phase
        yield finding

    @_read.register
    def _postselect(self, _step: ir.Postselect) -> Iterator[Finding]:
        flag = self._tests.read_flag()
        self._filters.fail(self._machine.clock[:1])
        work = self._work.share(_THRESHOLD_SHARE)
        yield check_threshold(self._machine, self._claims, flag, work, self._rng, self.notes)

    @_read.register
    def _read_sys(self, _step: ir.ReadOut) -> Iterator[Finding]:
        self._read_out(self._machine.sys)
        yield from ()

    def _read_out(self, qubits: Ints) -> None:
        self._glue.constant(self._text.gates(), "before `out` is written")
        self._text.measurements(qubits, "out", 0)

    def _turns(self, table: gates.Table, step: ir.PrepareDirect) -> Finding:
        distance = check_turns(self._machine, table, step.turns, self._bits)
        detail = f"each of {len(step.turns):,} qubits is turned as its conditional table says"
        return Finding("start", "passed", detail, 1, True, distance, self._machine.tolerance)

    def _phase_on(
        self,
        text: Cursor,
        axis: ir.GibbsState | ir.StartState,
        angle: float,
        place: str,
        also: Ints,
    ) -> None:
        """Reads a phase on a state, where the qubits `also` are 0 too."""
        if isinstance(axis, ir.GibbsState):
            self._filters.phase_on_gibbs(text, axis.filter, angle, place, also)
            return
        parts = self._parts
        for name in ("clear_sums", "prepare"):
            if not undoes(parts[f"{name}_dg"].table, parts[name].table):
                raise Unrecognised(f"`{name}_dg` does not undo `{name}` gate by gate")
            self._glue.constant(text.until(parts[f"{name}_dg"]), f"before `{name}_dg`")
        between = text.until(parts["prepare"]) if len(parts["prepare"].table) else text.gates()
        on, off = self._glue.zero_phase(between, np.append(self._bits, also), place)
        self._glue.constant(text.until(parts["clear_sums"]), "before `clear_sums`")
        if not abs(on - off * np.exp(1j * angle)) <= self._machine.tolerance:
            raise Mismatch(
                f"{place}, the start should turn by {angle:.10g}, and turns by "
                f"{np.angle(on / off):.10g}"
            )

    def _spread(self, register: Ints, space: Space) -> Iterator[Finding]:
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
