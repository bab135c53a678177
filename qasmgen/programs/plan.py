"""What the compiler needs to know of an algorithm."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

from qasmgen.arrays import Ints
from qasmgen.blocks.block import Block
from qasmgen.errors import QasmgenError
from qasmgen.ir.nodes import Node
from qasmgen.ir.scratch import Scratch
from qasmgen.options import Options

DEFAULT_ERROR = 0.05
LEAST_ERROR = 1e-12

_Value = TypeVar("_Value")


@dataclass(frozen=True, eq=False)
class Wires:
    sys: Ints
    anc: Ints
    clock: Ints
    scratch: Scratch


@dataclass(frozen=True, eq=False)
class Plan:
    """A program planned before its blocks are chosen, so that its qubits can be budgeted."""

    build: Callable[[Sequence[Block], Wires], Node]
    """Gets one block for each of `betas`, or just the chain's own if there are none.

    A block may use only the first `block.ancillas` qubits of `anc`.
    """
    betas: tuple[float, ...] = ()
    clock: int = 0
    least_work: int = 0
    """The work qubits that it needs at some time when the blocks hold none."""
    bit_registers: Callable[[Wires], dict[str, int]] = lambda _wires: {}
    repeats_walk: bool = False
    record: dict[str, Any] = field(default_factory=dict)
    """The manifest's `algorithm`: what was planned, and which of it was assumed."""
    notes: tuple[str, ...] = ()
    """Lines for the summary."""


def error_wanted(options: Options) -> float:
    if (error := options.error or DEFAULT_ERROR) < LEAST_ERROR:
        raise QasmgenError(
            f"--error is {error:g}, which is finer than angles are written",
            hint=f"raise --error to {LEAST_ERROR:g} or more",
        )
    return error


def as_given(value: _Value | Literal["estimate"]) -> _Value:
    if isinstance(value, str):
        raise QasmgenError("this value cannot be estimated", hint="give a number")
    return value


def assumed_options(options: Options) -> list[str]:
    """Those facts that the user gave, and that were therefore not computed."""
    return [name for name in ("gap", "schedule", "overlap") if getattr(options, name) is not None]


def assumptions(names: Sequence[str]) -> tuple[str, ...]:
    """The note that says which options were taken on trust, if any were."""
    flags = ", ".join(f"--{name}" for name in names)
    return (f"assumed, not computed: {flags}",) if names else ()
