"""Physical qubits and run time, from Microsoft's resource estimator `qdk.qre`."""

import io
import math
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from typing import Any

from qasmgen.base.errors import QasmgenError
from qasmgen.base.extras import require
from qasmgen.driver.estimation.hardware import HARDWARE
from qasmgen.driver.estimation.logical import Logical, Rotations

_LONGEST_SLICE = 10**7
"""In operations. The estimator counts nanoseconds in 64 bits, and overflows in silence."""
_DISTANCES = list(range(3, 76, 2))
_T_PER_ROTATION = list(range(5, 81))
_TELEMETRY = "QDK_PYTHON_TELEMETRY"


@dataclass(frozen=True)
class Physical:
    """One run of the program, on the layout with the least qubits × seconds."""

    qubits: int
    seconds: float
    model: str
    error: float
    """The chance of a logical fault that was allowed."""


def physical_cost(counts: Logical, turns: Rotations, hardware: str, error: float) -> Physical:
    """A long program is priced as equal slices that share `error` and run one after another."""
    operations = counts.toffolis + turns.rough + counts.measurements + turns.t_gates
    slices = max(math.ceil(operations / _LONGEST_SLICE), 1)
    with _estimator() as qdk:
        layouts = list(_layouts(qdk, _slice(counts, turns, slices), hardware, error / slices))
    if not layouts:
        is_noisy = HARDWARE[hardware].error_rate > HARDWARE["fast-1e-4"].error_rate
        raise QasmgenError(
            f"the estimator has no magic states good enough for so long a program on {hardware}",
            hint="try --hardware fast-1e-4" if is_noisy else "price a shorter program",
        )
    best = min(layouts, key=lambda layout: layout.qubits * layout.runtime)
    model = f"{hardware}: {HARDWARE[hardware]}"
    return Physical(int(best.qubits), best.runtime * slices / 1e9, model, error)


def _slice(counts: Logical, turns: Rotations, slices: int) -> dict[str, int]:
    totals = {
        "cczCount": counts.toffolis,
        "tCount": turns.t_gates,
        "rotationCount": turns.rough,
        # The estimator turns a qubit at most once in a layer.
        "rotationDepth": max(
            min(turns.depth, turns.rough),
            -(-turns.rough // counts.qubits),
        ),
        # It prices nothing that has no depth, and every run ends in a measurement.
        "measurementCount": max(counts.measurements, 1),
    }
    return {"numQubits": counts.qubits} | {key: -(-n // slices) for key, n in totals.items()}


def _layouts(qdk: Any, counts: dict[str, int], hardware: str, error: float) -> Iterator[Any]:
    qre, models, machine = qdk.qre, qdk.qre.models, HARDWARE[hardware]
    program = qre.application.QSharpApplication(qdk.estimator.LogicalCounts(counts))
    qubits = models.GateBased(
        error_rate=machine.error_rate,
        gate_time=machine.gate_nanoseconds,
        measurement_time=machine.measurement_nanoseconds,
    )
    synthesis = qre.PSSPC.q(num_ts_per_rotation=_T_PER_ROTATION, ccx_magic_states=False)
    for factory in (models.Litinski19Factory.q(), models.RoundBasedFactory.q(use_cache=False)):
        codes = models.SurfaceCode.q(distance=_DISTANCES) * factory
        traces = synthesis * qre.LatticeSurgery.q()
        yield from qre.estimate(program, qubits, codes, traces, max_error=error)


@contextmanager
def _estimator() -> Iterator[Any]:
    """The package `qdk`, silent and with its telemetry off, even if it was imported before."""
    before = os.environ.get(_TELEMETRY)
    os.environ[_TELEMETRY] = "none"
    try:
        qdk, telemetry, *_ = (
            require(f"qdk{part}", extra="estimate", purpose="the physical estimate")
            for part in ("", ".telemetry", ".estimator", ".qre.models", ".qre.application")
        )
    finally:
        os.environ.pop(_TELEMETRY)
        os.environ.update({} if before is None else {_TELEMETRY: before})
    switch = vars(telemetry)
    was_on, switch["TELEMETRY_ENABLED"] = switch["TELEMETRY_ENABLED"], False
    try:
        with warnings.catch_warnings(action="ignore"), redirect_stdout(io.StringIO()):
            yield qdk
    finally:
        switch["TELEMETRY_ENABLED"] = was_on
