"""A program's logical counts: from its own circuit where that can be built, else part by part."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace

from qasmgen.driver.compiler.choice import Attempt, TooManyGates, lowered, t_count
from qasmgen.driver.compiler.job import Job
from qasmgen.driver.estimation.magic import magic_counts
from qasmgen.ir import counts
from qasmgen.ir.depth import toffoli_depth
from qasmgen.ir.gates import Op

_TEMPERATURES = 5


@dataclass(frozen=True)
class PartCounts:
    """The gates of one part of a program, over all its uses."""

    toffolis: int
    rotations: int


@dataclass(frozen=True)
class Logical:
    """The counts of one run, in the `toffoli` basis."""

    qubits: int
    steps: int
    """Uses of the block encoding U."""
    toffolis: int
    rotations: int
    """All gates with an angle."""
    arbitrary_rotations: int
    """One-qubit rotations that have no exact Clifford+T form. A controlled rotation makes two."""
    rotation_depth: int
    t_gates: int
    """The T gates outside Toffolis and arbitrary rotations."""
    measurements: int
    toffoli_depth: int
    t_count: int
    """The T gates after unitary synthesis, with all rotations together within `t_error`."""
    t_error: float
    parts: dict[str, PartCounts]
    is_exact: bool
    """Whether these are the counts of the very circuit that `compile` writes."""


def circuit_of(job: Job) -> tuple[Attempt, bool]:
    """The job's circuit, and whether it is the whole one rather than a stand-in for counting."""
    if not job.plan.obstacle:
        with suppress(TooManyGates):
            return job.whole, True
    return job.abridged(_TEMPERATURES), False


def logical_counts(job: Job, attempt: Attempt, is_exact: bool, t_error: float | None) -> Logical:
    """Counts one run. With no `t_error`, the T count is that of `--basis clifford+t`."""
    circuit, for_t = attempt.circuit, replace(job.options, basis="clifford+t")
    tally, magic = counts.gate_counts(circuit.body), magic_counts(circuit)
    if t_error is None:
        in_t, t_error = circuit_of(replace(job, options=for_t))[0].circuit, for_t.precision
    else:
        in_t = lowered(attempt.built, for_t)
    read_out = 0 if is_exact else sum(circuit.bit_registers.values())
    return Logical(
        qubits=circuit.width,
        steps=job.plan.walk_steps,
        toffolis=counts.toffolis(tally),
        rotations=counts.rotations(tally),
        arbitrary_rotations=magic.rotations,
        rotation_depth=magic.rotation_depth,
        t_gates=magic.t_gates,
        measurements=counts.measurements(circuit.body) + read_out,
        toffoli_depth=toffoli_depth(circuit),
        t_count=t_count(in_t, t_error),
        t_error=t_error,
        parts=_parts(counts.counts_by_part(circuit.body)),
        is_exact=is_exact,
    )


def _parts(by_name: dict[str, Counter[Op]]) -> dict[str, PartCounts]:
    """Merges the parts of all temperatures and classes by name, and lists the largest first."""
    merged: dict[str, Counter[Op]] = {}
    for name, tally in by_name.items():
        merged.setdefault(re.sub(r"(_at)?_?\d+", "", name), Counter()).update(tally)
    parts = {
        name: PartCounts(counts.toffolis(t), counts.rotations(t)) for name, t in merged.items()
    }
    sizes = {name: part.toffolis + part.rotations for name, part in parts.items()}
    return {name: parts[name] for name in sorted(parts, key=lambda n: -sizes[n]) if sizes[name]}
