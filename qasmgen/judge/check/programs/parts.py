"""Finds the named parts of a text, and reads a text as those parts and the gates between them.

A nested text names its parts. In a flat one, the manifest says where each first stands, and every
later use must repeat those gates exactly. Both only say where to cut: each piece is checked.
"""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.output.qasm.expansion import flat_table, gate_count
from qasmgen.output.qasm.listing import Call, Definition, Listing, Measurement, Statement

_MOST_BETWEEN = 1 << 20
"""Gates between two parts. More are surely a part that was not recognised."""


class Unrecognised(Exception):
    """The text is not laid out as qasmgen writes it. It may still be right."""


@dataclass(frozen=True, eq=False)
class Part:
    name: str
    statement: Call | Table
    """On the qubits of the whole program."""

    @cached_property
    def table(self) -> Table:
        return _spelled(self.statement)

    @cached_property
    def flat(self) -> "Part":
        return Part(self.name, self.table)

    def cursor(self) -> "Cursor":
        body = _body(self.statement) if isinstance(self.statement, Call) else [self.statement]
        return Cursor(body, f"`{self.name}`")


class Parts:
    def __init__(self, listing: Listing, places: dict[str, tuple[int, int]], count: int) -> None:
        """`places` and `count` are the manifest's."""
        self._listing, self._places = listing, places
        self._parts: dict[str, Part] = {}
        waiting = list(reversed(listing.body))
        while waiting:
            item = waiting.pop()
            if isinstance(item, Call) and item.definition.name not in self._parts:
                self._parts[item.definition.name] = Part(item.definition.name, item)
                waiting += reversed(_body(item, calls_only=True))
        self._is_flat, self._spells = not self._parts, False
        if self._is_flat and (found := gate_count(listing)) != count:
            raise Unrecognised(f"the text has {found:,} gates, and its manifest {count:,}")

    def __getitem__(self, name: str) -> Part:
        """A part that had no gates was never written, and is empty."""
        if name not in self._parts:
            if name in self._places and not self._is_flat:
                raise Unrecognised(f"the text never calls `{name}`")
            self._parts[name] = Part(name, self._slice(name))
        return self._parts[name].flat if self._spells else self._parts[name]

    def spelled_out(self) -> "Parts":
        """The same parts, to be found among gates that were expanded."""
        flat = copy(self)
        flat._spells = True
        return flat

    def _slice(self, name: str) -> Table:
        if name not in self._places:
            return gates.EMPTY
        start, length = self._places[name]
        for table in (item for item in self._listing.body if isinstance(item, np.ndarray)):
            if start < len(table):
                if start + length <= len(table):
                    return table[start : start + length]
                break
            start -= len(table)
        raise Unrecognised(f"`{name}` is not where the manifest has it")


class Cursor:
    """Reads statements in order. Every gate is either in a part, or handed to the caller."""

    def __init__(self, body: Iterable[Statement], place: str) -> None:
        self._waiting = list(body)[::-1]
        self._place = place
        self._copies: dict[tuple[Definition, bytes, Part], int | None] = {}

    def until(self, part: Part) -> Table:
        """Reads up to the end of the next use of `part`, and gives the gates before it."""
        wanted = part.statement
        if isinstance(wanted, np.ndarray) and not len(wanted):
            return gates.EMPTY
        before: list[Table] = []
        while self._waiting and isinstance(item := self._waiting.pop(), Call | np.ndarray):
            if isinstance(item, Call) and self._count(item, part) == 1:
                return gates.join(*before)
            if isinstance(item, np.ndarray) and isinstance(wanted, np.ndarray):
                if (start := _find(wanted, item)) is None:
                    break
                self._put_back(item[start + len(wanted) :])
                return item[:start]
            before.append(self._short(item))
        raise Unrecognised(f"{self._place} lacks a use of `{part.name}`, or has one that differs")

    def repeats(self, part: Part, times: int) -> None:
        """Reads so many uses of `part` in a row. Calls that double it are not expanded."""
        while times:
            item = self._waiting[-1] if self._waiting else None
            if isinstance(item, Call) and (count := self._count(item, part)) and count <= times:
                self._waiting.pop()
                times -= count
            elif len(self.until(part)):
                raise Unrecognised(f"{self._place} has other gates among the uses of `{part.name}`")
            else:
                times -= 1

    def gates(self) -> Table:
        """Reads up to the next measurement or the end."""
        tables = []
        while self._waiting and isinstance(item := self._waiting[-1], Call | np.ndarray):
            tables.append(self._short(item))
            self._waiting.pop()
        return gates.join(*tables)

    def measurements(self, qubits: Ints, register: str, first_bit: int) -> None:
        for bit, qubit in enumerate(qubits.tolist(), first_bit):
            item = self._waiting.pop() if self._waiting else None
            if not (isinstance(item, Measurement) and item == Measurement(qubit, register, bit)):
                raise Unrecognised(f"{register}[{bit}] is not measured when and where it should be")

    def rest(self) -> Table:
        table = self.gates()
        if self._waiting:
            raise Unrecognised(f"{self._place} measures or resets where it should end")
        return table

    def _put_back(self, table: Table) -> None:
        if len(table):
            self._waiting.append(table)

    def _short(self, item: Call | Table) -> Table:
        count = gate_count(item.definition) if isinstance(item, Call) else len(item)
        if count > _MOST_BETWEEN:
            raise Unrecognised(f"{self._place} has {count:,} gates that belong to no part")
        return _spelled(item)

    def _count(self, call: Call, part: Part) -> int | None:
        """How many uses of `part` this call is, if it is nothing else."""
        wanted = part.statement
        if isinstance(wanted, Call) and call.definition is wanted.definition:
            return 1 if np.array_equal(call.qubits, wanted.qubits) else None
        key = call.definition, call.qubits.tobytes(), part
        if key not in self._copies:
            counts = [self._count(i, part) if isinstance(i, Call) else None for i in _body(call)]
            self._copies[key] = sum(filter(None, counts)) if all(counts) else None
        return self._copies[key]


def _body(call: Call, calls_only: bool = False) -> list[Call | Table]:
    """The statements of a call, on the caller's qubits."""
    return [
        Call(item.definition, call.qubits[item.qubits])
        if isinstance(item, Call)
        else gates.relabel(item, call.qubits)
        for item in call.definition.body
        if isinstance(item, Call) or not calls_only
    ]


def _spelled(item: Call | Table) -> Table:
    if isinstance(item, Call):
        return gates.relabel(flat_table(item.definition), item.qubits)
    return item


def _find(wanted: Table, table: Table) -> int | None:
    """Where `wanted` first stands in `table`, if that is near its start."""
    last, window, tried = min(len(table) - len(wanted), _MOST_BETWEEN), 64, 0
    while tried <= last:
        starts = np.arange(tried, min(tried + window, last + 1))
        for offset in {0, len(wanted) // 2, len(wanted) - 1}:
            starts = starts[table[starts + offset] == wanted[offset]]
        for start in starts.tolist():
            if np.array_equal(table[start : start + len(wanted)], wanted):
                return int(start)
        tried, window = tried + window, 2 * window
    return None
