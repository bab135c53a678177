"""Typed access to parsed JSON, where every refusal names the key that is at fault."""

import re
import sys
from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from qasmgen.base.arrays import Complexes, Exact, Floats, Ints
from qasmgen.base.errors import QasmgenError

Json: TypeAlias = dict[str, Any]

# Looser than any check on input, so that whatever was compiled opens again.
TOLERANCE = 1e-6

_FRACTION = re.compile(r"-?[0-9]{1,4000}(/[1-9][0-9]{0,3999})?")
_LARGEST = sys.float_info.max


@dataclass(frozen=True)
class Field:
    value: Any
    place: str = ""
    """The value's path in the document, such as `model.energy.terms[2]`."""

    def require(self, holds: object, wanted: str) -> None:
        if not holds:
            raise self.refusal(wanted)

    def refusal(self, wanted: str) -> QasmgenError:
        return QasmgenError(f"{self.place or 'the top level'} must {wanted}")

    def mapping(self) -> Json:
        self.require(isinstance(self.value, dict), "be an object")
        return dict(self.value)

    def __getitem__(self, key: str) -> "Field":
        self.require(isinstance(self.value, dict), "be an object")
        self.require(key in self.value, f"have the key {key!r}")
        return Field(self.value[key], f"{self.place}.{key}" if self.place else key)

    def items(self) -> list["Field"]:
        self.require(isinstance(self.value, list), "be a list")
        return [Field(item, f"{self.place}[{i}]") for i, item in enumerate(self.value)]

    def listed(self, key: str) -> list["Field"]:
        """The items of the list under `key`, which may be absent."""
        return self[key].items() if key in self.mapping() else []

    def integer(self) -> int:
        self.require(type(self.value) is int, "be a whole number")
        return int(self.value)

    def text(self) -> str:
        self.require(isinstance(self.value, str), "be a string")
        return str(self.value)

    def choice(self, choices: Collection[str]) -> str:
        self.require(self.text() in choices, f"be one of {', '.join(choices)}")
        return self.text()

    def flag(self) -> bool:
        self.require(isinstance(self.value, bool), "be true or false")
        return bool(self.value)

    def whole(self, least: int = 0) -> int:
        fits = type(self.value) is int and self.value >= least
        self.require(fits, f"be a whole number of at least {least}")
        return int(self.value)

    def real(self, least: float = -_LARGEST) -> float:
        fits = type(self.value) in (int, float) and least <= self.value <= _LARGEST
        self.require(fits, "be a finite number" + (f" ≥ {least}" if least > -_LARGEST else ""))
        return float(self.value)

    def fraction(self) -> Fraction:
        self.require(_FRACTION.fullmatch(self.text()), 'be a fraction such as "3" or "-1/8"')
        return Fraction(self.value)

    def counts(self) -> dict[str, int]:
        return {name: self[name].whole() for name in self.mapping()}

    def labels(self) -> tuple[int | str, ...]:
        return tuple(self._list_of({int, str}, "whole numbers or strings"))

    def integers(self, count: int | None = None) -> Exact:
        listed = self._list_of({int}, "whole numbers", count)
        try:
            return np.array(listed, dtype=np.int64)
        except OverflowError:
            return np.array(listed, dtype=object)

    def indices(self, bound: int, count: int | None = None) -> Ints:
        numbers = self.integers(count)
        self.require(((numbers >= 0) & (numbers < bound)).all(), f"lie from 0 to {bound - 1}")
        return numbers

    def reals(self, count: int | None = None) -> Floats:
        listed = self._list_of({int, float}, "numbers", count)
        self.require(max(map(abs, listed), default=0) <= _LARGEST, "hold finite numbers")
        return np.array(listed, dtype=np.float64)

    def chances(self, count: int | None = None) -> Floats:
        numbers = self.reals(count)
        # A sum of chances may pass 1 by rounding.
        self.require(((numbers >= 0) & (numbers <= 1 + 1e-9)).all(), "lie from 0 to 1")
        return numbers

    def complexes(self, count: int | None = None) -> Complexes:
        numbers = self["real"].reals(count).astype(np.complex128)
        if "imag" in self.value:
            numbers.imag = self["imag"].reals(len(numbers))
        return numbers

    def _list_of(self, types: set[type], noun: str, count: int | None = None) -> list[Any]:
        fits = isinstance(self.value, list) and set(map(type, self.value)) <= types
        self.require(fits, f"be a list of {noun}")
        if count not in (None, len(self.value)):
            raise self.refusal(f"have {count} entries, and has {len(self.value)}")
        return list(self.value)


def complexes_to_json(numbers: Complexes) -> Json:
    """Complex numbers as flat `real` and `imag` lists, row by row. A zero `imag` is omitted."""
    flat = np.asarray(numbers, dtype=np.complex128).ravel()
    return {"real": flat.real.tolist()} | ({"imag": flat.imag.tolist()} if flat.imag.any() else {})
