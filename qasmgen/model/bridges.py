"""Moves that join the allowed states of a model where changing one variable at a time cannot."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from qasmgen.base.arrays import Bits, Ints, pack
from qasmgen.base.errors import QasmgenError
from qasmgen.model.energy import Energy
from qasmgen.model.factors import factor_graph
from qasmgen.model.moves import Flip, Move, Permute, apply_move, on_bits
from qasmgen.model.space import Space

_MOST_LISTED = 1 << 14
_MOST_BRIDGES = 256
_MOST_COMPARED = 64
_WIDEST_TABLE = 12


def bridges(space: Space, moves: Sequence[Move]) -> list[Move]:
    """Further moves, each of which changes several variables at once.

    Where the tied variables' values can be listed, they join all of them. Otherwise they join the
    allowed entries of each table, which may still leave the whole chain in pieces.
    """
    if space.solutions is not None and len(space.solutions) <= _MOST_LISTED:
        return list(_joining(space, space.tied_bits, space.solutions, moves))
    found: dict[Move, None] = {}
    with suppress(QasmgenError):
        graph = factor_graph(replace(space, constraints=()), Energy())
        for batch in graph.batches:
            for scope, forbidden in zip(batch.variables.tolist(), batch.forbidden, strict=True):
                if max(scope) < graph.visible and set(scope) <= set(space.free_variables):
                    bits = np.array([bit for v in scope for bit in space.bits_of(v)])
                    values = np.argwhere(~forbidden)
                    digits = bits - space.starts[owners := space.holders(bits)]
                    rows = values[:, [scope.index(v) for v in owners]] >> digits & 1 == 1
                    found |= dict.fromkeys(_joining(space, bits, rows, moves))
    return list(found)


def _joining(space: Space, bits: Ints, rows: Bits, moves: Sequence[Move]) -> Iterator[Move]:
    """`rows` are the allowed values of `bits`. The smallest piece is joined to its nearest, in
    turn.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    place = {bit: column for column, bit in enumerate(bits.tolist())}
    numbers = {row.tobytes(): number for number, row in enumerate(np.ascontiguousarray(rows))}

    def merged(pieces: Ints, move: Move) -> Ints:
        images = apply_move(on_bits(move, tuple(place[bit] for bit in move.bits)), rows)
        ends = np.array([numbers.get(row.tobytes(), n) for n, row in enumerate(images)])
        links = coo_array(
            (np.ones(len(rows)), (pieces, pieces[ends])), shape=(pieces.max() + 1,) * 2
        )
        return np.asarray(connected_components(links, directed=False)[1][pieces])

    pieces = np.arange(len(rows))
    for move in moves:
        if pieces.any() and move.bits and place.keys() >= set(move.bits):
            pieces = merged(pieces, move)
    for _ in range(_MOST_BRIDGES):
        if not pieces.any():
            return
        is_inside = pieces == np.bincount(pieces).argmin()
        inside, outside = rows[is_inside][:_MOST_COMPARED], rows[~is_inside]
        apart = inside @ (1.0 - outside).T + ~inside @ (1.0 * outside).T
        first, second = np.unravel_index(apart.argmin(), apart.shape)
        if (bridge := _between(space, bits, inside[first], outside[second])) is None:
            return
        pieces = merged(pieces, bridge)
        yield bridge


def _between(space: Space, bits: Ints, first: Bits, second: Bits) -> Move | None:
    """A flip if every code of the changed variables is a value, and else an exchange of the two."""
    changed = np.unique(space.holders(bits[first != second]))
    if set(changed.tolist()) <= set(space.free_variables) - set(space.partial_variables):
        return Flip(tuple(sorted(bits[first != second].tolist())))
    columns = np.flatnonzero(np.isin(space.holders(bits), changed))
    if len(columns) > _WIDEST_TABLE:
        return None
    columns = columns[np.argsort(bits[columns])]
    images, ends = np.arange(1 << len(columns)), pack(np.stack([first, second])[:, columns])
    images[ends] = ends[::-1]
    return Permute(tuple(bits[columns].tolist()), tuple(images.tolist()))
