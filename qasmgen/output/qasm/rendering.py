"""Turns gate tables into lines of text, with no Python object for a gate.

The text of a gate is a few words from one list: `cry(`, `0.25) `, `sys[3], ` and `anc[0];` with its
newline. Each op has a template that says which. One loop joins the words, eight bytes at a time.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.base.loops.stored import Loop
from qasmgen.ir.gates import ARITY, HAS_ANGLE, Op, Table

_ROWS_AT_ONCE = 1 << 14
"""The number of gates rendered at once, so that they and their text fit in the CPU's cache."""

_LONGEST_ANGLE = len("-1.2345678901234567e-308) ")
_FIELD = re.compile(r"\{([abw]|angle)\}")
_FIXED, _ANGLE = 0, 4
_SOURCES = {"a": 1, "b": 2, "w": 3, "angle": _ANGLE}
"""What is added to the number of a word: nothing, an operand, or the number of the angle."""


@lru_cache(maxsize=1 << 14)
def angle_literal(angle: float) -> str:
    """The shortest literal that reads back to `angle`, with a digit on each side of the point."""
    if not math.isfinite(angle):
        raise ValueError(f"the angle {angle} cannot be written")
    text = repr(angle)
    return text if "." in text else text.replace("e", ".0e")


class Renderer:
    """Writes tables with the given names for ops and for qubits.

    An ERASE becomes the lines of `erasure`, in which {a}, {b} and {w} stand for its operands.
    """

    def __init__(
        self,
        gate_names: Mapping[Op, str],
        qubit_names: Sequence[str],
        indent: str = "",
        erasure: Sequence[str] = (),
    ) -> None:
        forms = {op: [_form(op, name)] for op, name in gate_names.items()} | {Op.ERASE: [*erasure]}
        words = [""] * _ROWS_AT_ONCE  # the first are for the angles of the rows in hand
        firsts: dict[str, int] = {}
        templates: list[list[tuple[int, int]]] = [[] for _ in Op]
        for op, template in zip(Op, templates, strict=True):
            for line in forms.get(op, ()):
                head, *rest = _FIELD.split(f"{indent}{line}\n")
                template.append((_FIXED, len(words)))
                words.append(head)
                for field, ending in zip(rest[::2], rest[1::2], strict=True):
                    if field != "angle" and ending not in firsts:
                        firsts[ending] = len(words)
                        words += [name + ending for name in qubit_names]
                    template.append((_SOURCES[field], firsts.get(ending, 0)))
        size = (max(*map(len, words), _LONGEST_ANGLE) + 7) // 8 * 8
        self._words = np.array(words, dtype=f"S{size}")
        self._lengths = np.strings.str_len(self._words).astype(np.int32)
        self._starts = np.cumsum([0, *map(len, templates)], dtype=np.int32)
        self._slots = np.array([slot for each in templates for slot in each], np.int32).ravel()
        self._sizes = np.array([len(qubit_names), size // 8], dtype=np.int32)
        self._text = np.empty(_ROWS_AT_ONCE * max(map(len, templates)) * size // 8 + 1, np.int64)

    def chunks(self, table: Table) -> Iterator[bytes]:
        for start in range(0, len(table), _ROWS_AT_ONCE):
            rows = np.ascontiguousarray(table[start : start + _ROWS_AT_ONCE])
            angles = self._spell_angles(rows)
            tables = self._starts, self._slots, self._words.view(np.int64), self._lengths
            numbers = rows.view(np.int32)
            length = _join(len(numbers), numbers, angles, *tables, self._sizes, self._text)
            yield self._text.view(np.uint8)[:length].tobytes()

    def _spell_angles(self, rows: Table) -> Ints:
        """Makes a word of each distinct angle, and gives the word of each rotation in turn."""
        angles = rows["angle"].compress(HAS_ANGLE.take(rows["op"])) + 0.0
        ordered = np.sort(angles)
        distinct = ordered[np.diff(ordered, prepend=-np.inf) != 0]
        words = [f"{angle_literal(angle)}) " for angle in distinct.tolist()]
        self._words[: len(words)] = words
        self._lengths[: len(words)] = list(map(len, words))
        return np.asarray(distinct.searchsorted(angles), dtype=np.int64)


def _form(op: Op, name: str) -> str:
    operands = ", ".join(["{a}", "{b}", "{w}"][: ARITY[op]])
    return f"{name}({{angle}}) {operands};" if HAS_ANGLE[op] else f"{name} {operands};"


@Loop
def _join(
    count: int,
    rows: Ints,
    angles: Ints,
    starts: Ints,
    slots: Ints,
    words: Ints,
    lengths: Ints,
    sizes: Ints,
    text: Ints,
) -> int:
    """Writes the rows' words into `text`, and returns its length in bytes, or −1 for a bad row.

    `count` is the number of integers in `rows`, six to a gate, which is `Loop`'s measure of work.
    `held` buffers the last `filled` bits of the text, with the first byte lowest.
    """
    done = held = filled = rotations = 0
    for row in range(0, count, 6):
        op = rows[row]
        if starts[op] == starts[op + 1]:
            return -1
        for slot in range(2 * starts[op], 2 * starts[op + 1], 2):
            source, word = slots[slot], slots[slot + 1]
            if source == _ANGLE:
                word += angles[rotations]
                rotations += 1
            elif source != _FIXED:
                if not 0 <= rows[row + source] < sizes[0]:
                    return -1
                word += rows[row + source]
            place, left = word * sizes[1], 8 * lengths[word]
            while left > 0:
                piece = words[place]
                text[done] = held = held | (piece << filled) & 0x7FFFFFFFFFFFFFFF
                spill = piece >> (63 - filled) >> 1
                filled += left if left < 64 else 64
                held = spill if filled >= 64 else held
                done, filled, place, left = done + (filled >> 6), filled & 63, place + 1, left - 64
    text[done] = held
    return 8 * done + (filled >> 3)
