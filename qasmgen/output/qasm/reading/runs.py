"""Reads a run of statements in bulk, working out each distinct statement only once.

What a statement means is kept as the bytes of its rows, so joining the meanings of a run gives
its gate table. A call, a measurement or a long table leaves a marker row, which is replaced later.
"""

import operator
import re
import struct
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from qasmgen.base.errors import QasmgenError
from qasmgen.ir.gates import ROW, Table
from qasmgen.output.qasm.reading.allowance import GateAllowance
from qasmgen.output.qasm.reading.corrections import Step
from qasmgen.output.qasm.reading.source import QasmText, Span

Meaning: TypeAlias = bytes | Sequence[Step] | None
"""What a statement does: at most one gate as bytes, a list of steps, or `None` if it declares."""

pack_row = struct.Struct("=4id").pack
_ANGLE = struct.Struct("=d")
_ROTATION = re.compile(r"([^(]++)\((-?[0-9]{1,9}\.[0-9]++(?:e-[0-9]++)?)\)(.*+)")

_MARK = -1
_LONGEST_COPIED = 16
_MOST_REMEMBERED = 1 << 19


class RunReader(dict[str, bytes]):
    """A cache from each statement to its gates. It is a `dict`, so that a hit runs no Python."""

    def __init__(
        self, source: QasmText, meaning_of: Callable[[str], Meaning], allowance: GateAllowance
    ) -> None:
        self._source = source
        self._meaning_of = meaning_of
        self._allowance = allowance
        self._marked: list[Sequence[Step]] = []
        self._costs: list[int] = []
        self._without_angle: dict[tuple[str, ...], bytes] = {}

    def __missing__(self, statement: str) -> bytes:
        # Dense circuits repeat a few rotations with ever new angles.
        rotation = _ROTATION.fullmatch(statement)
        if rotation and (start := self._without_angle.get(rotation.group(1, 3))):
            rows = self[statement] = start + _ANGLE.pack(float(rotation[2]))
            return rows
        meaning = self._meaning_of(statement)
        if meaning is None:
            return b""
        if rotation and isinstance(meaning, bytes):
            self._without_angle[rotation.group(1, 3)] = meaning[: -_ANGLE.size]
        rows = self[statement] = meaning if isinstance(meaning, bytes) else self._packed(meaning)
        return rows

    def _packed(self, statements: Sequence[Step]) -> bytes:
        match statements:
            case [np.ndarray() as table] if len(table) <= _LONGEST_COPIED:
                return table.tobytes()
        self._marked.append(statements)
        sizes = (len(each) if isinstance(each, np.ndarray) else 1 for each in statements)
        self._costs.append(max(sum(sizes) - 1, 0))
        return pack_row(_MARK, len(self._marked) - 1, 0, 0, 0.0)

    def read(self, span: Span) -> list[Step]:
        rows = bytearray()
        for offset, batch in self._source.statements(span):
            if len(self) > _MOST_REMEMBERED:
                self.clear()
            waiting = iter(batch)
            try:
                rows += b"".join(map(self.__getitem__, waiting))
            except QasmgenError as error:
                before = batch[: len(batch) - operator.length_hint(waiting) - 1]
                place = offset + sum(map(len, before)) + len(before)
                raise self._source.located(error, place) from None
        return self._unmarked(np.frombuffer(rows, dtype=ROW))

    def _unmarked(self, table: Table) -> list[Step]:
        statements: list[Step] = []
        marks = np.flatnonzero(table["op"] == _MARK)
        start = 0
        for mark, number in zip(marks.tolist(), table["qubits"][marks, 0].tolist(), strict=True):
            if mark > start:
                statements.append(table[start:mark])
            self._allowance.spend(self._costs[number])
            statements += self._marked[number]
            start = mark + 1
        return [*statements, table[start:]] if start < len(table) else statements
