"""Whether moves connect the allowed states of a model, and further moves that make them do so."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

import numpy as np

from qasmgen.base.arrays import Bits, Ints, pack
from qasmgen.base.errors import QasmgenError
from qasmgen.model.moves import Flip, Move, Permute, apply_move
from qasmgen.model.space import Space
from qasmgen.model.ties import TiedGroup, tied_groups

_MOST_BRIDGES = 1024
_BRIDGES_AT_ONCE = 128
_MOST_PAIRS = 1024
_MOST_COMPARED = 1 << 20
_MOST_EXPLORED = 1 << 22
_WIDEST_TABLE = 12


def bridges(space: Space, moves: Sequence[Move]) -> list[Move]:
    """Finds moves of several variables at once that connect states which `moves` do not.

    Where a group of tied variables can be listed, they connect all of its values. Otherwise they
    connect the allowed entries of each table, which may leave the chain reducible. All the shortest
    links are taken, since one alone might pass through states of high energy.
    """
    found: dict[Move, None] = {}
    for pieces, _ in _under_moves(space, moves):
        most = len(found) + _MOST_BRIDGES
        while pieces.labels.any() and len(found) < most:
            shortest = (_between(space, pieces.group.bits, *pair) for pair in pieces.nearest())
            if not (new := list(dict.fromkeys(filter(None, shortest)))[:_BRIDGES_AT_ONCE]):
                break
            for bridge in new:
                pieces.merge(bridge)
                found[bridge] = None
    if not all(group.is_complete for group in tied_groups(space)):
        found |= dict.fromkeys(_exchanges(space))
    return list(found)


def _exchanges(space: Space) -> Iterator[Move]:
    """Yields flips of two bits of equal weight in a linear equation, which single flips break."""
    for each in space.requirements:
        if (terms := each.linear_terms) is None or each.lowest != each.highest:
            continue
        by_size = defaultdict[int, list[int]](list)
        for variable, weight in zip(space.holders(terms.bits.ravel()), terms.weights, strict=True):
            if space.moduli[variable] == 2 and not space.is_arranged(int(variable)):
                by_size[abs(weight)] += space.bits_of(variable)
        for bits in by_size.values():
            are_few = len(bits) ** 2 <= 2 * _MOST_BRIDGES
            yield from map(Flip, combinations(bits, 2) if are_few else pairwise(bits))


def joins_groups(space: Space, moves: Sequence[Move]) -> bool:
    """Whether the moves provably connect the allowed values of every group of tied variables.

    If they provably do not, it raises an error that names two disconnected states.
    """
    is_shown = True
    for pieces, reaching_out in _under_moves(space, moves):
        is_shown &= pieces.group.is_complete and not pieces.labels.any()
        if pieces.group.is_complete and all(isinstance(move, Flip) for move in reaching_out):
            for move in reaching_out:
                pieces.merge(Flip(tuple(np.intersect1d(move.bits, pieces.group.bits).tolist())))
            if pieces.labels.any():
                raise _in_pieces(space, pieces.group.bits, *pieces.nearest()[0])
    if not is_shown:
        _check_not_trapped(space, moves)
    return is_shown


def _check_not_trapped(space: Space, moves: Sequence[Move]) -> None:
    """Explores from one random state, and raises an error if another proves unreachable."""
    try:
        states = space.random_states(16, np.random.default_rng(0))
    except QasmgenError:
        return
    seen, newest = {states[0].tobytes()}, states[:1]
    while len(newest):
        if len(seen) * len(moves) * space.width > _MOST_EXPLORED:
            return
        images = np.vstack([apply_move(move, newest) for move in moves])
        new = {row.tobytes(): row for row in images[space.are_states(images)]}
        newest = np.array([row for key, row in new.items() if key not in seen])
        seen.update(new)
    for other in (state for state in states if state.tobytes() not in seen):
        raise _in_pieces(space, np.arange(space.width), states[0], other)


class _GroupPieces:
    """The allowed settings of a group, labelled by connected component under the moves so far."""

    def __init__(self, group: TiedGroup) -> None:
        self.group, self.labels = group, np.arange(len(group.rows))
        # A row is looked up by the sum of random 64-bit numbers, one for each bit that is set.
        self._salts = np.random.default_rng(0).integers(1 << 64, size=len(group.bits), dtype="u8")
        keys = group.rows @ self._salts
        self._keys, self._rows = np.sort(keys), group.rows[np.argsort(keys)]

    def merge(self, move: Move) -> None:
        if not self.labels.any():
            return
        columns = np.searchsorted(self.group.bits, move.bits)
        before, salts = self._rows[:, columns], self._salts[columns]
        images = self._keys + move.local_image(before) @ salts - before @ salts
        ends = np.searchsorted(self._keys, images) % len(images)
        is_allowed = self._keys[ends] == images
        links = np.stack([self.labels[is_allowed], self.labels[ends[is_allowed]]])
        while (links[0] != links[1]).any():
            lowest = np.arange(len(self.labels))
            np.minimum.at(lowest, links.max(axis=0), links.min(axis=0))
            while (lowest[lowest] != lowest).any():
                lowest = lowest[lowest]
            self.labels, links = lowest[self.labels], lowest[links]

    def nearest(self) -> list[tuple[Bits, Bits]]:
        """The pairs of rows in different pieces that differ in the fewest bits.

        A long list is searched only from the rows of its smallest pieces.
        """
        order = np.argsort(np.bincount(self.labels)[self.labels], kind="stable")
        sources = order[: 1 + _MOST_COMPARED // self._rows.size]
        apart = np.count_nonzero(self._rows[sources, None] != self._rows, axis=2)
        apart[self.labels[sources, None] == self.labels] = apart.max() + 1
        pairs = np.argwhere(apart == apart.min())[:_MOST_PAIRS]
        return [(self._rows[sources[first]], self._rows[second]) for first, second in pairs]


def _under_moves(space: Space, moves: Sequence[Move]) -> Iterator[tuple[_GroupPieces, list[Move]]]:
    """Yields each group's components under its own moves, and the moves that also leave it."""
    by_bit = defaultdict(list)
    for move in moves:
        for bit in move.bits:
            by_bit[bit].append(move)
    for group in tied_groups(space):
        pieces, bits = _GroupPieces(group), set(group.bits.tolist())
        touching = dict.fromkeys(move for bit in group.bits.tolist() for move in by_bit[bit])
        for move in (move for move in touching if bits.issuperset(move.bits)):
            pieces.merge(move)
        yield pieces, [move for move in touching if not bits.issuperset(move.bits)]


def _between(space: Space, bits: Ints, first: Bits, second: Bits) -> Move | None:
    """A move between two settings: a flip if all codes are valid, else a transposition table."""
    changed = np.unique(space.holders(bits[first != second])).tolist()
    if all(space.moduli[v].bit_count() == 1 and not space.is_arranged(v) for v in changed):
        return Flip(tuple(bits[first != second].tolist()))
    columns = np.flatnonzero(np.isin(space.holders(bits), changed))
    if len(columns) > _WIDEST_TABLE:
        return None
    images, ends = np.arange(1 << len(columns)), pack(np.stack([first, second])[:, columns])
    images[ends] = ends[::-1]
    return Permute(tuple(bits[columns].tolist()), tuple(images.tolist()))


def _in_pieces(space: Space, bits: Ints, *rows: Bits) -> QasmgenError:
    codes = np.zeros((2, space.width), dtype=np.bool_)
    codes[:, bits] = rows
    first, second = (
        space.describe(code, np.unique(space.holders(bits)).tolist()) for code in codes
    )
    return QasmgenError(
        f"the chain is in pieces, so it has no gap: no moves lead from a state with ({first}) "
        f"to one with ({second})",
        hint="add a move between them in a .chain file, or use --emit sample --start direct",
    )
