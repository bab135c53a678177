"""What the compiler needs to know of a program, before any gate is built."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from qasmgen.base.arrays import Ints
from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import ESTIMATE, Options
from qasmgen.construct.blocks.block import Block
from qasmgen.ir.nodes import Measure, Node
from qasmgen.ir.scratch import Scratch

DEFAULT_ERROR = 0.05
LEAST_ERROR = 1e-12


@dataclass(frozen=True, eq=False)
class Wires:
    sys: Ints
    anc: Ints
    clock: Ints
    scratch: Scratch


@dataclass(frozen=True, eq=False)
class Use:
    """A part of a program, and how often it runs."""

    name: str
    """Uses with the same name and β must have the same gates, but for angles."""
    beta: float | None
    """Of the block that it is built from. `None` if any block gives the same gates."""
    times: int
    circuit: Callable[[Block, Wires], Node]
    """One run of it, with a typical angle."""


@dataclass(frozen=True, eq=False)
class Plan:
    """A program planned before its blocks are chosen, so that its qubits can be budgeted."""

    build: Callable[[Sequence[Block], Wires], Node]
    """Gets one block for each of `betas`, or just the chain's own if there are none.

    A block may use only the first `ancillas(block)` qubits of `anc`.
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
    ancillas: Callable[[Block], int] = lambda block: block.ancillas
    steps: int = 1
    """Uses of U. Two half steps count as one."""
    uses: tuple[Use, ...] = ()
    """All of its gates, part by part."""
    obstacle: QasmgenError | None = None
    """Why it is too long to build, if it is. Its `uses` can still be priced."""

    @property
    def assumed(self) -> tuple[str, ...]:
        return tuple(self.record.get("assumed", ()))


class FailBits:
    """Hands out the bits of `fail`, each once."""

    def __init__(self) -> None:
        self.count = 0

    def measure(self, qubits: Ints) -> Node:
        """No qubit needs a reset: a shot counts only if each was found to be 0."""
        self.count += len(qubits)
        return Measure(qubits, "fail", self.count - len(qubits))


def error_wanted(options: Options) -> float:
    if (error := options.error or DEFAULT_ERROR) < LEAST_ERROR:
        raise QasmgenError(
            f"--error is {error:g}, which is finer than angles are written",
            hint=f"raise --error to {LEAST_ERROR:g} or more",
        )
    return error


def assumed_options(options: Options) -> list[str]:
    """The values that the user gave or had estimated, and that were therefore not computed."""
    return [name for name in ("gap", "schedule", "overlap") if getattr(options, name) is not None]


def assumptions(options: Options) -> tuple[str, ...]:
    """The line of the summary that says what the promises rest on, if not on computation alone."""
    flags = ", ".join(
        f"--{name}" + " (a Monte Carlo estimate)" * (getattr(options, name) == ESTIMATE)
        for name in assumed_options(options)
    )
    return (f"assumed, not computed: {flags}",) if flags else ()
