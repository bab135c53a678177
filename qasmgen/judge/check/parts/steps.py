"""Reads a text against each of its program's steps in turn."""

from functools import cache, cached_property, partial, singledispatchmethod

import numpy as np

from qasmgen.base import progress
from qasmgen.base.arrays import Ints
from qasmgen.ir import gates
from qasmgen.ir import steps as ir
from qasmgen.ir.signals import as_run
from qasmgen.judge.check import wording
from qasmgen.judge.check.contracts import permutation
from qasmgen.judge.check.contracts.fit import GateFit
from qasmgen.judge.check.contracts.preparation import constraints, rotations, states
from qasmgen.judge.check.parts.encodings import Encodings
from qasmgen.judge.check.parts.estimation import Estimation, fourier_part
from qasmgen.judge.check.parts.filters import Filters
from qasmgen.judge.check.parts.inspection import CheckedPart, Inspection, Reader, blaming
from qasmgen.judge.check.parts.search import Tests
from qasmgen.judge.check.programs.machine import Unrecognised
from qasmgen.judge.check.programs.prediction import gibbs_chances
from qasmgen.judge.check.programs.rounds import check_rounds, check_stage_rounds
from qasmgen.model.chain import SystematicScan
from qasmgen.model.space import Space

_NO_QUBITS = np.zeros(0, np.int64)


def read_program(inspection: Inspection) -> GateFit:
    """Checks the text against its steps, and gives its fit. The findings go to `inspection`."""
    claims = inspection.claims
    if not (claims.direct and claims.only_prepares):
        return _Steps(inspection).read()
    # A lone preparation needs no cutting, so its gates may come in any order that works.
    sys, reads = inspection.machine.sys, bool(claims.read_width)
    table = rotations.gates_before_reading(inspection.listing, sys, reads=reads)
    return _direct_fit(inspection, claims.direct, table)


def _direct_fit(inspection: Inspection, step: ir.PrepareDirect, table: gates.Table) -> GateFit:
    is_measured = inspection.claims.only_prepares and bool(inspection.claims.read_width)
    with blaming("start"):
        fit = rotations.check_turns(inspection.clean, table, step.turns, is_measured=is_measured)
    detail = f"{wording.each(len(step.turns), 'qubit')} is rotated as its conditional table says"
    inspection.passed("start", detail, len(step.turns), fit)
    return fit


