"""The nodes of the IR. Each says what is meant; the passes decide how it becomes gates.

A register is an array of qubit numbers with its lowest bit first. Nodes compare by identity, and
a node that is used in several places is lowered once.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from qasmgen.base.arrays import Bits, Complexes, Floats, Ints
from qasmgen.ir import gates
from qasmgen.ir.gates import Table


@dataclass(frozen=True, eq=False)
class Gates:
    """Explicit gates, as a flat table without gaps."""

    table: Table

    @cached_property
    def tally(self) -> list[int]:
        """How many rows have each op."""
        counts: list[int] = np.bincount(self.table["op"], minlength=len(gates.Op)).tolist()
        return counts


@dataclass(frozen=True, eq=False)
class Sequence:
    parts: tuple["Node", ...]


@dataclass(frozen=True, eq=False)
class Within:
    """`frame`, then `action`, then the adjoint of `frame`. A control reaches only the action."""

    frame: "Node"
    action: "Node"


@dataclass(frozen=True, eq=False)
class Adjoint:
    body: "Node"


@dataclass(frozen=True, eq=False)
class Controlled:
    """Runs `body` where the qubit `control` is 1. The body must not touch that qubit."""

    control: int
    body: "Node"


@dataclass(frozen=True, eq=False)
class Uncontrolled:
    """Runs `body` whatever the enclosing controls hold.

    Where such a control is 0, the uncontrolled parts beneath it must cancel each other.
    """

    body: "Node"


@dataclass(frozen=True, eq=False)
class Repeat:
    body: "Node"
    times: int


@dataclass(frozen=True, eq=False)
class Named:
    """A part that the nested layout writes as a `gate` definition. It must be unitary."""

    name: str
    body: "Node"
    is_open: bool = False
    """Whether gates may cancel across its ends. `verify` must then never check it alone."""


@dataclass(frozen=True, eq=False)
class Borrow:
    """The lifetime of work placeholders: `body` gets them as 0 and must leave them as 0.

    Consecutive borrows of the same placeholders get the same qubits, and count as one lifetime.
    """

    qubits: Ints
    body: "Node"


@dataclass(frozen=True, eq=False)
class Prepare:
    """A unitary that takes `qubits` from 0 to these real amplitudes, padded with zeros."""

    qubits: Ints
    amplitudes: Floats


@dataclass(frozen=True, eq=False)
class Multiplex:
    """Turns `target` about `axis` by `angles[i]` where `controls` spell i."""

    axis: Literal["y", "z"]
    controls: Ints
    target: int
    angles: Floats


@dataclass(frozen=True, eq=False)
class Diagonal:
    """Multiplies by e^(i·phases[i]) where `qubits` spell i."""

    qubits: Ints
    phases: Floats


@dataclass(frozen=True, eq=False)
class Unitary:
    """A dense unitary matrix on `qubits`."""

    qubits: Ints
    matrix: Complexes


@dataclass(frozen=True, eq=False)
class Toggle:
    """Inverts `target` where every control has its value. `target=None` negates the state there."""

    controls: Ints
    values: Bits
    target: int | None


ACTIVE = -2
"""In the table of a `Select`, the control qubit that is 1 when the row's case is chosen."""


@dataclass(frozen=True, eq=False)
class Select:
    """Runs, in order, the rows of `table` whose entry of `cases` is what `index` spells.

    `cases` ascend and are below `count`. The rows of a case may use `ACTIVE` only as a control,
    and must amount to the identity when it is 0. A code of `index` from `count` up acts as some
    real case, which depends on `count` alone. With `control`, nothing happens unless that is 1.
    """

    index: Ints
    count: int
    cases: Ints
    table: Table
    control: int | None = None


@dataclass(frozen=True, eq=False)
class Measure:
    """Writes `qubits` to consecutive bits of a bit register."""

    qubits: Ints
    register: str
    first_bit: int = 0


Node: TypeAlias = (
    Gates
    | Sequence
    | Within
    | Adjoint
    | Controlled
    | Uncontrolled
    | Repeat
    | Named
    | Borrow
    | Prepare
    | Multiplex
    | Diagonal
    | Unitary
    | Toggle
    | Select
    | Measure
)


def seq(*parts: Node | Table) -> Node:
    """A node that runs these nodes and gate tables in order."""
    nodes = [Gates(gates.join(p)) if isinstance(p, np.ndarray) else p for p in parts]
    return nodes[0] if len(nodes) == 1 else Sequence(tuple(nodes))


def labelled(name: str, *parts: Node | Table) -> Node:
    """An open `Named` part: its name serves only the reader and the breakdown of `estimate`."""
    return Named(name, seq(*parts), is_open=True)


def within(frame: Node | Table, *action: Node | Table) -> Node:
    """Runs `frame`, then the action, then the adjoint of `frame`: compute, act, uncompute."""
    return Within(seq(frame), seq(*action))


def select(
    index: Ints, count: int, *batches: tuple[Ints, Table], control: int | None = None
) -> Node:
    """A `Select` from batches of (the case of each item, the gates of each item)."""
    rows = [gates.each(table) for _, table in batches]
    present = [batch["op"] != gates.Op.SKIP for batch in rows]
    cases = np.concatenate(
        [np.zeros(0, dtype=np.int64)]
        + [np.repeat(c, kept.sum(axis=1)) for (c, _), kept in zip(batches, present, strict=True)]
    )
    order = np.argsort(cases, kind="stable")
    return Select(index, count, cases[order], gates.join(*rows).take(order), control)


def gated(control: int, table: Table) -> Node:
    """Runs `table` with `control` in place of `ACTIVE`. Controlling the result costs one AND."""
    rows = gates.join(table)
    return Select(np.zeros(0, np.int64), 1, np.zeros(len(rows), np.int64), rows, control)


@dataclass(frozen=True, eq=False)
class Circuit:
    """A whole program. Qubits are numbered through `registers` in order.

    Until ancilla reuse there is no `work` register, and the numbers from `width` up to
    `next_placeholder` are placeholders. `work_limit` asks the passes to keep at most so many alive
    at once, and to borrow idle qubits beyond that.

    A lowered circuit holds only `Gates`, `Sequence`, `Named`, `Repeat` of a `Named`, and `Measure`.
    """

    registers: dict[str, int]
    body: Node
    next_placeholder: int = 0
    work_limit: int | None = None
    bit_registers: dict[str, int] = field(default_factory=dict)

    @property
    def width(self) -> int:
        return sum(self.registers.values())
