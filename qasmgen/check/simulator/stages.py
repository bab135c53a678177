"""Cuts instructions into stages, each of which is one pass over the branches."""

import numpy as np

from qasmgen.arrays import Bits, Ints
from qasmgen.check.simulator.instructions import CLEAR, MIX, PHASE
from qasmgen.check.simulator.kernels import kernel

_MOST_TARGETS = 6
_MIXES_PER_TARGET = 4
"""With fewer, the state is likely to be sparse in the targets."""
_MOST_BETWEEN_MIXES = 64
_LONGEST = 1 << 16
"""The clock is looked at between stages."""


@kernel
def cut_stages(rows: Ints) -> tuple[Ints, Bits]:
    """Where each stage stops, and whether it splits branches."""
    stops, splits = np.empty(len(rows), np.int64), np.empty(len(rows), np.bool_)
    start = count = 0
    while start < len(rows):
        splits[count] = rows[start, 0] == MIX
        stop = start + 1
        if splits[count]:
            stop = _dense_stop(rows, start)
        else:
            while stop < min(len(rows), start + _LONGEST) and rows[stop, 0] != MIX:
                stop += 1
        start = stops[count] = stop
        count += 1
    return stops[:count].copy(), splits[:count].copy()


@kernel
def _dense_stop(rows: Ints, start: int) -> int:
    """The end of the longest stretch from `start` that mixes a few targets again and again."""
    targets = np.empty(_MOST_TARGETS, np.int64)
    count = mixes = 0
    last_mix, stop = start, start + 1
    for row in range(start, min(len(rows), start + _LONGEST // 16)):
        if rows[row, 0] == CLEAR or row > last_mix + _MOST_BETWEEN_MIXES:
            break
        is_new = rows[row, 0] != PHASE
        for place in range(count):
            is_new &= targets[place] != rows[row, 1]
        if is_new:
            if count == _MOST_TARGETS:
                break
            targets[count] = rows[row, 1]
            count += 1
        if rows[row, 0] == MIX:
            last_mix, mixes = row, mixes + 1
            if mixes >= _MIXES_PER_TARGET * count and row - start < 8 * mixes:
                stop = row + 1
    return stop


@kernel
def last_uses(rows: Ints, controls: Ints, positions: int) -> Ints:
    """For each position, the last instruction that reads or writes it, or −1."""
    last = np.full(positions, -1)
    for row in range(len(rows)):
        last[rows[row, 1]] = row
        if rows[row, 0] == MIX:
            for control in controls[rows[row, 2]]:
                last[max(control, 0)] = row
        else:
            last[rows[row, 2]] = last[rows[row, 3]] = row
    return last
