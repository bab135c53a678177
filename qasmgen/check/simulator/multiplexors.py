"""Joins the pieces of a long multiplexor into one table, so that it costs one pass over the state.

Multiplying halves keeps each partial table to the controls that it reads. For the 2^n gates of a
Gray code that is O(n · 2^n) in all.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qasmgen.arrays import Complexes, Ints
from qasmgen.check.simulator.instructions import MIX, Instructions

_MOST_CONTROLS = 22
_MOST_GROWTH = 16
"""How much larger a joined table may be than its pieces together."""


def join_multiplexors(code: Instructions) -> Instructions:
    rows = code.rows.copy()
    is_mix = rows[:, 0] == MIX
    continues = is_mix[1:] & is_mix[:-1] & (rows[1:, 1] == rows[:-1, 1])
    runs = np.flatnonzero(np.diff(continues, prepend=False, append=False)).reshape(-1, 2)
    controls = np.full((len(code.controls), _MOST_CONTROLS), -1, dtype=np.int32)
    controls[:, : code.controls.shape[1]] = code.controls
    offsets, tables, size = code.offsets.copy(), [code.matrices], len(code.matrices)
    is_kept = np.ones(len(rows), dtype=np.bool_)
    for first, last in runs.tolist():
        for start, stop, union in _joinable(code, first, last + 1):
            number = rows[start, 2]
            table = _product(code, rows[start:stop, 2].tolist(), union[::-1])
            tables.append(table.reshape(4, -1).T)
            controls[number, : len(union)], offsets[number] = union, size
            size += len(tables[-1])
            is_kept[start + 1 : stop] = False
    matrices = np.ascontiguousarray(np.concatenate(tables))
    joined = replace(code, controls=controls, offsets=offsets, matrices=matrices)
    return replace(joined, rows=rows.compress(is_kept, axis=0), turns=code.turns[is_kept])


def _joinable(code: Instructions, start: int, stop: int) -> Iterator[tuple[int, int, list[int]]]:
    """Stretches that are worth one table, each with its controls, the most used first."""
    if stop - start < 2:
        return
    controls = code.controls[code.rows[start:stop, 2]]
    union, uses = np.unique(controls[controls >= 0], return_counts=True)
    room = min(_MOST_GROWTH * int((1 << (controls >= 0).sum(axis=1)).sum()), 1 << _MOST_CONTROLS)
    if 1 << len(union) <= room:
        yield start, stop, union[np.argsort(-uses, kind="stable")].tolist()
    else:
        yield from _joinable(code, start, (start + stop) // 2)
        yield from _joinable(code, (start + stop) // 2, stop)


def _product(code: Instructions, numbers: list[int], axes: list[int]) -> Complexes:
    """A 2 × 2 matrix of arrays with an axis for each control, of length 1 if it is not read."""
    if len(numbers) == 1:
        return _piece(code.controls[numbers[0]], code.matrices[code.offsets[numbers[0]] :], axes)
    earlier = _product(code, numbers[: len(numbers) // 2], axes)
    later = _product(code, numbers[len(numbers) // 2 :], axes)
    return np.asarray(later[:, :1] * earlier[0] + later[:, 1:] * earlier[1])


def _piece(controls: Ints, matrices: Complexes, axes: list[int]) -> Complexes:
    own = [control for control in controls[::-1].tolist() if control >= 0]
    table = matrices[: 1 << len(own)].reshape((2,) * len(own) + (4,))
    ordered = table.transpose(len(own), *(own.index(axis) for axis in axes if axis in own))
    return np.ascontiguousarray(ordered).reshape(2, 2, *(1 + (axis in own) for axis in axes))
