"""Finds the named parts of a text, and reads a text as those parts and the gates between them.

A nested text names its parts. In a flat one, the manifest says where each first stands, and every
later use must repeat those gates exactly.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from string import digits

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.judge.check.programs.machine import Misplaced, Unrecognised
from qasmgen.output.qasm.expansion import callees_first, flat_table, gate_count
from qasmgen.output.qasm.listing import Call, Definition, Listing, Measurement, Statement

_MOST_BETWEEN = 1 << 20
"""More gates than this between two parts are surely a part that was not recognised."""
_MOST_STRAYS = 64
_FEWEST_TELLING = 16
"""A run of this many gates does not match a part by chance."""


@dataclass(frozen=True, eq=False)
class Part:
    """A named run of gates, on the qubits of the whole program."""

    name: str
    statement: Call | Table

    @cached_property
    def table(self) -> Table:
        return _spelled(self.statement)

    @cached_property
    def size(self) -> int:
        return _size(self.statement)

    @property
    def what(self) -> str:
        return f"the gates of `{self.name}`"

    @property
    def body(self) -> list[Call | Table]:
        return _body(self.statement) if isinstance(self.statement, Call) else [self.statement]


class Parts:
    """The parts of a text by name. The manifest gives their `places` and the total gate count."""

    def __init__(self, listing: Listing, places: dict[str, tuple[int, int]], size: int) -> None:
        self._listing, self.places, self._lacking = listing, places, size - gate_count(listing)
        self._parts: dict[str, Part] = {}
        waiting = list(reversed(listing.body))
        while waiting:
            item = waiting.pop()
            if isinstance(item, Call) and item.definition.name not in self._parts:
                self._parts[item.definition.name] = Part(item.definition.name, item)
                waiting += reversed(_body(item, calls_only=True))
        self._is_flat = not self._parts
        if self._is_flat and self._lacking == 1:
            raise Misplaced(f"the text has lost one of the {size:,} gates in its manifest")
        if self._is_flat and self._lacking:
            raise Unrecognised(
                f"the text has {size - self._lacking:,} gates and its manifest {size:,}, so it "
                "cannot be cut into the manifest's parts; a text in --layout nested could be"
            )

    def __getitem__(self, name: str) -> Part:
        """The part of this name. One that had no gates was never written, and is empty."""
        if name not in self._parts:
            if name in self.places and not self._is_flat:
                fault = Misplaced if self._is_left_out(name) else Unrecognised
                raise fault(f"the text never calls `{name}`")
            self._parts[name] = Part(name, self._slice(name))
        return self._parts[name]

    def _is_left_out(self, name: str) -> bool:
        """Whether the gate count suggests that this part was dropped, or replaced by a like one."""
        size, stem = self.places[name][1], name.rstrip(digits)
        alike = (part.size for part in self._parts.values() if part.name.rstrip(digits) == stem)
        start = self.places[name][0]
        around = (n for first, n in self.places.values() if first <= start < first + n)
        is_dropped = self._lacking > 0 and any(self._lacking % length == 0 for length in around)
        return is_dropped or size - self._lacking in alike

    def _slice(self, name: str) -> Table:
        if name not in self.places:
            return gates.EMPTY
        start, length = self.places[name]
        for table in (item for item in self._listing.body if isinstance(item, np.ndarray)):
            if start < len(table):
                if start + length <= len(table):
                    return table[start : start + length]
                break
            start -= len(table)
        raise Unrecognised(f"`{name}` is not where the manifest has it")


class Cursor:
    """Reads statements in order. Every gate is either in a part, or handed to the caller."""

    def __init__(self, body: Iterable[Statement], place: str, parts: Parts) -> None:
        self._whole = list(body)
        self._waiting, self._place, self._parts = self._whole[::-1], place, parts
        self._is_flat = not any(isinstance(item, Call) for item in self._whole)
        self._copies: dict[tuple[Definition, bytes, Part], int | None] = {}
        self._passed: tuple[list[Call | Table], Part] | None = None
        self._may_have_missed = False

    def lead(self) -> Table:
        """Reads the gates before the first part of the whole text."""
        if not (self._waiting and isinstance(first := self._waiting[-1], np.ndarray)):
            return gates.EMPTY
        starts = (start for start, size in self._parts.places.values() if size)
        length = min(starts, default=0) if self._is_flat else len(first)
        self._waiting[-1:] = [first[length:]] * (length < len(first))
        return first[:length]

    def until(self, part: Part) -> Table:
        """Reads up to the end of the next use of `part`, and gives the gates before it."""
        if not part.size:
            return gates.EMPTY
        self._passed = (before := list[Call | Table]()), part
        while self._waiting and isinstance(item := self._waiting.pop(), Call | np.ndarray):
            if isinstance(item, Call) and self._count(item, part) == 1:
                return self._joined(before, part)
            if self._is_flat and isinstance(item, np.ndarray):
                start = _find(part, item)
                if start is not None:
                    self._waiting += [item[start + part.size :]] * (start + part.size < len(item))
                    return self._joined([*before, item[:start]], part) if before else item[:start]
            before.append(item)
        raise self._lack_of(part)

    def repeats(self, part: Part, times: int) -> Iterator[Table]:
        """Reads `times` uses of `part` without expanding calls, and yields any gates among them."""
        strays = count()
        while times and part.size:
            item = self._waiting[-1] if self._waiting else None
            if isinstance(item, Call) and (uses := self._count(item, part)) and uses <= times:
                self._waiting.pop()
                times -= uses
            elif isinstance(item, Call) and item.definition.name.startswith(f"{part.name}_x"):
                self._waiting[-1:] = _body(item)[::-1]
            elif len(table := self.until(part)) and next(strays) > _MOST_STRAYS:
                raise Unrecognised(f"{self._place} has other gates among the uses of `{part.name}`")
            else:
                times -= 1
                yield table

    def distrust(self) -> None:
        """Notes that the last gates between parts failed their check, so they may hide a part."""
        self._may_have_missed |= self._passed is None or self._has_room(*self._passed)

    def gates(self) -> Table:
        """Reads up to the next measurement or the end."""
        items = []
        while self._waiting and isinstance(item := self._waiting[-1], Call | np.ndarray):
            items.append(item)
            self._waiting.pop()
        return self._joined(items, None)

    def measurements(self, qubits: Ints, register: str, first_bit: int) -> None:
        """Reads the measurements of `qubits` into `register`, which may come in any order."""
        coming: dict[tuple[str, int], Measurement] = {}
        while self._waiting and isinstance(item := self._waiting[-1], Measurement):
            if coming.setdefault((item.register, item.bit), item) is not item:
                break
            self._waiting.pop()
        for bit, qubit in enumerate(qubits.tolist(), first_bit):
            if (found := coming.pop((register, bit), None)) is None:
                written = {(m.register, m.bit) for m in self._whole if isinstance(m, Measurement)}
                if (register, bit) in written:
                    raise Unrecognised(f"{register}[{bit}] is measured earlier or later than usual")
                raise Misplaced(f"the text never writes {register}[{bit}]")
            if found.qubit != qubit:
                raise Misplaced(f"{register}[{bit}] is measured from the wrong qubit")
        self._waiting += reversed(coming.values())

    def rest(self) -> Table:
        table = self.gates()
        if self._waiting:
            raise Unrecognised(f"{self._place} measures or resets where it should end")
        return table

    def _joined(self, items: list[Call | Table], sought: Part | None) -> Table:
        if (size := sum(map(_size, items))) <= _MOST_BETWEEN:
            return gates.join(*map(_spelled, items))
        stray = Unrecognised(f"{self._place} has {size:,} gates that belong to no part")
        raise self._lack_of(sought) if sought else stray

    def _lack_of(self, part: Part) -> Exception:
        """The error for a part not found: `Misplaced`, unless skipped gates could be the part."""
        self.distrust()
        if self._may_have_missed or self._is_flat:
            return Unrecognised(f"{self._place} lacks a use of `{part.name}`, or rewrites one")
        return Misplaced(f"{self._place} lacks a use of `{part.name}` on its own qubits")

    def _has_room(self, items: list[Call | Table], part: Part) -> bool:
        """Whether these statements hold enough unknown gates to be a rewriting of the part."""
        own, known = part.statement, self._parts.places
        inner = callees_first(own.definition)[:-1] if isinstance(own, Call) else []

        def could_be_own(item: Call | Table) -> bool:
            if not isinstance(item, Call) or item.definition in inner:
                return True
            return not {item.definition.name, item.definition.name.rpartition("_x")[0]} & {*known}

        return sum(map(_size, filter(could_be_own, items))) >= part.size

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


def _size(item: Call | Table) -> int:
    return gate_count(item.definition) if isinstance(item, Call) else len(item)


def _spelled(item: Call | Table) -> Table:
    if isinstance(item, Call):
        return gates.relabel(flat_table(item.definition), item.qubits)
    return item


def _find(part: Part, table: Table) -> int | None:
    """Where the part's gates first stand in `table`, if that is near its start."""
    last, window, tried = min(len(table) - part.size, _MOST_BETWEEN), 64, 0
    while tried <= last:
        starts, wanted = np.arange(tried, min(tried + window, last + 1)), part.table
        for offset in {0, len(wanted) // 2, len(wanted) - 1}:
            starts = starts[(table["qubits"][starts + offset] == wanted["qubits"][offset]).all(1)]
        for start in starts.tolist():
            if not len(odd := np.flatnonzero(table[start : start + len(wanted)] != wanted)):
                return int(start)
            found, right = table[start + odd[0]], wanted[odd[0]]
            is_turned = abs(np.sin((found["angle"] - right["angle"]) / 2)) > 1e-9
            if len(odd) == 1 and is_turned and len(wanted) >= _FEWEST_TELLING:
                raise Misplaced(
                    f"two uses of `{part.name}` differ in one angle, which is "
                    f"{right['angle']:.10g} in the first and {found['angle']:.10g} in the other"
                )
        tried, window = tried + window, 2 * window
    return None
