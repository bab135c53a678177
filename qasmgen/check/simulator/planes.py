"""Runs instructions that split no branch, on 64 branches to a machine word.

A tile of branches is transposed into one bit-plane for each qubit, and stays in the cache while
every instruction passes over it. A phase that occurs often is not added branch by branch: the
planes where it applies are counted with carry-save adders, and the count is turned once.
"""

import numpy as np

from qasmgen.arrays import Complexes, Ints
from qasmgen.check.simulator.instructions import CLEAR, FLIP, ONE, PHASE, RADIANS_PER_TURN
from qasmgen.check.simulator.kernels import Words, kernel

_TILE_WORDS = 64
_MOST_COUNTERS = 1024
_WORTH_COUNTING = 16
_KEPT_FACTORS = 256
_SCATTER = np.uint64(0x9E3779B97F4A7C15)


def assign_counters(rows: Ints, turns: Ints) -> tuple[Ints, Ints]:
    """Each instruction's counter, or −1; and each counter's turn."""
    phases = np.flatnonzero(rows[:, 0] == PHASE)
    distinct, which, uses = np.unique(turns[phases], return_inverse=True, return_counts=True)
    commonest = np.argsort(-uses, kind="stable")[:_MOST_COUNTERS]
    counted = commonest[uses[commonest] >= _WORTH_COUNTING]
    numbers = np.full(len(distinct), -1, dtype=np.int16)
    numbers[counted] = np.arange(len(counted))
    counters = np.full(len(rows), -1, dtype=np.int16)
    counters[phases] = numbers[which]
    return counters, distinct[counted]


@kernel
def run_monomial(
    keys: Words, amplitudes: Complexes, rows: Ints, turns: Ints, counters: Ints, counted_turns: Ints
) -> None:
    """In place."""
    is_read, is_written = np.zeros(keys.shape[1], np.bool_), np.zeros(keys.shape[1], np.bool_)
    for row in range(len(rows)):
        is_written[rows[row, 1] >> 6] |= rows[row, 0] != PHASE
        for place in range(1, 4):
            is_read[rows[row, place] >> 6] |= rows[row, place] != ONE
    levels = 1
    while 1 << levels <= len(rows):
        levels += 1
    for start in range(0, len(keys), 64 * _TILE_WORDS):
        tile = keys[start : start + 64 * _TILE_WORDS]
        length = (len(tile) + 63) // 64
        planes = np.empty((64 * keys.shape[1], length), np.uint64)
        for word in range(keys.shape[1]):
            if is_read[word]:
                _load(tile, word, planes)
        planes[ONE] = ~np.uint64(0)
        phases = _run_tile(planes, rows, turns, counters, counted_turns, levels)
        planes[ONE] = 0
        for word in range(keys.shape[1]):
            if is_written[word]:
                _store(tile, word, planes)
        _turn(amplitudes[start : start + len(tile)], phases)


@kernel
def _run_tile(
    planes: Words, rows: Ints, turns: Ints, counters: Ints, counted_turns: Ints, levels: int
) -> Ints:
    """Gives the phase that each branch gains. Level l of a counter holds up to 2 planes of 2^l."""
    length = planes.shape[1]
    phases, carry = np.zeros(64 * length, np.int64), np.empty(length, np.uint64)
    held = np.zeros(len(counted_turns) * levels, np.int8)
    digits = np.empty((2 * len(held), length), np.uint64)
    for row in range(len(rows)):
        kind = rows[row, 0]
        a, b, c = np.uint32(rows[row, 1]), np.uint32(rows[row, 2]), np.uint32(rows[row, 3])
        if kind == FLIP:
            for i in range(length):
                planes[a, i] ^= planes[b, i] & planes[c, i]
            continue
        if kind == CLEAR:
            planes[a] = 0
            continue
        for i in range(length):
            carry[i] = planes[a, i] & planes[b, i] & planes[c, i]
        if counters[row] < 0:
            _add_where(phases, carry, turns[row])
            continue
        level = counters[row] * levels
        while held[level] == 2:
            first, second = np.uint32(2 * level), np.uint32(2 * level + 1)
            for i in range(length):
                x, y, z = digits[first, i], digits[second, i], carry[i]
                digits[first, i], carry[i] = x ^ y ^ z, (x & y) | (z & (x ^ y))
            held[level] = 1
            level += 1
        free = np.uint32(2 * level + held[level])
        for i in range(length):
            digits[free, i] = carry[i]
        held[level] += 1
    for level in range(len(held)):
        for digit in range(held[level]):
            turn = counted_turns[level // levels] << level % levels
            _add_where(phases, digits[2 * level + digit], turn)
    return phases


@kernel
def _add_where(phases: Ints, plane: Words, turn: int) -> None:
    length = len(plane)
    for bit in range(64):
        offset = np.uint64(bit * length)
        for i in range(length):
            phases[offset + np.uint64(i)] += turn & -(np.int64(plane[i]) >> bit & 1)


@kernel
def _turn(amplitudes: Complexes, phases: Ints) -> None:
    """Few phases are distinct, so their factors are remembered."""
    known, factors = np.zeros(_KEPT_FACTORS, np.int64), np.ones(_KEPT_FACTORS, np.complex128)
    for branch in range(len(amplitudes)):
        phase = phases[branch]
        slot = (np.uint64(phase) * _SCATTER >> np.uint64(56)) % np.uint64(_KEPT_FACTORS)
        if known[slot] != phase:
            angle = phase * RADIANS_PER_TURN
            known[slot], factors[slot] = phase, complex(np.cos(angle), np.sin(angle))
        amplitudes[branch] *= factors[slot]


@kernel
def _load(tile: Words, word: int, planes: Words) -> None:
    """Branch number bit × length + i goes to that bit of word i, so that no loop has a stride."""
    flat = planes[64 * word : 64 * word + 64].reshape(-1)
    for branch in range(len(tile)):
        flat[branch] = tile[branch, word]
    flat[len(tile) :] = 0
    _transpose(planes, 64 * word)


@kernel
def _store(tile: Words, word: int, planes: Words) -> None:
    _transpose(planes, 64 * word)
    flat = planes[64 * word : 64 * word + 64].reshape(-1)
    for branch in range(len(tile)):
        tile[branch, word] = flat[branch]


@kernel
def _transpose(planes: Words, first: int) -> None:
    """Transposes the 64 × 64 bit matrix in each column of 64 planes, by exchanging quarters."""
    step, mask = 32, np.uint64(0xFFFFFFFF)
    while step:
        shift = np.uint64(step)
        for row in range(64):
            if not row & step:
                low, high = np.uint32(first + row), np.uint32(first + row + step)
                for i in range(planes.shape[1]):
                    exchanged = (planes[low, i] >> shift ^ planes[high, i]) & mask
                    planes[low, i] ^= exchanged << shift
                    planes[high, i] ^= exchanged
        step >>= 1
        mask ^= mask << np.uint64(step)
