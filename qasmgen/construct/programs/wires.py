"""The qubits and bits that a program is built on, and a part of it that is priced alone."""

from collections.abc import Callable
from dataclasses import dataclass

from qasmgen.base.arrays import Ints
from qasmgen.construct.blocks.block import Block
from qasmgen.ir.nodes import Measure, Node
from qasmgen.ir.scratch import Scratch


@dataclass(frozen=True, eq=False)
class Wires:
    """The qubits of each register, and the source of work qubits."""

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
    """The β of the block that it is built from, or `None` if any block gives the same gates."""
    times: int
    circuit: Callable[[Block, Wires], Node]
    """Builds one run of the part, with a typical angle."""


class FailBits:
    """Hands out the bits of `fail`, each once."""

    def __init__(self) -> None:
        self.count = 0

    def measure(self, qubits: Ints) -> Node:
        """Measures into the next bits. No reset is needed: a shot counts only if all read 0."""
        self.count += len(qubits)
        return Measure(qubits, "fail", self.count - len(qubits))
