"""The settings of `load`: each is checked, and refused where it has no meaning."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any

from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.parsing.limits import MOST_TROTTER_STEPS
from qasmgen.inputs.parsing.scanning import quoted
from qasmgen.model.acceptance import NAMED_RULES
from qasmgen.model.chain import TrotterProposal

FORMAT_NAMES = (
    *("cnf", "wcnf", "maxcut", "ising", "coo", "qubo", "biqmac", "qs", "orlib", "bqm", "col"),
    *("energies", "matrix", "tra", "chain"),
)
MATRIX_FORMATS = ("matrix", "tra")

SCANS = ("random", "systematic")
NORMALIZATIONS = ("rows", "columns")

_ENERGY_FORMATS = tuple(name for name in FORMAT_NAMES if name not in MATRIX_FORMATS)
_READ_ONLY_BY = {
    "colors": (("col",), "a colouring instance"),
    "instance": (("orlib",), "an OR-Library file"),
    "define": (("chain",), "a .chain file"),
    "reversibilize": (MATRIX_FORMATS, "a transition matrix"),
    "normalize": (MATRIX_FORMATS, "a table of transition counts"),
} | dict.fromkeys(
    ("beta", "accept", "proposal", "negate", "scan"), (_ENERGY_FORMATS, "an energy model")
)
_TROTTER_SETTINGS = {"strength": "strength", "time": "time", "trotter_steps": "steps"}
_LARGEST = 1e308
_LARGEST_FOR_TROTTER = 1e100


@dataclass(frozen=True, eq=False)
class Settings:
    """`None` and `False` mean that the user did not choose."""

    beta: float | None = None
    accept: str | Callable[..., Any] | None = None
    proposal: Any = None
    lazy: bool = False
    format: str | None = None
    colors: int | None = None
    instance: int | None = None
    negate: bool = False
    reversibilize: bool = False
    define: Mapping[str, Any] | None = None
    strength: float | None = None
    time: float | None = None
    trotter_steps: int | None = None
    scan: str | None = None
    normalize: str | None = None

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> "Settings":
        """From those of a function's arguments that are settings."""
        return cls(**{f.name: arguments[f.name] for f in fields(cls) if f.name in arguments})

    def __post_init__(self) -> None:
        self._convert("beta", float, 0, _LARGEST, "a finite beta ≥ 0")
        self._convert("colors", int, 2, math.inf, "a whole number of at least 2")
        self._convert("instance", int, 1, math.inf, "a whole number of at least 1")
        steps = f"a whole number from 1 to {MOST_TROTTER_STEPS:,}"
        self._convert("trotter_steps", int, 1, MOST_TROTTER_STEPS, steps)
        for name in ("strength", "time"):
            most = _LARGEST_FOR_TROTTER
            self._convert(name, float, -most, most, "a finite number, at most 1e100 in size")
        if not callable(self.accept):
            self._check_choice("accept", tuple(NAMED_RULES))
        self._check_choice("format", FORMAT_NAMES)
        self._check_choice("scan", SCANS)
        self._check_choice("normalize", NORMALIZATIONS)
        for field in fields(self):
            if field.type is bool:
                self._convert(field.name, bool, 0, 1, "True or False")
        if not isinstance(self.define, Mapping | None):
            raise self._refusal("define", "a dict from parameter names to numbers")
        for name in _TROTTER_SETTINGS:
            if self._is_chosen(name) and not self.is_quantum:
                cause = f"{_flag(name)} has no meaning without --proposal quantum"
                raise QasmgenError(cause, hint="add that, or leave it out")

    @property
    def is_quantum(self) -> bool:
        return isinstance(self.proposal, str) and self.proposal == "quantum"

    @property
    def named(self) -> frozenset[str]:
        """The parts of the chain that the user chose, which `auto` must then keep."""
        return frozenset(filter(self._is_chosen, ("accept", "lazy", "proposal", "scan")))

    def trotter_proposal(self) -> TrotterProposal:
        chosen = (name for name in _TROTTER_SETTINGS if self._is_chosen(name))
        return TrotterProposal(**{_TROTTER_SETTINGS[name]: getattr(self, name) for name in chosen})

    def check_meaning_for(self, format_name: str) -> None:
        for name, (formats, user) in _READ_ONLY_BY.items():
            if self._is_chosen(name) and format_name not in formats:
                raise QasmgenError(
                    f"{_flag(name)} has no meaning for an input in the {format_name} format",
                    hint=f"leave it out: it is for {user}",
                )

    def _is_chosen(self, name: str) -> bool:
        value = getattr(self, name)
        return bool(value) if name == "define" else value is not None and value is not False

    def _convert(self, name: str, kind: type, least: float, most: float, wanted: str) -> None:
        value = getattr(self, name)
        if value is None:
            return
        number = value.item() if getattr(value, "shape", None) == () else value
        is_of_kind = isinstance(number, Real if kind is float else Integral)
        if not (is_of_kind and least <= number <= most):
            raise self._refusal(name, wanted)
        object.__setattr__(self, name, kind(number))

    def _check_choice(self, name: str, choices: tuple[str, ...]) -> None:
        value = getattr(self, name)
        if value is not None and not (isinstance(value, str) and value in choices):
            raise self._refusal(name, f"one of {', '.join(choices)}")

    def _refusal(self, name: str, wanted: str) -> QasmgenError:
        return QasmgenError(
            f"{_flag(name)} is {quoted(getattr(self, name))}", hint=f"give {wanted}"
        )


def _flag(name: str) -> str:
    return "-D" if name == "define" else "--" + name.replace("_", "-")
