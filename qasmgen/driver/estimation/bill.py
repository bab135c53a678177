"""Assembles a program's logical, physical and classical costs, without writing its circuit."""

from dataclasses import dataclass

from qasmgen.base import progress
from qasmgen.base.catalogue import EMITS
from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import ESTIMATE, Options
from qasmgen.construct.programs.gaps import out_of_reach
from qasmgen.driver.compiler.automatic import cheapest, rivals
from qasmgen.driver.compiler.header import describe
from qasmgen.driver.compiler.job import Job
from qasmgen.driver.estimation.budget import ErrorBudget, split
from qasmgen.driver.estimation.classical import Classical, classical_cost
from qasmgen.driver.estimation.logical import Logical, circuit_of, logical_counts
from qasmgen.driver.estimation.physical import Physical, physical_cost
from qasmgen.model.chain import Chain


@dataclass(frozen=True)
class Bill(Logical):
    """The logical counts of a program, the machine to run it, and its classical rival."""

    name: str
    reading: str
    method: str
    emit: str
    start: str | None
    amplifications: int | None
    """The rounds of amplitude amplification or estimation, in a program that has a start."""
    success: float | None
    """A lower bound on the share of runs that pass postselection, for a program that measures."""
    budget: ErrorBudget
    physical: Physical | None
    classical: Classical | None
    assumed: tuple[str, ...]
    """The options that were given or estimated, and not computed."""
    notes: tuple[str, ...]

    @property
    def quantum_seconds(self) -> float | None:
        """The mean time to one successful run. `None` without a machine or a chance of success."""
        return _seconds_an_answer(self.physical, self.success)

    @property
    def speedup(self) -> float | None:
        """Classical time over quantum time: below 1, the classical method wins."""
        if self.classical is None or self.quantum_seconds is None:
            return None
        return self.classical.seconds / self.quantum_seconds


def planned_jobs(chain: Chain, options: Options) -> list[Job]:
    """The candidate jobs, cheapest first. What cannot be computed is estimated by Monte Carlo."""
    unknown = dict.fromkeys(out_of_reach(chain, options), ESTIMATE)
    jobs = rivals(chain, Options.among(vars(options) | unknown), only_to_price=True)
    best = cheapest(jobs)
    return [best, *(job for job in jobs if job is not best)]


def bill(chain: Chain, options: Options, hardware: str) -> Bill:
    """What `compile` would write with these options, in the `toffoli` basis, and its price."""
    jobs = planned_jobs(chain, options.but(basis="toffoli", target="generic"))
    job, plan, measures = jobs[0], jobs[0].plan, EMITS[options.emit].measures
    notes, success = plan.notes, plan.claims.get("success") if measures else None
    with progress.task("Counting"):
        attempt, is_exact = circuit_of(job)
        room = plan.rounding_room - plan.rounding_drift(attempt.family)
        if room < plan.rounding_room / 2:
            notes += ("rounding the energies uses too much of the error: lower --precision",)
        budget, allowance = split(plan, max(room, plan.rounding_room / 2))
        t_error = options.precision if budget.of == "default" else allowance.synthesis
        is_for_t = options.basis == "clifford+t"
        logical = logical_counts(job, attempt, is_exact, None if is_for_t else t_error)
    if not is_exact:
        notes += ("the program is too long to write, so it was counted part by part",)
    physical = None
    try:
        with progress.task("Laying out a machine"):
            physical = physical_cost(logical, hardware, allowance)
    except QasmgenError as refusal:
        notes += (f"there is no physical estimate: {refusal.cause}; {refusal.hint}",)
    with progress.task("Pricing the classical rivals"):
        to_beat = _seconds_an_answer(physical, success)
        classical = classical_cost(chain, jobs, to_beat) if measures else None
    if measures and classical is None:
        notes += ("qasmgen has no classical method to price for this model",)
    return Bill(
        **vars(logical),
        name=chain.origin.name,
        reading=describe(job.chain),
        method=job.method,
        emit=options.emit,
        start=plan.record.get("start"),
        amplifications=plan.record.get("amplifications"),
        success=success,
        budget=budget,
        physical=physical,
        classical=classical,
        assumed=plan.assumed,
        notes=notes,
    )


def _seconds_an_answer(physical: Physical | None, success: float | None) -> float | None:
    return physical.seconds / (success or 1) if physical and success != 0 else None
