"""The settings of `compile`, checked in one place."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any, Literal, TypeAlias, get_args

from qasmgen.base.catalogue import EMITS, METHODS
from qasmgen.base.errors import QasmgenError
from qasmgen.base.numerals import float_ratio

_LARGEST = 1e308
_LEAST = {"steps": 0, "bits": 1, "max_qubits": 1, "max_gates": 1, "seed": 0}

ESTIMATE = "estimate"
"""In place of a gap, a schedule or an overlap: take it from Monte Carlo."""

Optimize: TypeAlias = Literal["qubits", "gates"]
Basis: TypeAlias = Literal["toffoli", "cx", "clifford+t"]
Target: TypeAlias = Literal["generic", "braket", "braket-service", "pennylane", "qasm2"]
Layout: TypeAlias = Literal["flat", "nested"]
Uncompute: TypeAlias = Literal["gates", "measure"]
Importer: TypeAlias = Literal["qiskit", "pyqasm", "openqasm3"]
Bound: TypeAlias = float | Literal["estimate"]
Schedule: TypeAlias = int | Iterable[float] | Literal["estimate"]
Threshold: TypeAlias = float | Fraction | Decimal | str
Labels: TypeAlias = str | int | Iterable[str | int]

IMPORTERS: tuple[str, ...] = get_args(Importer)
CHOICES: dict[str, tuple[str, ...]] = {
    "method": ("auto", *METHODS),
    "emit": tuple(EMITS),
    "optimize": get_args(Optimize),
    "basis": get_args(Basis),
    "target": get_args(Target),
    "layout": get_args(Layout),
    "uncompute": get_args(Uncompute),
}


@dataclass(frozen=True)
class Options:
    """`None` means that the user did not choose."""

    method: str = "auto"
    emit: str = "block"
    steps: int = 1
    bits: int | None = None
    error: float | None = None
    below: Fraction | None = None
    """Exact. It may be given as any number, or as the text of one."""
    gap: float | Literal["estimate"] | None = None
    schedule: int | tuple[float, ...] | Literal["estimate"] | None = None
    overlap: float | Literal["estimate"] | None = None
    optimize: str = "qubits"
    max_qubits: int | None = None
    basis: str = "toffoli"
    target: str = "generic"
    layout: str | None = None
    precision: float = 1e-9
    max_gates: int = 100_000_000
    uncompute: str = "gates"
    controlled: bool = False
    marked: tuple[str, ...] | None = None
    """The labels, as text, of the states that a search on a matrix is for."""
    seconds: float = 10.0
    """The allowance of work for each Monte Carlo estimate."""
    seed: int = 0

    @classmethod
    def among(cls, values: Mapping[str, Any]) -> "Options":
        """From those of `values` that are options, such as a function's `locals()`."""
        return cls(**{each.name: values[each.name] for each in fields(cls) if each.name in values})

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) not in (*choices, getattr(Options, name)):
                raise self._refusal(name, f"one of {', '.join(choices)}")
        for name, least in _LEAST.items():
            self._check_whole(name, least)
        for name, above, up_to in (
            ("error", 0, 1),
            ("precision", 0, 1),
            ("gap", 0, 2),
            ("overlap", 0, 1),
        ):
            self._check_real(name, above, up_to)
        if not (_is_finite(self.seconds) and self.seconds >= 0):
            raise self._refusal("seconds", "a finite number of at least 0")
        object.__setattr__(self, "seconds", float(self.seconds))
        self._check_schedule()
        self._check_below()
        self._check_marked()
        if self.controlled not in (False, True):
            raise self._refusal("controlled", "True or False")
        for name in dict.fromkeys(name for emit in EMITS.values() for name in emit.options):
            emits = [key for key, emit in EMITS.items() if name in emit.options]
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
        if self._is_unset(name) or (name in ("gap", "overlap") and _is_estimate(value)):
            return
        if not (_is_finite(value) and above < value <= up_to):
            limits = f" above {above} and at most {up_to}" if math.isfinite(up_to) else ""
            raise self._refusal(name, f"a finite number{limits}")
        object.__setattr__(self, name, float(value))

    def _check_below(self) -> None:
        value: object = self.below
        if value is None:
            return
        try:
            if isinstance(value, float):
                value = Fraction(*float_ratio(value))
            elif not isinstance(value, Rational):
                is_fraction = isinstance(value, str) and "/" in value
                value = Fraction(str(value)) if is_fraction else Decimal(str(value))
            # An exponent of a billion would take all the memory there is.
            is_tame = not isinstance(value, Decimal) or abs(value.adjusted()) < 400
            below = Fraction(value) if is_tame else None
        except (ArithmeticError, ValueError):
            below = None
        if below is None or not _is_finite(below):
            raise self._refusal("below", "a finite number")
        object.__setattr__(self, "below", Fraction(int(below.numerator), int(below.denominator)))

    def _check_marked(self) -> None:
        given: object = self.marked
        if given is None:
            return
        labels = given.split(",") if isinstance(given, str) else given
        labels = list(labels) if isinstance(labels, Iterable) else [labels]
        if not labels or not all(isinstance(label, str | Integral) for label in labels):
            raise self._refusal("marked", "the labels of one or more states")
        object.__setattr__(self, "marked", tuple(dict.fromkeys(map(str, labels))))

    def _check_schedule(self) -> None:
        if _is_estimate(self.schedule):
            return
        if not isinstance(self.schedule, Iterable):
            self._check_whole("schedule", 1)
            return
        betas: tuple[Any, ...] = tuple(self.schedule)
        if not betas or not all(_is_finite(beta) and beta >= 0 for beta in betas):
            raise self._refusal("schedule", "a number of stages, or a list of betas ≥ 0")
        object.__setattr__(self, "schedule", tuple(map(float, betas)))

    def _refusal(self, name: str, wanted: str) -> QasmgenError:
        flag = "--" + name.replace("_", "-")
        return QasmgenError(f"{flag} is {getattr(self, name)!r}", hint=f"give {wanted}")


def _is_estimate(value: object) -> bool:
    return isinstance(value, str) and value == ESTIMATE


def _is_finite(value: object) -> bool:
    return isinstance(value, Real) and value < _LARGEST and not value < -_LARGEST