class _Steps:
    def __init__(self, inspection: Inspection) -> None:
        self._inspection, self._claims = inspection, inspection.claims
        self._machine, self._encodings = inspection.machine, Encodings(inspection)
        self._text = Reader(inspection, inspection.listing.body, "the text")
        self._filters, self._adjoint = (
            Filters(inspection, self._encodings),
            cache(inspection.adjoint),
        )
        self._start: list[CheckedPart] = []
        self._turned = _NO_QUBITS

    def read(self) -> GateFit:
        claims, inspection, text = self._claims, self._inspection, self._text
        self._read_carriers()
        with progress.task("Checking steps", len(claims.steps)) as advance:
            for step in claims.steps:
                self._read(step)
                advance(1)
        if claims.read_width:
            # Gates after the last measurement change no outcome.
            text.rest()
        text.finish()
        amplified = [step for step in claims.steps if isinstance(step, ir.Amplify)]
        if between := [step for step in amplified if isinstance(step.target, ir.GibbsState)]:
            inspection.findings.append(check_stage_rounds(between, claims.outline))
        inspection.findings += [
            check_rounds(s, claims.outline) for s in amplified if s.rounds and s not in between
        ]
        self._filters.conclude()
        if read := claims.read_width:
            fail = self._filters.fail_bits
            registers = "`out` and `fail`" if fail else "`out`"
            detail = f"each bit of {registers} is measured from the right qubit at the right time"
            inspection.passed("measurements", detail, fail + read)
        return text.fit + self._encodings.conclude()

    def _read_carriers(self) -> None:
        """Reads any gates before the first part. They may only add a global phase."""
        machine, claims = self._machine, self._claims
        zeros = np.concatenate([machine.anc, machine.clock[len(machine.control) :]])
        if claims.starts_from_zero:
            zeros = np.append(zeros, machine.sys)
        elif isinstance(claims.steps[0], ir.Encode | ir.Walk):
            zeros = _NO_QUBITS
        self._text.between(self._text.lead(), permutation.identity(zeros), "at the start")

    @cached_property
    def _tests(self) -> Tests:
        return Tests(self._inspection, self._text)

    @singledispatchmethod
    def _read(self, step: ir.Step) -> None:
        raise Unrecognised(f"a step of the kind {type(step).__name__} cannot be checked in parts")

    @_read.register
    def _encode(self, _step: ir.Encode) -> None:
        controls = tuple(self._machine.control.tolist())
        self._text.read(*self._encodings.scan(self._claims.chain).formula(controls).whole)

    @_read.register
    def _walk(self, step: ir.Walk) -> None:
        if not step.steps:
            return
        inspection, text = self._inspection, self._text
        scan, controls = self._encodings.scan(self._claims.chain), tuple(self._machine.control)
        prefix, claim = (
            "controlled_" * len(controls),
            permutation.reflection(self._machine.anc, controls),
        )
        with blaming("tests"):
            reflect = inspection.permutation(f"{prefix}reflect", claim)
        if isinstance(scan.chain.proposal, SystematicScan) and len(scan.classes) > 1:
            formula = scan.formula(controls)
            text.read(reflect, *formula.opening, *formula.middle)
            if step.steps > 1:
                again = inspection.sequence(f"{prefix}step", scan.bounce(controls) + formula.middle)
                text.repeat(again, step.steps - 1)
            text.read(*formula.closing)
            return
        # With the control at 0, an even number of plain encodings do nothing, as U² = I.
        if is_odd := step.steps % 2 * len(controls):
            whole = scan.formula(controls).whole
            text.read(reflect, inspection.sequence("controlled_encoding", whole))
        if step.steps > is_odd:
            plain = inspection.sequence("encoding", scan.formula(()).whole)
            text.repeat(inspection.sequence("step", [reflect, plain]), step.steps - is_odd)

    @_read.register
    def _uniform(self, _step: ir.PrepareUniform) -> None:
        self._spread(self._machine.sys, self._claims.chain.space)

    @_read.register
    def _stationary(self, _step: ir.PrepareStationary) -> None:
        machine, wanted = self._machine, np.sqrt(gibbs_chances(self._claims.chain))
        start = self._inspection.checked(
            "stationary",
            lambda t: states.check_state(machine, t, machine.sys, wanted, "stationary"),
        )
        self._text.read(start)
        self._inspection.passed("start", "every amplitude of |π⟩ is prepared", 1, start.fit)

    @_read.register
    def _direct(self, step: ir.PrepareDirect) -> None:
        def clears(table: gates.Table) -> GateFit:
            return rotations.check_turns(inspection.clean, gates.inverse(table), step.unturns)

        inspection, claims = self._inspection, self._claims
        step = as_run(step, claims.steps, claims.chain, claims.manifest.observable)
        self._turned = self._machine.turned[sorted(turn.bit for turn in step.turns)]
        self._start = [
            inspection.checked("start", partial(_direct_fit, inspection, step)),
            inspection.checked("clear_sums", clears),
        ]
        self._text.read(*self._start)

    @_read.register
    def _project(self, step: ir.Project) -> None:
        self._filters.projection(self._text, step.filter)

    @_read.register
    def _amplify(self, step: ir.Amplify) -> None:
        for number, (on_others, on_source) in enumerate(step.rounds, 1):
            place, phases = f"in round {number:,}", [(step.source, on_source)]
            if isinstance(step.target, ir.GibbsState):
                place += f" before `filter{step.target.filter.stage}`"
                phases.insert(0, (step.target, -on_others))
            else:
                self._tests.read_phase(on_others, place)
            for axis, angle in phases:
                self._phase_on(axis, angle, place, self._text, _NO_QUBITS)
                if step.measures and isinstance(axis, ir.GibbsState):
                    self._filters.fail(self._text, self._filters.ancillas(axis.filter))

    @_read.register
    def _reflect(self, step: ir.Reflect) -> None:
        self._filters.reflection(self._text, step.filter, self._machine.control)

    @_read.register
    def _estimate_mean(self, step: ir.EstimateMean) -> None:
        reflection = partial(self._phase_on, step.source, np.pi, "of a round")
        Estimation(self._inspection, step).read(self._text, reflection)

    @_read.register
    def _estimate_phase(self, step: ir.EstimatePhase) -> None:
        inspection, text = self._inspection, self._text
        clock = self._machine.clock[self._claims.layout.reading]
        (*others, first), anc = clock.tolist(), self._machine.anc
        self._spread(clock, Space.of_bits(range(step.bits)))
        basis, undoing = self._encodings.basis(self._claims.chain, "")
        controlled, plain = self._encodings.pair(first, step.walk_steps - 1)
        text.read(basis)
        claim = permutation.reflection(anc, [first])
        text.between(text.before(controlled), claim, "of the first step")
        for place, control in reversed(list(enumerate(others))):
            inside = inspection.inside(part := inspection.parts[f"step_on_clock{place}"])
            claim = permutation.reflection(anc, [control], negates_zero=True)
            inside.between(inside.before(plain), claim, f"in `{part.name}`")
            text.repeat(CheckedPart(part, inside.finish()), 1 << len(others) - place)
        detail = f"{wording.each(step.walk_steps, 'step')} of the walk is under the right control"
        inspection.passed("steps", detail, step.bits)
        text.read(undoing, fourier_part(inspection, clock))

    @_read.register
    def _postselect(self, _step: ir.Postselect) -> None:
        self._tests.read_flag()
        self._filters.fail(self._text, self._machine.clock[:1])

    @_read.register
    def _read_out(self, _step: ir.ReadOut) -> None:
        self._text.measure(self._machine.sys, "out")

    def _phase_on(
        self,
        axis: ir.GibbsState | ir.StartState,
        angle: float,
        place: str,
        text: Reader,
        also: Ints,
    ) -> None:
        """Reads a phase on a state, which applies only where the qubits `also` are 0 too."""
        if isinstance(axis, ir.GibbsState):
            self._filters.phase_on_gibbs(text, axis.filter, angle, place, also)
            return
        if not self._start:
            raise Unrecognised("the program reflects about a start that is not direct")
        text.read(*map(self._adjoint, self._start[::-1]))
        between = text.before(*self._start) if self._start[0].part.size else text.gates()
        claim = permutation.phase_on_zero(np.append(self._turned, also))
        text.between(between, claim, place, angle)

    def _spread(self, register: Ints, space: Space) -> None:
        """Reads the uniform state over a space."""
        inspection, machine = self._inspection, self._machine
        digits = [
            (tuple(register[list(space.bits_of(variable))].tolist()), count)
            for variable, count in enumerate(space.digit_counts)
        ]
        uniform = inspection.checked(
            "uniform", lambda table: states.check_product(machine, table, digits, "uniform")
        )
        self._text.read(uniform)
        inspection.passed("start", "the uniform state is prepared", len(digits), uniform.fit)
        for number, constraint in enumerate(space.constraints, 1):
            part = inspection.parts[f"{constraint.drawing}{number}"]
            with blaming("constraint", part.name):
                fit = constraints.check_drawing(machine, part.table, space, constraint)
            self._text.read(CheckedPart(part, fit))
            detail = f"`{part.name}` gives each ordering of {constraint.text} the same amplitude"
            inspection.passed("constraint", detail, 1, fit)
