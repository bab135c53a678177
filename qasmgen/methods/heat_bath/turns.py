"""The turn R of one variable, which takes its conditional state Σ √p(v | neighbours) |v⟩ to |0⟩.

A turn is a frame of classical logic, and then tables of ry angles on the bits of the variable.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table
from qasmgen.ir.multiplexor import rotations
from qasmgen.ir.nodes import Multiplex


@dataclass(frozen=True, eq=False)
class Turn:
    """On the local qubits of a law, and then `work` clean ones, which the frame leaves in use."""

    frame: Table
    tables: tuple[Multiplex, ...]
    work: int

    @cached_property
    def rotations(self) -> Table:
        return gates.join(*(rotations(Op.RY, t.controls, t.target, t.angles) for t in self.tables))


@dataclass(frozen=True, eq=False)
class Design:
    """A way to turn the variables of one law. Nothing is built until it is asked for."""

    build: Callable[[float, bool], Turn]
    """From β, and whether ANDs are undone by measurement."""
    least_work: int
    """A lower bound, which is exact for the narrowest design of a law."""
    table_size: int
    """The most rotations that it can have."""
    least_gates: int
    """A lower bound for its frame."""
    most_room: float = math.inf
    """With more work qubits than this, another design is cheaper."""
    error: float = 0.0
    """How far the state that it takes to |0⟩ may be from the conditional state."""
