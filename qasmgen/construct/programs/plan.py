"""A planned program: its steps, what they need, and what they promise. No gate is built yet."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import Options
from qasmgen.construct.blocks.block import Block
from qasmgen.construct.programs import limits
from qasmgen.construct.programs.building import Site, circuit_of, work_of
from qasmgen.construct.programs.filter import FilterDesign
from qasmgen.construct.programs.half_steps import HalfSteps, Steps, steps_for
from qasmgen.construct.programs.wires import Use, Wires
from qasmgen.ir import steps as ir
from qasmgen.ir.nodes import Node, seq
from qasmgen.model.chain import Chain
from qasmgen.model.energy import Energy
from qasmgen.model.formula import Formula


@dataclass(frozen=True, eq=False)
class Plan:
    """A program as its list of steps, from which its circuit, its price and its manifest follow."""

    model: Chain | Formula
    options: Options
    steps: tuple[ir.Step, ...]
    claims: dict[str, Any] = field(default_factory=dict)
    """Keys of the manifest's `algorithm`: what was planned and promised, and what was assumed."""
    notes: tuple[str, ...] = ()
    """Lines for the summary."""
    rounding_room: float = 1.0
    """How far all rounding together may move the final state before the promise breaks."""
    too_long: QasmgenError | None = None
    """The refusal to write the program, if it has too many temperatures or rounds."""
    observable: Energy | None = None

    def fields(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(Plan)}

    @cached_property
    def kind(self) -> Steps:
        return steps_for(self.model, self.options)

    @cached_property
    def runs(self) -> list[ir.FilterRun]:
        return ir.filter_runs(self.steps)

    @cached_property
    def betas(self) -> tuple[float, ...]:
        """The temperatures at which `build` needs a block. With none, it takes the model's own."""
        stages = {run.filter.stage: run.filter.beta for s in self.steps for run in s.runs()}
        return tuple(beta for stage, beta in sorted(stages.items()) if stage and beta is not None)

    @property
    def obstacle(self) -> QasmgenError | None:
        """Why the program is too long to write, if it is. Its `uses` can still be priced."""
        phases = sum(sieve.degree for sieve in {run.filter for run in self.runs})
        return self.too_long or limits.too_many_phases(phases, self.model, self.options)

    @property
    def walk_steps(self) -> int:
        """The uses of the block encoding U. Two half steps count as one."""
        outside_filters = sum(step.walk_steps for step in self.steps)
        return outside_filters + -(-sum(run.steps for run in self.runs) // self.kind.per_step)

    @property
    def repeats_walk(self) -> bool:
        """Whether a nested text would be shorter than a flat one."""
        repeats = (isinstance(step, ir.Amplify | ir.EstimateMean) for step in self.steps)
        return bool(self.runs) or self.walk_steps > 1 or any(repeats)

    @property
    def clock(self) -> int:
        return ir.clock_layout(self.steps).size

    @property
    def least_work(self) -> int:
        """The fewest work qubits that the program needs, apart from those inside its blocks."""
        own = (work_of(step, self.model) for step in self.steps)
        return max([self.kind.least_work * bool(self.runs), *own])

    @property
    def assumed(self) -> tuple[str, ...]:
        return tuple(self.claims.get("assumed", ()))

    @property
    def record(self) -> dict[str, Any]:
        """The manifest's `algorithm`, without the places of the parts and the list of steps."""
        halves = sum(run.steps for run in self.runs)
        counted = {"half_steps": halves} if isinstance(self.kind, HalfSteps) else {}
        if "start" in self.claims:
            counted["amplifications"] = sum(step.amplifications for step in self.steps)
        return {"steps": self.walk_steps, **counted, **self.claims}

    def ancillas(self, block: Block) -> int:
        """How many qubits of `anc` the program uses with this block."""
        is_filtered = any(True for step in self.steps for _ in step.runs())
        return self.kind.ancillas(block) if is_filtered else block.ancillas

    def bit_registers(self, wires: Wires) -> dict[str, int]:
        """The sizes of `out` and `fail`. An empty register is left out."""
        read = ir.read_width(self.steps, len(wires.sys)) + sum(
            each.times * each.step.bits
            for each in self.steps
            if isinstance(each, ir.Repeated) and isinstance(each.step, ir.EstimateMean)
        )
        fail = sum(isinstance(step, ir.Postselect) for step in self.steps) + sum(
            run.times
            * self.kind.fail_bits(FilterDesign.of(run.filter), wires, conjugates=run.is_phase)
            for run in self.runs
            if run.is_measured
        )
        return {name: size for name, size in (("out", read), ("fail", fail)) if size}

    def rounding_drift(self, blocks: Sequence[Block]) -> float:
        """How far the rounding in these blocks may move the final state, in norm."""
        return self._slope / blocks[-1].scale * max(block.error for block in blocks)

    def build(self, blocks: Sequence[Block], wires: Wires) -> Node:
        """The whole circuit, from one block for each of `betas`."""
        slope, error = self._slope / blocks[-1].scale, max(block.error for block in blocks)
        limits.check_rounding(slope, error, self.rounding_room, self.options)
        site = self._site(blocks, wires)
        return seq(*(circuit_of(step, site) for step in self.steps))

    @property
    def uses(self) -> list[Use]:
        """All of the program's gates, part by part: the filters' steps, and then the rest."""

        def rest(block: Block, wires: Wires) -> Node:
            site = self._site([block], wires, skips_filters=True)
            return seq(*(circuit_of(step, site) for step in self.steps))

        in_filters = (
            self.kind.uses(
                FilterDesign.of(run.filter), run.filter.beta, run.times, conjugates=run.is_phase
            )
            for run in self.runs
        )
        return [Use("other", None, 1, rest), *(u for uses in in_filters for u in uses if u.times)]

    def _site(self, blocks: Sequence[Block], wires: Wires, *, skips_filters: bool = False) -> Site:
        return Site(
            self.model, self.observable, self.steps, self.kind, blocks, wires, skips_filters
        )

    @cached_property
    def _slope(self) -> float:
        """How much the filters magnify an error in their block.

        A phase on |π⟩ has P², and a factor e^(iφ) − 1 of modulus up to 2.
        """
        return sum(
            run.times * FilterDesign.of(run.filter).polynomial.slope * (4 if run.is_phase else 1)
            for run in self.runs
        )
