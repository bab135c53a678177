"""What a manifest claims of its program. The text must match it, and it must match the model."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qasmgen.base.arrays import Bits, pack
from qasmgen.base.catalogue import shift_of
from qasmgen.base.errors import QasmgenError
from qasmgen.ir import steps as ir
from qasmgen.judge.check.programs.order import check_order
from qasmgen.judge.check.programs.polynomial import slope
from qasmgen.model.chain import Chain, EnergyChain, MatrixChain, SystematicScan
from qasmgen.output.manifest.fields import Field
from qasmgen.output.manifest.record import Manifest
from qasmgen.output.manifest.steps import Outline, outline_of


@dataclass(frozen=True, eq=False)
class Claims:
    """A program's steps and promise, with the chain that they are about."""

    manifest: Manifest
    chain: Chain
    outline: Outline

    @property
    def steps(self) -> tuple[ir.Step, ...]:
        return self.outline.steps

    @cached_property
    def layout(self) -> ir.ClockLayout:
        return ir.clock_layout(self.steps)

    @cached_property
    def runs(self) -> list[ir.FilterRun]:
        return ir.filter_runs(self.steps)

    @property
    def read_width(self) -> int:
        """The size of `out`, which is 0 if the program measures nothing."""
        return ir.read_width(self.steps, self.chain.space.width)

    @property
    def starts_from_zero(self) -> bool:
        """Whether the program has one input, so that its global phase does not matter."""
        return isinstance(self.steps[0], ir.Preparation)

    @property
    def direct(self) -> ir.PrepareDirect | None:
        return first if isinstance(first := self.steps[0], ir.PrepareDirect) else None

    @property
    def only_prepares(self) -> bool:
        """Whether the whole text is one direct preparation, which needs no cutting into parts."""
        start, rest = self.direct, self.steps[1:]
        return bool(start and not start.unturns and rest in ((), (ir.ReadOut(),)))

    @property
    def estimate(self) -> ir.EstimateMean | None:
        return last if isinstance(last := self.steps[-1], ir.EstimateMean) else None

    @property
    def sought(self) -> ir.StateSet | None:
        return next((s.states for s in self.steps if isinstance(s, ir.Postselect)), None)

    @property
    def phase_bits(self) -> int:
        return sum(step.bits for step in self.steps if isinstance(step, ir.EstimatePhase))

    @property
    def classes(self) -> tuple[tuple[int, ...], ...]:
        """The classes of the scan, if the filters are made of half steps."""
        scan = self.chain.proposal if isinstance(self.chain, EnergyChain) else None
        has_halves = any(run.filter.halves for step in self.steps for run in step.runs())
        return scan.classes if has_halves and isinstance(scan, SystematicScan) else ()

    @cached_property
    def stage_count(self) -> int:
        return max((run.filter.stage for step in self.steps for run in step.runs()), default=0)

    @property
    def shift(self) -> float:
        """The shift s, where U's block is (Q − s · I) / (1 − s)."""
        return shift_of(self.manifest.method)

    @property
    def walk_steps(self) -> int:
        """The number of whole or half steps."""
        return sum(step.walk_steps for step in self.steps) + sum(run.steps for run in self.runs)

    @property
    def tolerance(self) -> float:
        """How far a final amplitude may be off, as the rounding of Q adds up over the steps."""
        in_filters = sum(slope(r.filter) * r.times * (4 if r.is_phase else 1) for r in self.runs)
        rounding = self.manifest.error / (1 - self.shift) + 1e-14
        return 1e-9 + (4.0**self.phase_bits + in_filters) * rounding

    def chain_of(self, sieve: ir.Filter) -> Chain:
        """The chain whose walk a filter is made of."""
        if isinstance(self.chain, MatrixChain) or sieve.beta in (None, self.chain.beta):
            return self.chain
        return self._warmer.setdefault(sieve.beta, replace(self.chain, beta=sieve.beta or 0.0))

    def are_sought(self, codes: Bits) -> Bits:
        if isinstance(sought := self.sought, ir.MarkedStates):
            return np.isin(pack(codes), sought.states)
        assert sought is not None and isinstance(self.chain, EnergyChain)
        energy = self.chain.energy
        levels, which = np.unique(energy.levels(codes), return_inverse=True)
        return np.array([energy.value(level) <= sought.below for level in levels], np.bool_)[which]

    @cached_property
    def _warmer(self) -> dict[float | None, Chain]:
        return {}


def claims_of(manifest: Manifest) -> Claims:
    """Reads a manifest's claims. Refuses steps that do not suit its model, registers or options."""
    outline, chain, options = outline_of(manifest), manifest.model, manifest.options
    assert isinstance(chain, EnergyChain | MatrixChain)
    # If the options ask for more than the manifest's `algorithm` claims, they set the promise.
    error = min(outline.error, options.error or math.inf)
    confidence = max(outline.confidence, options.confidence or 0.0)
    claims = Claims(manifest, chain, replace(outline, error=error, confidence=confidence))
    try:
        record, clock = Field(manifest.algorithm, "algorithm"), manifest.qubits.get("clock", 0)
        record.require(
            claims.layout.size <= clock, f"need no more than the {clock} qubits of clock"
        )
        if not any(isinstance(step, ir.UnknownStep) for step in claims.steps):
            record.require(options.emit in _emits_of(claims), f"be that of --emit {options.emit}")
            check_order(claims.steps, manifest, chain, record)
    except QasmgenError as refusal:
        raise QasmgenError(
            f"not a sound manifest: {refusal.cause}", hint="compile the program again"
        ) from refusal
    return claims


def _emits_of(claims: Claims) -> tuple[str, ...]:
    """The values of `--emit` whose programs end as this one does."""
    if claims.estimate:
        return ("partition",) if claims.estimate.is_logarithm else ("mean",)
    if claims.read_width:
        return ("search",) if claims.sought else ("anneal", "sample")
    others = {ir.Encode: "block", ir.Walk: "walk", ir.EstimatePhase: "phase", ir.Reflect: "reflect"}
    return (others.get(type(claims.steps[0]), "state"),)
