"""Physical qubits and run time, from the models of Microsoft's resource estimator `qdk.qre`."""

import itertools
import math
import os
import sys
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from qasmgen.base.errors import QasmgenError
from qasmgen.base.extras import require
from qasmgen.driver.estimation.budget import RunAllowance
from qasmgen.driver.estimation.hardware import HARDWARE
from qasmgen.driver.estimation.logical import Logical

_LONGEST_SLICE = 10**7
"""The most operations priced at once: the estimator's 64-bit nanoseconds overflow silently."""
_DISTANCES = list(range(3, 102, 2))
_FACTORY_DISTANCES = (tuple(range(3, 26, 2)), tuple(range(3, 102, 4)))
"""Code distances for factories. The second, slower list is tried only if the first fails."""
_DISTANCES_TRIED, _FACTORIES_TRIED = 3, 12
_TELEMETRY = "QDK_PYTHON_TELEMETRY"
_IMPORTING = threading.Lock()


@dataclass(frozen=True)
class Factory:
    """`copies` factories of `qubits` physical qubits each, which make the magic `state`."""

    state: str
    protocol: str
    copies: int
    qubits: int


@dataclass(frozen=True)
class Physical:
    """One run of the program, on the layout with the least qubits × seconds."""

    qubits: int
    seconds: float
    model: str
    error: float
    """What one run was allowed for logical faults and the synthesis of rotations together."""
    distance: int
    compute_qubits: int
    """The physical qubits outside the factories."""
    factories: list[Factory]
    t_per_rotation: int


class _Source(NamedTuple):
    """One design of factory. `instruction` is the estimator's record of what it makes."""

    state: str
    protocol: str
    instruction: Any


def physical_cost(counts: Logical, hardware: str, allowed: RunAllowance) -> Physical:
    """The best machine for these counts. A long program is priced as equal slices run in turn."""
    qre = _estimator()
    rotations = counts.arbitrary_rotations
    operations = counts.toffolis + rotations + counts.measurements + counts.t_gates
    slices = max(math.ceil(operations / _LONGEST_SLICE), 1)
    # The estimator's own rule, after Kliuchnikov and others (2023).
    length = math.ceil(0.53 * math.log2(rotations / allowed.synthesis) + 4.86) if rotations else 0
    trace = _trace(qre, counts, slices)
    for distances in _FACTORY_DISTANCES:
        layouts = _layouts(qre, hardware, trace, max(length, 5), distances, allowed.faults / slices)
        if best := min(layouts, key=lambda each: each[0].qubits * each[0].runtime, default=None):
            break
    else:
        raise QasmgenError(
            f"the estimator has no magic states good enough for so long a program on {hardware}",
            hint="try --hardware fast-1e-4, or price a shorter program",
        )
    result, distance, sources = best
    factories = [
        Factory(state, protocol, result.factories[made.id].copies, made.expect_space())
        for state, protocol, made in sources
    ]
    return Physical(
        qubits=int(result.qubits),
        seconds=result.runtime * slices / 1e9,
        model=f"{hardware}: {HARDWARE[hardware].description}",
        error=allowed.synthesis + allowed.faults,
        distance=distance,
        compute_qubits=result.properties[qre.property_keys.PHYSICAL_COMPUTE_QUBITS],
        factories=factories,
        t_per_rotation=length,
    )


