"""Builds the circuit of each kind of step. Pricing runs the same code without the filters."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, singledispatch

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.construct.blocks.block import Block
from qasmgen.construct.circuits.reflection import reflect_about_zero
from qasmgen.construct.direct.circuits import turns_circuit
from qasmgen.construct.programs import estimation, phase_estimation, uniform
from qasmgen.construct.programs.filter import FilterDesign
from qasmgen.construct.programs.half_steps import HalfParts, Steps
from qasmgen.construct.programs.sought import SoughtTest, sought_test, work_to_test
from qasmgen.construct.programs.steps import Conjugation, WholeParts
from qasmgen.construct.programs.wires import FailBits, Wires
from qasmgen.construct.programs.zero_phase import zero_phase
from qasmgen.ir import steps as ir
from qasmgen.ir.nodes import Adjoint, Controlled, Measure, Named, Node, Prepare, Repeat, seq
from qasmgen.ir.signals import as_run
from qasmgen.model import matrices
from qasmgen.model.chain import Chain
from qasmgen.model.energy import Energy
from qasmgen.model.formula import Formula


@dataclass(eq=False)
class Site:
    """The state that the steps of one program share while it is built: each part is made once."""

    model: Chain | Formula
    observable: Energy | None
    steps: Sequence[ir.Step]
    kind: Steps
    blocks: Sequence[Block]
    wires: Wires
    skips_filters: bool
    """Whether the filters and all measurements are left out, because they are counted apart."""
    start: Node = field(default_factory=seq)
    """The circuit of the last direct preparation."""
    turned: Ints = field(default_factory=lambda: np.arange(0))
    """The qubits that the last direct preparation turns."""
    _fail: FailBits = field(default_factory=FailBits)
    _stages: dict[int, WholeParts | HalfParts] = field(default_factory=dict)
    _conjugations: dict[ir.Filter, Conjugation] = field(default_factory=dict)
    _tests: dict[ir.StateSet, SoughtTest] = field(default_factory=dict)

    @property
    def chain(self) -> Chain:
        assert not isinstance(self.model, Formula)
        return self.model

    @cached_property
    def layout(self) -> ir.ClockLayout:
        return ir.clock_layout(self.steps)

    @cached_property
    def bits(self) -> Ints:
        """The qubits that a direct preparation turns: `sys`, and then its running sums."""
        return np.concatenate([self.wires.sys, self.wires.clock[self.layout.hidden]])

    def fail(self, qubits: Ints) -> Node:
        return seq() if self.skips_filters else self._fail.measure(qubits)

    def read(self, qubits: Ints) -> Node:
        return seq() if self.skips_filters else Measure(qubits, "out")

    def projection(self, sieve: ir.Filter) -> Node:
        if self.skips_filters:
            return seq()
        return self._stage(sieve).projection(FilterDesign.of(sieve), sieve.part, self._fail)

    def conjugation(self, axis: ir.GibbsState | ir.StartState) -> Conjugation:
        """The gates between which a phase on all zeros is a phase on that state."""
        nothing = self.bits[:0]
        if isinstance(axis, ir.StartState):
            return Conjugation(Adjoint(self.start), self.turned, self.start, nothing)
        if self.skips_filters:
            return Conjugation(seq(), nothing, seq(), nothing)
        if (sieve := axis.filter) not in self._conjugations:
            self._conjugations[sieve] = self._stage(sieve).conjugation(
                FilterDesign.of(sieve), sieve.part
            )
        return self._conjugations[sieve]

    def tests(self, states: ir.StateSet) -> SoughtTest:
        if states not in self._tests:
            self._tests[states] = sought_test(states, self.chain, self.wires)
        return self._tests[states]

    @cached_property
    def _filter_wires(self) -> Wires:
        is_plain = self.layout.flag == slice(0, len(self.wires.clock))
        return (
            self.wires
            if is_plain
            else replace(self.wires, clock=self.wires.clock[self.layout.flag])
        )

    def _stage(self, sieve: ir.Filter) -> WholeParts | HalfParts:
        if sieve.stage not in self._stages:
            block = self.blocks[max(sieve.stage - 1, 0)]
            self._stages[sieve.stage] = self.kind.parts(block, self._filter_wires, sieve.suffix)
        return self._stages[sieve.stage]


@singledispatch
def circuit_of(step: ir.Step, site: Site) -> Node:
    raise TypeError(f"no circuit is registered for {type(step).__name__}")


def work_of(step: ir.Step, model: Chain | Formula) -> int:
    """The fewest work qubits that a step needs outside its filters."""
    if isinstance(model, Formula):
        return 0
    if isinstance(step, ir.PrepareUniform):
        return uniform.least_work(model.space)
    return work_to_test(step.states, model) if isinstance(step, ir.Postselect) else 0


@circuit_of.register
def _encode(step: ir.Encode, site: Site) -> Node:
    block, wires = site.blocks[0], site.wires
    body = block.circuit(wires.sys, wires.anc[: block.ancillas], wires.scratch)
    return Controlled(int(wires.clock[0]), body) if step.controlled else body


@circuit_of.register
def _walk(step: ir.Walk, site: Site) -> Node:
    block, wires = site.blocks[0], site.wires
    control = int(wires.clock[0]) if step.controlled else None
    anc = wires.anc[: block.ancillas]
    return block.walk_circuit(step.steps, wires.sys, anc, wires.scratch, control)


@circuit_of.register
def _prepare_uniform(_step: ir.PrepareUniform, site: Site) -> Node:
    return uniform.uniform_state(site.chain.space, site.wires.sys, site.wires.scratch)


@circuit_of.register
def _prepare_stationary(_step: ir.PrepareStationary, site: Site) -> Node:
    return Named("stationary", Prepare(site.wires.sys, matrices.stationary_amplitudes(site.chain)))


@circuit_of.register
def _prepare_direct(step: ir.PrepareDirect, site: Site) -> Node:
    step = as_run(step, site.steps, site.chain, site.observable)
    site.turned = site.bits[sorted(turn.bit for turn in step.turns)]
    clearing = Named("clear_sums", Adjoint(turns_circuit(step.unturns, site.bits)))
    site.start = seq(Named("start", turns_circuit(step.turns, site.bits)), clearing)
    return site.start


@circuit_of.register
def _project(step: ir.Project, site: Site) -> Node:
    return site.projection(step.filter)


@circuit_of.register
def _amplify(step: ir.Amplify, site: Site) -> Node:
    def phase_on(axis: ir.GibbsState | ir.StartState, angle: float) -> Node:
        around = site.conjugation(axis)
        turned = around.around(zero_phase(around.tested, angle, site.wires))
        is_checked = step.measures and len(around.ancillas)
        return seq(turned, site.fail(around.ancillas)) if is_checked else turned

    parts = []
    for on_others, on_source in step.rounds:
        if isinstance(step.target, ir.GibbsState):
            parts.append(phase_on(step.target, -on_others))
        else:
            parts.append(site.tests(step.target).phase(on_others))
        parts.append(phase_on(step.source, on_source))
    return seq(*parts)


@circuit_of.register
def _reflect(step: ir.Reflect, site: Site) -> Node:
    """Only the middle needs the control: where it is 0, the filter and its inverse cancel."""
    around = site.conjugation(ir.GibbsState(step.filter))
    middle = reflect_about_zero(around.tested)
    if step.controlled:
        middle = Controlled(int(site.wires.clock[0]), middle)
    return around.around(Named("reflect", middle))


@circuit_of.register
def _estimate_phase(_step: ir.EstimatePhase, site: Site) -> Node:
    return phase_estimation.circuit(site.blocks[0], site.wires)


@circuit_of.register
def _estimate_mean(step: ir.EstimateMean, site: Site) -> Node:
    start = next((s for s in site.steps if isinstance(s, ir.PrepareDirect)), None)
    reading, index = (
        site.wires.clock[each] for each in (site.layout.reading, site.layout.harmonic)
    )
    observe = estimation.observation(step, site.chain, site.observable, start, site.bits, index)
    body = estimation.circuit(step, observe, site.conjugation(step.source), reading, index)
    return seq(body, site.read(reading))


@circuit_of.register
def _postselect(step: ir.Postselect, site: Site) -> Node:
    return seq(site.tests(step.states).flag, site.fail(site.wires.clock[:1]))


@circuit_of.register
def _read_out(_step: ir.ReadOut, site: Site) -> Node:
    return site.read(site.wires.sys)


@circuit_of.register
def _repeated(step: ir.Repeated, site: Site) -> Node:
    """This step stands only in a program that is priced and not written."""
    return Repeat(Named("other", circuit_of(step.step, site)), step.times)
