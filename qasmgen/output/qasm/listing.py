"""An OpenQASM text as gate tables, calls and measurements. The checks see only this."""

from dataclasses import dataclass
from typing import TypeAlias

from qasmgen.base.arrays import Ints
from qasmgen.base.errors import QasmgenError
from qasmgen.ir.gates import Table


class WrongCorrection(QasmgenError):
    """A measurement into `scrap` has unequally likely outcomes, or they leave different states."""


@dataclass(frozen=True, eq=False)
class Definition:
    """A named gate on the qubits 0 … width − 1."""

    name: str
    width: int
    body: tuple["Table | Call", ...]


@dataclass(frozen=True, eq=False)
class Call:
    definition: Definition
    qubits: Ints


@dataclass(frozen=True)
class Measurement:
    qubit: int
    register: str
    bit: int


@dataclass(frozen=True)
class Reset:
    qubit: int


Statement: TypeAlias = Table | Call | Measurement | Reset


@dataclass(frozen=True, eq=False)
class Listing:
    """A parsed OpenQASM text. Its qubits are numbered through `registers` in the order declared.

    Tables hold the ops from X to GPHASE: any other gate of the text is spelled in those, with its
    phase. An AND that is undone by measurement is a CCX followed by a ZERO.
    """

    registers: dict[str, int]
    bit_registers: dict[str, int]
    body: tuple[Statement, ...]
    notes: tuple[str, ...] = ()
    """The conventions that the reading followed, where tools and the specification disagree."""
    without_include: frozenset[str] = frozenset()
    """The standard gates that the text uses, if it includes no file that defines any."""
