"""The whole bill for a program, with nothing written."""

from dataclasses import dataclass

from qasmgen.base import progress
from qasmgen.base.catalogue import EMITS
from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import ESTIMATE, Options
from qasmgen.construct.programs.gaps import out_of_reach
from qasmgen.construct.programs.promises import error_wanted
from qasmgen.driver.compiler.automatic import cheapest, rivals
from qasmgen.driver.compiler.header import describe
from qasmgen.driver.estimation.classical import Classical, classical_cost
from qasmgen.driver.estimation.logical import Logical, logical_counts
from qasmgen.driver.estimation.physical import Physical, physical_cost
from qasmgen.model.chain import Chain

_FAULT_CHANCE = 1e-3
"""What a machine is allowed for a circuit that has no `--error` of its own."""


@dataclass(frozen=True)
class Bill(Logical):
    name: str
    reading: str
    method: str
    emit: str
    success: float | None
    """A lower bound on the share of runs that count, for a program that measures."""
    physical: Physical | None
    classical: Classical | None
    assumed: tuple[str, ...]
    """The options that were given or estimated, and not computed."""
    notes: tuple[str, ...]

    @property
    def quantum_seconds(self) -> float | None:
        """The mean time to a run that counts."""
        return self.physical.seconds / (self.success or 1) if self.physical else None

    @property
    def speedup(self) -> float | None:
        """Classical time over quantum time: below 1, the classical chain wins."""
        if self.classical is None or self.quantum_seconds is None:
            return None
        return self.classical.seconds / self.quantum_seconds


def bill(chain: Chain, options: Options, hardware: str) -> Bill:
    unknown = [name for name in out_of_reach(chain, options) if getattr(options, name) is None]
    counted = {"basis": "toffoli", "target": "generic"} | dict.fromkeys(unknown, ESTIMATE)
    jobs = rivals(chain, Options.among(vars(options) | counted))
    job, emit = cheapest(jobs), EMITS[options.emit]
    with progress.task("Counting"):
        logical, rotations = logical_counts(job, is_for_t=options.basis == "clifford+t")
    notes, physical = job.plan.notes, None
    try:
        with progress.task("Laying out a machine"):
            error = error_wanted(options) if "error" in emit.options else _FAULT_CHANCE
            physical = physical_cost(logical, rotations, hardware, error)
    except QasmgenError as refusal:
        notes += (f"no physical estimate: {refusal.cause}; {refusal.hint}",)
    if not logical.is_exact:
        notes += ("too long to write, so it was counted part by part",)
    with progress.task("Timing the classical chains"):
        classical = classical_cost(chain, jobs) if emit.measures else None
    if emit.measures and classical is None:
        notes += ("no classical cost: this chain cannot run classically",)
    return Bill(
        **vars(logical),
        name=chain.origin.name,
        reading=describe(job.chain),
        method=job.options.method,
        emit=options.emit,
        success=job.plan.record.get("success") if emit.measures else None,
        physical=physical,
        classical=classical,
        assumed=job.plan.assumed,
        notes=notes,
    )
