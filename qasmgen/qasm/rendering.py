"""Turns gate tables into lines of text, with no Python object for a gate.

A line is up to four words: the gate with its angle, then each operand with what follows it.
Words are padded to one size, so that NumPy can copy them all in one move; each lands where the
last one's text ends, and so covers that one's padding.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

import numpy as np

from qasmgen.arrays import Floats, Ints
from qasmgen.ir.gates import ARITY, HAS_ANGLE, Op, Table

_ROWS_AT_ONCE = 1 << 13
"""Few enough that every intermediate array stays in the processor's cache."""

_LONGEST_ANGLE = len("(-1.2345678901234567e-308)")
_OPERAND = re.compile(r"\{([abw])\}")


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
        self._heads = [indent + gate_names[op] if op in gate_names else "" for op in Op]
        self._is_missing = np.array([op not in gate_names for op in Op])
        self._is_missing[Op.ERASE] = not erasure
        self._width = len(qubit_names)
        lines = [_OPERAND.split(line) for line in erasure]
        endings = list(dict.fromkeys([", ", ";\n", *(f"{line[-1]}\n" for line in lines)]))
        words = [f"{name}{ending}" for ending in endings for name in qubit_names]
        # What each op adds to (0, operands) to reach its words: the last operand ends the line.
        self._offsets = np.zeros((len(Op), 4), dtype=np.int32)
        self._offsets[np.arange(len(Op)), ARITY] = self._width
        self._offsets[:, 0] = len(words)
        words += [f"{head} " for head in self._heads]
        # Each word of an erasure is an offset, plus the operand at a place unless that is 0.
        self._erasure = np.zeros((2, len(lines), 4), dtype=np.int32)
        for line, offsets, places in zip(lines, *self._erasure, strict=True):
            count = len(line) // 2
            places[1 : count + 1] = ["abw".index(name) + 1 for name in line[1::2]]
            offsets[0], offsets[count + 1 :] = len(words), -1
            offsets[count] = self._width * endings.index(f"{line[-1]}\n")
            words.append(indent + line[0])
        longest = max(max(map(len, words)), max(map(len, self._heads)) + _LONGEST_ANGLE + 1)
        self._size = 1 << (longest - 1).bit_length()
        self._first_angled = len(words)
        self._words = np.zeros(len(words) + _ROWS_AT_ONCE, dtype=f"S{self._size}")
        self._lengths = np.zeros(len(self._words), dtype=np.int64)
        self._learn(0, words)

    def chunks(self, table: Table) -> Iterator[bytes]:
        for start in range(0, len(table), _ROWS_AT_ONCE):
            yield self._text(self._word_numbers(table[start : start + _ROWS_AT_ONCE]))

    def _learn(self, first: int, words: list[str]) -> None:
        self._words[first : first + len(words)] = words
        self._lengths[first : first + len(words)] = list(map(len, words))

    def _word_numbers(self, rows: Table) -> Ints:
        ops = rows["op"].astype(np.intp)
        if self._is_missing.take(ops).any():
            raise ValueError(f"the target has no gate {Op(ops[self._is_missing[ops]][0]).name}")
        # A row begins with four 32-bit numbers: its op and its three operands.
        fields = np.ndarray(len(rows), "V16", np.ascontiguousarray(rows), strides=(rows.itemsize,))
        numbers = fields.copy().view(np.int32).reshape(-1, 4)
        if max(numbers[:, place].max() for place in (1, 2, 3)) >= self._width:
            raise ValueError("a gate lies outside the registers")
        numbers += self._offsets.take(ops, axis=0)
        angled = np.flatnonzero(HAS_ANGLE.take(ops))
        if len(angled):
            numbers[angled, 0] = self._angled_words(ops[angled], rows["angle"][angled])
        if self._erasure.size:
            numbers = self._with_erasures(numbers, rows)
        flat = numbers.ravel()
        return flat.compress(flat >= 0).astype(np.intp)

    def _with_erasures(self, numbers: Ints, rows: Table) -> Ints:
        offsets, places = self._erasure
        is_erasure = rows["op"] == Op.ERASE
        operands = np.pad(rows["qubits"][is_erasure], ((0, 0), (1, 0)))
        lines = np.where(is_erasure, len(offsets), 1)
        numbers = numbers.repeat(lines, axis=0)
        numbers[is_erasure.repeat(lines)] = (operands[:, places] + offsets).reshape(-1, 4)
        return numbers

    def _angled_words(self, ops: Ints, angles: Floats) -> Ints:
        """Spell each distinct rotation once, and give every gate the number of its word."""
        distinct, angle_numbers = np.unique(angles + 0.0, return_inverse=True)
        keys = angle_numbers * len(Op) + ops
        is_used = np.bincount(keys) > 0
        used_angles, used_ops = np.divmod(np.flatnonzero(is_used), len(Op))
        pairs = zip(used_ops.tolist(), distinct[used_angles].tolist(), strict=True)
        words = [f"{self._heads[op]}({angle_literal(angle)}) " for op, angle in pairs]
        self._learn(self._first_angled, words)
        return (np.cumsum(is_used) + (self._first_angled - 1)).take(keys)

    def _text(self, numbers: Ints) -> bytes:
        lengths = self._lengths.take(numbers)
        ends = np.cumsum(lengths)
        text = np.empty(ends[-1] + self._size, dtype=np.uint8)
        word_at = np.ndarray(ends[-1], f"V{self._size}", text, strides=(1,))
        word_at[ends - lengths] = self._words.view(word_at.dtype).take(numbers)
        return text[: ends[-1]].tobytes()
