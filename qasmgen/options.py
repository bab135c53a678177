"""The settings of `compile`, checked in one place."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral, Real

from qasmgen.errors import QasmgenError

_LARGEST = 1e308

CHOICES = {
    "method": ("auto", "hadamard", "hadamard-svd", "coin", "szegedy", "spectral"),
    "emit": ("block", "walk", "phase", "reflect", "anneal", "search"),
    "optimize": ("qubits", "gates"),
    "basis": ("toffoli", "cx", "clifford+t"),
    "target": ("generic", "braket", "pennylane", "qasm2"),
    "layout": ("flat", "nested"),
}

_EMITS_THAT_READ = {
    "steps": ("walk",),
    "bits": ("phase",),
    "error": ("reflect", "anneal", "search"),
    "below": ("search",),
    "gap": ("reflect", "anneal", "search"),
    "schedule": ("anneal", "search"),
    "overlap": ("search",),
}


@dataclass(frozen=True)
class Options:
    """`None` means that the user did not choose."""

    method: str = "auto"
    emit: str = "block"
    steps: int = 1
    bits: int | None = None
    error: float | None = None
    below: float | None = None
    gap: float | None = None
    schedule: int | tuple[float, ...] | None = None
    overlap: float | None = None
    optimize: str = "qubits"
    max_qubits: int | None = None
    basis: str = "toffoli"
    target: str = "generic"
    layout: str | None = None
    precision: float = 1e-9
    max_gates: int = 100_000_000

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) not in (*choices, getattr(Options, name)):
                raise self._refusal(name, f"one of {', '.join(choices)}")
        for name, least in (("steps", 0), ("bits", 1), ("max_qubits", 1), ("max_gates", 1)):
            self._check_whole(name, least)
        for name, above, up_to in (
            ("error", 0, 1),
            ("precision", 0, 1),
            ("gap", 0, 2),
            ("overlap", 0, 1),
            ("below", -math.inf, math.inf),
        ):
            self._check_real(name, above, up_to)
        self._check_schedule()
        for name, emits in _EMITS_THAT_READ.items():
            if self.emit not in emits and getattr(self, name) != getattr(Options, name):
                raise QasmgenError(
                    f"--{name} has no meaning for --emit {self.emit}",
                    hint=f"add --emit {' or '.join(emits)}, or leave --{name} out",
                )

    def _is_unset(self, name: str) -> bool:
        return getattr(self, name) is None and getattr(Options, name) is None

    def _check_whole(self, name: str, least: int) -> None:
        value = getattr(self, name)
        if self._is_unset(name):
            return
        if not isinstance(value, Integral) or int(value) < least:
            raise self._refusal(name, f"a whole number of at least {least}")
        object.__setattr__(self, name, int(value))

    def _check_real(self, name: str, above: float, up_to: float) -> None:
        value = getattr(self, name)
        if self._is_unset(name):
            return
        if not (_is_finite(value) and above < value <= up_to):
            limits = f" above {above} and at most {up_to}" if math.isfinite(up_to) else ""
            raise self._refusal(name, f"a finite number{limits}")
        object.__setattr__(self, name, float(value))

    def _check_schedule(self) -> None:
        if not isinstance(self.schedule, Iterable):
            self._check_whole("schedule", 1)
            return
        betas = tuple(self.schedule)
        if not betas or not all(_is_finite(beta) and beta >= 0 for beta in betas):
            raise self._refusal("schedule", "a number of stages, or a list of betas ≥ 0")
        object.__setattr__(self, "schedule", tuple(map(float, betas)))

    def _refusal(self, name: str, wanted: str) -> QasmgenError:
        flag = "--" + name.replace("_", "-")
        return QasmgenError(f"{flag} is {getattr(self, name)!r}", hint=f"give {wanted}")


def _is_finite(value: object) -> bool:
    return isinstance(value, Real) and value < _LARGEST and not value < -_LARGEST
