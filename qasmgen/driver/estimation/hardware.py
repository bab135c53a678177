"""The machines that `estimate` can assume. Each runs the surface code on gate-based qubits."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

HardwareName: TypeAlias = Literal["fast-1e-3", "fast-1e-4", "slow-1e-3", "slow-1e-4"]


@dataclass(frozen=True)
class Hardware:
    gate_nanoseconds: int
    measurement_nanoseconds: int
    error_rate: float

    def __str__(self) -> str:
        return (
            f"surface code, {self.gate_nanoseconds:,} ns gates, "
            f"{self.measurement_nanoseconds:,} ns measurements, error rate {self.error_rate:g}"
        )


# After Beverland and others (arXiv:2211.07629): superconducting qubits, and trapped ions.
HARDWARE = {
    "fast-1e-3": Hardware(50, 100, 1e-3),
    "fast-1e-4": Hardware(50, 100, 1e-4),
    "slow-1e-3": Hardware(100_000, 100_000, 1e-3),
    "slow-1e-4": Hardware(100_000, 100_000, 1e-4),
}
