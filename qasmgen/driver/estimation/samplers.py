"""The size of a whole sampler from each start, which `compare` sets beside the walk steps."""

from collections.abc import Iterator
from dataclasses import dataclass

from qasmgen.base import progress
from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import Options
from qasmgen.driver.compiler.comparison import Misfit
from qasmgen.driver.estimation.bill import planned_jobs
from qasmgen.driver.estimation.logical import circuit_of
from qasmgen.ir import counts
from qasmgen.model.chain import Chain, EnergyChain
from qasmgen.model.enumeration import has_at_most

_QUICK_STATES = 1 << 12
"""Above this many states, the starts that need gaps are planned only if `--seconds` is given."""


@dataclass(frozen=True)
class SamplerCounts:
    """The size of `--emit sample --start START`."""

    start: str
    method: str
    qubits: int
    steps: int
    gates: int
    toffolis: int
    cx: int
    rotations: int
    assumed: list[str]


def samplers(chain: Chain, options: Options) -> Iterator[SamplerCounts | Misfit]:
    """The sampler's counts for each start, or a `Misfit` whose `method` names the start."""
    for start in ("direct", "fitted", "uniform") if isinstance(chain, EnergyChain) else ("direct",):
        if start != "direct" and not (options.seconds or has_at_most(chain.space, _QUICK_STATES)):
            yield Misfit(start, "its gaps are slow to find; add --seconds 10 to include it")
            continue
        try:
            with progress.task(f"Planning a sampler from the {start} start"):
                job = planned_jobs(chain, options.but(emit="sample", start=start))[0]
                circuit = circuit_of(job)[0].circuit
        except QasmgenError as refusal:
            yield Misfit(start, refusal.cause)
            continue
        tally = counts.gate_counts(circuit.body)
        yield SamplerCounts(
            start=start,
            method=job.method,
            qubits=circuit.width,
            steps=job.plan.walk_steps,
            gates=tally.total(),
            toffolis=counts.toffolis(tally),
            cx=counts.two_qubit_gates(tally),
            rotations=counts.rotations(tally),
            assumed=list(job.plan.assumed),
        )
