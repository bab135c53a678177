"""The turn R of one variable, which takes its conditional state Σ √p(v|neighbours) |v⟩ to |0⟩.

A turn first computes sums of the neighbours, in its frame, and then applies tables of ry angles to
the bits of the variable.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table
from qasmgen.ir.multiplexor import preparation, rotations
from qasmgen.ir.nodes import Multiplex


@dataclass(frozen=True, eq=False)
class TurnCircuit:
    """A turn on the local qubits of a law, and on `work` more, which its frame leaves in use."""

    frame: Table
    tables: tuple[Multiplex, ...]
    """The tables of angles. The lowest controls of each are the higher bits of the variable."""
    work: int

    @cached_property
    def rotations(self) -> Table:
        """The gates of the tables. The last on each bit need only be right where it gives |0⟩."""
        last = {table.target: table for table in self.tables}
        return gates.join(
            *(
                gates.inverse(preparation(t.controls, t.target, -t.angles))
                if t is last[t.target]
                else rotations(Op.RY, t.controls, t.target, t.angles)
                for t in self.tables
            )
        )

    def trimmed(self, own_bits: int) -> "TurnCircuit":
        """Drops the frame if no angle depends on the neighbours, as at β = 0."""
        if (self.rotations["qubits"] >= own_bits).any():
            return self
        tables = []
        for table in self.tables:
            own = table.controls[table.controls < own_bits]
            tables.append(replace(table, controls=own, angles=table.angles[: 1 << len(own)]))
        return TurnCircuit(gates.EMPTY, tuple(tables), 0)


@dataclass(frozen=True, eq=False)
class Design:
    """A way to turn the variables of one law. Nothing is built until it is asked for."""

    build: Callable[[float, bool], TurnCircuit]
    """Builds the turn from β, and whether ANDs are undone by measurement."""
    least_work: int
    """A lower bound on its work qubits, which is exact for the narrowest design of a law."""
    table_size: int
    """The most rotations that it can have."""
    least_gates: int
    """A lower bound on the gates of its frame."""
    least_toffolis: int = 0
    """A lower bound on the Toffolis of its frame."""
    most_room: float = math.inf
    """With more work qubits than this, another design is cheaper."""
    error: float = 0.0
    """How far the state that it takes to |0⟩ may be from the conditional state."""
