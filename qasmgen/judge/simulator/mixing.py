"""Runs a step that splits and merges branches.

Branches that differ only in the targets are gathered into a small dense vector.
"""

import numpy as np

from qasmgen.base.arrays import Complexes, Ints, unpack
from qasmgen.judge.simulator.branches import (
    Branches,
    group_keys,
    mask_of,
    number_at,
    squares,
    totals,
)
from qasmgen.judge.simulator.instructions import ROUNDING, Mixing
from qasmgen.judge.simulator.limits import check_room


def mixing_price(branches: int, words: int) -> float:
    """The seconds of a mixing whose input and output have so many branches in all."""
    return 1e-4 + branches * (4e-8 + 8e-9 * words)


def run_mixing(branches: Branches, mixing: Mixing, room: int) -> Branches:
    """Applies a mixing. Raises `TooLarge` if the result would have more than `room` branches."""
    is_idle = mixing.idle_choices
    if is_idle is None:
        return _mixed(branches, mixing, room)
    are_idle = is_idle.take(number_at(branches.keys, mixing.controls))
    if are_idle.all():
        return branches
    result = Branches.joined(
        [branches.take(are_idle), _mixed(branches.take(~are_idle), mixing, room)]
    )
    check_room(len(result), room)
    return result


def _mixed(branches: Branches, mixing: Mixing, room: int) -> Branches:
    size = 1 << len(mixing.targets)
    cells = number_at(branches.keys, mixing.targets)
    if cells.any():
        groups, rests = group_keys(branches.keys & ~mask_of(mixing.targets, branches.words))
    else:
        groups, rests = np.arange(len(branches)), branches.keys
    # A cell has no key, and takes a fraction of a branch's room.
    check_room(len(rests) * size // 4, room)
    vectors = totals(groups * size + cells, branches.amplitudes, len(rests) * size)
    vectors = _applied(
        mixing.matrices, number_at(rests, mixing.controls), vectors.reshape(-1, size)
    )

    weights = squares(vectors)
    kept = np.flatnonzero(weights > (weights @ np.full(size, ROUNDING**2))[:, None])
    check_room(len(kept), room)
    keys, cells = rests.take(kept >> len(mixing.targets), axis=0), kept & size - 1
    for target, bits in zip(
        mixing.targets, unpack(np.arange(size), len(mixing.targets)).T, strict=True
    ):
        keys[:, target >> 6] |= (bits.astype(np.uint64) << np.uint64(target & 63))[cells]
    return Branches(keys, vectors.ravel()[kept])


def _applied(matrices: Complexes, choices: Ints, vectors: Complexes) -> Complexes:
    if len(matrices) == 1:
        return np.asarray(vectors @ matrices[0].T)
    if vectors.shape[1] == 2:
        return np.asarray(np.einsum("gij,gj->gi", matrices.take(choices, axis=0), vectors))
    for choice, matrix in enumerate(matrices):
        rows = np.flatnonzero(choices == choice)
        vectors[rows] = vectors[rows] @ matrix.T
    return vectors
