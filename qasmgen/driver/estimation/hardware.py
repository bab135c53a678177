"""The machines that `estimate` can assume. Each runs a surface code."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

HardwareName: TypeAlias = Literal[
    "fast-1e-3", "fast-1e-4", "slow-1e-3", "slow-1e-4", "neutral-atom"
]


@dataclass(frozen=True)
class Hardware:
    """A machine: the `qdk.qre.models` classes of its `qubits` (given `settings`) and its `code`."""

    description: str
    qubits: str
    code: str
    settings: dict[str, float] = field(default_factory=dict)


def _gate_based(gate: int, measurement: int, error_rate: float) -> Hardware:
    return Hardware(
        f"surface code, {gate:,} ns gates, {measurement:,} ns measurements, "
        f"error rate {error_rate:g}",
        "GateBased",
        "SurfaceCode",
        {"gate_time": gate, "measurement_time": measurement, "error_rate": error_rate},
    )


# The first four follow Beverland and others (arXiv:2211.07629): superconductors, and trapped ions.
HARDWARE = {
    "fast-1e-3": _gate_based(50, 100, 1e-3),
    "fast-1e-4": _gate_based(50, 100, 1e-4),
    "slow-1e-3": _gate_based(100_000, 100_000, 1e-3),
    "slow-1e-4": _gate_based(100_000, 100_000, 1e-4),
    "neutral-atom": Hardware(
        "surface code with moving atoms, 500 ns Rydberg gates, 10,000 ns measurements, "
        "error rate 0.001",
        "NeutralAtom",
        "SurfaceCodeLowMove",
    ),
}