def _trace(qre: Any, counts: Logical, slices: int) -> Any:
    """One slice, laid out as the estimator lays out the counts of a text."""
    ids, trace = qre.instruction_ids, qre.Trace(counts.qubits)
    rotations, depth, t_gates, toffolis, measurements = (
        -(-total // slices)
        for total in (
            counts.arbitrary_rotations,
            counts.rotation_depth,
            counts.t_gates,
            counts.toffolis,
            # The estimator prices nothing that has no depth, and every run ends in a measurement.
            max(counts.measurements, 1),
        )
    )
    abreast, fuller = divmod(rotations, depth or 1)
    for operation, layers, targets in (
        (ids.RZ, fuller, [[qubit] for qubit in range(abreast + 1)]),
        (ids.RZ, depth - fuller, [[qubit] for qubit in range(abreast)]),
        (ids.T, t_gates, [[0]]),
        (ids.CCX, toffolis, [[0, 1, 2]]),
        (ids.MEAS_Z, measurements, [[0]]),
    ):
        if layers:
            block = trace.add_block(repetitions=layers)
            for qubits in targets:
                block.add_operation(operation, qubits)
    return trace


def _layouts(
    qre: Any, hardware: str, trace: Any, length: int, distances: tuple[int, ...], faults: float
) -> Iterator[tuple[Any, int, tuple[_Source, ...]]]:
    """Each machine that keeps within `faults`, with Toffolis from T states or from CCX states."""
    context, code = _context_and_code(qre, hardware)
    codes = list(zip(_DISTANCES, code.q(distance=_DISTANCES).enumerate(context), strict=True))
    sources = _sources(qre, hardware, distances)
    for uses_ccx in (False, True):
        lowering = qre.PSSPC(num_ts_per_rotation=length, ccx_magic_states=uses_ccx)
        lowered = qre.LatticeSurgery().transform(lowering.transform(trace))
        lowered.increment_base_error(-lowered.base_error)  # Synthesis has its own allowance.
        choices = [
            sorted(
                (s for s in sources if s.instruction.id == state and count * _error(s) < faults),
                key=lambda s: s.instruction.expect_space() * s.instruction.expect_time(),
            )[:_FACTORIES_TRIED]
            for state, count in sorted((lowered.resource_states or {}).items())
            if count
        ]
        teams = [
            (team, context.make_isa(*(context.add_instruction(s.instruction) for s in team)))
            for team in itertools.product(*choices)
        ]
        tried = 0
        for distance, patches in codes:
            results = ((lowered.estimate(patches + made, faults), team) for team, made in teams)
            yield from (found := [(result, distance, team) for result, team in results if result])
            if (tried := tried + bool(found)) == _DISTANCES_TRIED:
                break


def _context_and_code(qre: Any, hardware: str) -> tuple[Any, Any]:
    machine = HARDWARE[hardware]
    qubits, code = getattr(qre.models, machine.qubits), getattr(qre.models, machine.code)
    return qubits(**machine.settings).context(), code


@cache
def _sources(qre: Any, hardware: str, distances: tuple[int, ...]) -> list[_Source]:
    """Every design of factory whose own patches of surface code have one of these distances."""
    models, ids, (context, code) = qre.models, qre.instruction_ids, _context_and_code(qre, hardware)
    cultivation, codes = models.GSJ24Factory.q(), code.q(distance=list(distances))
    distinct = {}
    for protocol, query in {
        "cultivation": cultivation,
        "cultivation, then 8T-to-CCZ": models.GSJ24CCXFactory.q(source=codes * cultivation),
        "Litinski's distillation": models.Litinski19Factory.q(),
        "15-to-1 distillation": models.RoundBasedFactory.q(code_query=codes, use_cache=False),
    }.items():
        for made in itertools.chain.from_iterable(query.enumerate(context)):
            state = "T" if made.id == ids.T else "CCZ"
            source = _Source(state, protocol, made if state == "T" else made.with_id(ids.CCX))
            distinct[state, made.expect_space(), made.expect_time(), _error(source)] = source
    return list(distinct.values())


def _error(source: _Source) -> float:
    return float(source.instruction.expect_error_rate())


def _estimator() -> Any:
    """The module `qdk.qre`. The QDK's telemetry is switched off if this is its first import.

    None of the estimator's functions that are called here reports anything in either case.
    """
    with _IMPORTING:
        is_first, before = "qdk" not in sys.modules, os.environ.get(_TELEMETRY)
        try:
            os.environ.update({_TELEMETRY: "none"} if is_first else {})
            for part in ("models", "instruction_ids", "property_keys"):
                require(f"qdk.qre.{part}", extra="estimate", purpose="the physical estimate")
        finally:
            if is_first:
                del os.environ[_TELEMETRY]
                os.environ.update({} if before is None else {_TELEMETRY: before})
        return sys.modules["qdk.qre"]
