"""A program's logical counts: from its own circuit where that can be built, else part by part."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace

from qasmgen.base.catalogue import EMITS
from qasmgen.construct.passes.clifford_t import t_tally
from qasmgen.construct.programs.promises import error_wanted
from qasmgen.driver.compiler.choice import Attempt, TooManyGates, lowered, t_count
from qasmgen.driver.compiler.job import Job
from qasmgen.ir import counts
from qasmgen.ir.depth import rotation_depth, toffoli_depth
from qasmgen.ir.gates import Op

_TEMPERATURES = 5
_SHARE_OF_ERROR = 0.1


@dataclass(frozen=True)
class Part:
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
    measurements: int
    toffoli_depth: int
    t_count: int
    """In Clifford+T by unitary synthesis, with all rotations together within `t_error`."""
    t_error: float
    parts: dict[str, Part]
    is_exact: bool
    """Whether these are the counts of the very circuit that `compile` writes."""


@dataclass(frozen=True)
class Rotations:
    """What a machine's cost depends on, beside the Toffolis and the measurements."""

    t_gates: int
    """Outside Toffolis and rotations."""
    rough: int
    """One-qubit rotations that have no exact Clifford+T form."""
    depth: int


def logical_counts(job: Job, *, is_for_t: bool = False) -> tuple[Logical, Rotations]:
    """With `is_for_t`, the T count is of the circuit that `--basis clifford+t` would choose."""
    attempt, is_exact = _circuit_of(job)
    circuit, options = attempt.circuit, job.options
    tally = counts.gate_counts(circuit.body)
    for_t = replace(options, basis="clifford+t")
    in_t = lowered(attempt.built, for_t)
    rough = t_tally(in_t)[1]
    if is_for_t:
        in_t = _circuit_of(replace(job, options=for_t))[0].circuit
    has_error = "error" in EMITS[options.emit].options and not is_for_t
    t_error = _SHARE_OF_ERROR * error_wanted(options) if has_error else options.precision
    read_out = 0 if is_exact else sum(circuit.bit_registers.values())
    logical = Logical(
        qubits=circuit.width,
        steps=job.plan.walk_steps,
        toffolis=counts.toffolis(tally),
        rotations=counts.rotations(tally),
        measurements=counts.measurements(circuit.body) + read_out,
        toffoli_depth=toffoli_depth(circuit),
        t_count=t_count(in_t, t_error),
        t_error=t_error,
        parts=_parts(counts.counts_by_part(circuit.body)),
        is_exact=is_exact,
    )
    return logical, Rotations(counts.t_gates(tally), rough, rotation_depth(circuit))


def _circuit_of(job: Job) -> tuple[Attempt, bool]:
    if not job.plan.obstacle:
        with suppress(TooManyGates):
            return job.whole, True
    return job.abridged(_TEMPERATURES), False


def _parts(by_name: dict[str, Counter[Op]]) -> dict[str, Part]:
    """The parts of all temperatures and classes go under one name, the dearest first."""
    merged: dict[str, Counter[Op]] = {}
    for name, tally in by_name.items():
        merged.setdefault(re.sub(r"(_at)?_?\d+", "", name), Counter()).update(tally)
    parts = {name: Part(counts.toffolis(t), counts.rotations(t)) for name, t in merged.items()}
    sizes = {name: part.toffolis + part.rotations for name, part in parts.items()}
    return {name: parts[name] for name in sorted(parts, key=lambda n: -sizes[n]) if sizes[name]}
