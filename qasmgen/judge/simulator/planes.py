"""Runs instructions that split no branch, on 64 branches to a machine word.

A tile of branches is transposed into one bit-plane for each qubit, and stays in the cache while
every instruction passes over it. A phase that occurs often is not added branch by branch: the
planes where it applies are counted with carry-save adders, and the count is turned once.
"""

from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.base.loops.kernels import Kernel, lanes
from qasmgen.judge.simulator.branches import Branches, Words
from qasmgen.judge.simulator.instructions import CLEAR, FLIP, ONE, PHASE, RADIANS_PER_TURN

_COMPILED_TILE, _NUMPY_TILE = 64 * 96, 64 * 512
_NUMPY_SECONDS_PER_ROW = 3e-6
_MOST_COUNTERS = 1024
_WORTH_COUNTING = 6


@dataclass(frozen=True, eq=False)
class Monomial:
    """Instructions that split no branch, on the bits of `words` and then one plane of ones."""

    words: Ints
    written: Ints
    """Places in `words`."""
    rows: Ints
    turns: Ints
    counters: Ints
    """For each instruction, its counter, or −1."""
    counted_turns: Ints
    has_phases: bool

    @classmethod
    def of(cls, rows: Ints, turns: Ints) -> "Monomial":
        operands, is_phase = rows[:, 1:], rows[:, 0] == PHASE
        is_used = np.bincount((operands >> 6).ravel() + 1)[1:] > 0
        words, places = np.flatnonzero(is_used), np.append(np.cumsum(is_used) - 1, 0)
        local = rows.copy()
        local[:, 1:] = np.where(
            operands == ONE, 64 * len(words), 64 * places[operands >> 6] + (operands & 63)
        )
        written = np.flatnonzero(np.bincount(local[~is_phase, 1] >> 6))
        counters = np.full(len(rows), -1, dtype=np.int16)
        counters[is_phase], counted_turns = _assign_counters(turns[is_phase])
        return cls(words, written, local, turns, counters, counted_turns, bool(is_phase.any()))

    def price(self, branches: Branches) -> float:
        """The seconds of a run in the compiled loop, whether or not that is loaded yet."""
        each = 2e-8 * len(self.words) + 4e-8 * self.has_phases + 1e-11 * len(self.rows)
        return 1.5e-4 + 2e-8 * len(self.rows) + each * len(branches)

    def run(self, branches: Branches) -> None:
        """Runs the instructions on the branches, in place."""
        saving = _NUMPY_SECONDS_PER_ROW * len(self.rows) * (1 + 3 * len(branches) / _NUMPY_TILE)
        compiled = _sweep.is_repaid(saving)
        step = _COMPILED_TILE if compiled and len(self.rows) > 1000 else _NUMPY_TILE
        for start in range(0, len(branches), step):
            keys = branches.keys[start : start + step]
            phases = self._run_tile(keys, compiled).ravel()[: len(keys)]
            if phases.any():
                branches.amplitudes[start : start + step] *= np.exp(1j * RADIANS_PER_TURN * phases)

    def _run_tile(self, keys: Words, compiled: bool) -> Ints:
        """Branch number bit × length + i is that bit of word i, so that no loop has a stride."""
        length = (len(keys) + 63) // 64
        planes = np.zeros((64 * len(self.words) + 1, length), dtype=np.uint64)
        by_word = planes[:-1].reshape(len(self.words), 64 * length)
        by_word[:, : len(keys)] = keys.T[self.words]
        _transpose(by_word)
        planes[-1] = ~np.uint64(0)
        phases = np.zeros((64 if self.has_phases else 0, length), dtype=np.int64)
        shifts = np.arange(len(phases)).repeat(length).reshape(phases.shape)
        code = self.rows, self.turns, self.counters, self.counted_turns
        _sweep.get(compiled)(
            planes.view(np.int64), *code, len(self.rows).bit_length(), shifts, phases
        )
        results = by_word[self.written]
        _transpose(results)
        keys.T[self.words[self.written]] = results[:, : len(keys)]
        return phases


def _assign_counters(turns: Ints) -> tuple[Ints, Ints]:
    """The counter of each turn, or −1; and each counter's turn."""
    distinct, which, uses = np.unique(turns, return_inverse=True, return_counts=True)
    commonest = np.argsort(-uses, kind="stable")[:_MOST_COUNTERS]
    counted = commonest[uses[commonest] >= _WORTH_COUNTING]
    numbers = np.full(len(distinct), -1, dtype=np.int16)
    numbers[counted] = np.arange(len(counted))
    return numbers[which], distinct[counted]


def _transpose(by_word: Words) -> None:
    """A row is 64 planes. Transposes each 64 × 64 bit matrix across them, quarter by quarter."""
    step, mask = 32, np.uint64(0xFFFFFFFF)
    while step:
        halves = by_word.reshape(-1, 2, step * by_word.shape[1] // 64)
        exchanged = halves[:, 0] >> np.uint64(step)
        exchanged ^= halves[:, 1]
        exchanged &= mask
        halves[:, 1] ^= exchanged
        exchanged <<= np.uint64(step)
        halves[:, 0] ^= exchanged
        step >>= 1
        mask ^= mask << np.uint64(step)


@Kernel
def _sweep(
    planes: Ints,
    rows: Ints,
    turns: Ints,
    counters: Ints,
    counted_turns: Ints,
    levels: int,
    shifts: Ints,
    phases: Ints,
) -> None:
    """Adds to `phases` what each branch gains. Level l of a counter holds up to 2 planes of 2^l."""
    length = planes.shape[1]
    held = np.zeros(len(counted_turns) * levels, np.int64)
    digits, carry = np.empty((2 * len(held), length), np.int64), np.empty(length, np.int64)
    for row in range(len(rows)):
        kind, a, b, c = rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3]
        if kind == FLIP:
            for i in lanes(length):
                planes[a, i] ^= planes[b, i] & planes[c, i]
            continue
        if kind == CLEAR:
            planes[a] = 0
            continue
        for i in lanes(length):
            carry[i] = planes[a, i] & planes[b, i] & planes[c, i]
        if counters[row] < 0:
            turn = turns[row]
            for bit in lanes(64):
                for i in lanes(length):
                    phases[bit, i] += turn & -(carry[i] >> shifts[bit, i] & 1)
            continue
        level = int(counters[row]) * levels
        while held[level] == 2:
            for i in lanes(length):
                x, y, z = digits[2 * level, i], digits[2 * level + 1, i], carry[i]
                digits[2 * level, i], carry[i] = x ^ y ^ z, (x & y) | (z & (x ^ y))
            held[level] = 1
            level += 1
        free = 2 * level + held[level]
        for i in lanes(length):
            digits[free, i] = carry[i]
        held[level] += 1
    for filled in np.flatnonzero(held):
        turn = counted_turns[filled // levels] << filled % levels
        for digit in range(2 * filled, 2 * filled + held[filled]):
            for bit in lanes(64):
                for i in lanes(length):
                    phases[bit, i] += turn & -(digits[digit, i] >> shifts[bit, i] & 1)
