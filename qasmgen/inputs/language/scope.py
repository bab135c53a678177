"""The names that an expression can see, and the rows on which it is evaluated."""

import math
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.language.limits import check_nesting, spend
from qasmgen.inputs.language.rationals import Ratios
from qasmgen.inputs.language.syntax import suggestion
from qasmgen.inputs.language.values import Value
from qasmgen.inputs.language.variables import Declarations
from qasmgen.inputs.parsing.scanning import quoted

_PI = Fraction(repr(math.pi))
_LONGEST_NAME = 64
_MISPLACED = dict.fromkeys(
    ("beta", "delta"), "only an accept formula knows it; elsewhere, use a param"
)


@dataclass(frozen=True, eq=False)
class Frame:
    """Names and their values. A file's scope has one row, and a loop's has one per iteration."""

    declarations: Declarations
    names: dict[str, Value] = field(default_factory=dict)
    rows: Ints = field(default_factory=lambda: np.zeros(1, dtype=np.int64))
    """The row of `outer` that each row belongs to."""
    outer: "Frame | None" = None
    depth: int = 0

    def __len__(self) -> int:
        return len(self.rows)

    def within(self, rows: Ints) -> "Frame":
        check_nesting(self.depth + 1)
        return Frame(self.declarations, {}, rows, self, self.depth + 1)

    def rows_in(self, ancestor: "Frame") -> Ints:
        if self is ancestor or ancestor.outer is None:
            return np.arange(len(self)) if self is ancestor else np.zeros(len(self), np.int64)
        rows, scope = self.rows, self.outer
        while scope is not None and scope is not ancestor:
            spend(len(rows))
            rows, scope = scope.rows[rows], scope.outer
        return rows

    def bind(self, name: str, value: Value) -> None:
        if len(name) > _LONGEST_NAME:
            raise QasmgenError(f"a name has more than {_LONGEST_NAME} letters", hint="shorten it")
        if self.holder_of(name) is not None:
            raise QasmgenError(f"{quoted(name)} is already defined", hint="choose another name")
        self.names[name] = value

    def holder_of(self, name: str) -> "Frame | None":
        return next((scope for scope in self._outwards() if name in scope.names), None)

    def look_up(self, name: str) -> Value:
        holder = self.holder_of(name)
        if holder is not None:
            value = holder.names[name]
            return value if holder is self else value.take(self.rows_in(holder))
        if name == "pi":
            return Ratios.constant(_PI, len(self))
        known = (known for scope in self._outwards() for known in scope.names)
        otherwise = "declare it above this line, with param, bits, spins or ints"
        hint = _MISPLACED.get(name) or suggestion(name, known, otherwise)
        raise QasmgenError(f"{quoted(name)} is not defined", hint=hint)

    def _outwards(self) -> list["Frame"]:
        return [self, *([] if self.outer is None else self.outer._outwards())]
