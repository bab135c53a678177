"""A forecast of the two-qubit gates that a direct start takes once it is routed on a device.

It only ranks candidates. The vendor's compiler does the routing.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from qasmgen.base.errors import QasmgenError
from qasmgen.ir.steps import Turn

_ROOTS = 6
_LOOKAHEAD = 12


class Device:
    def __init__(self, couplings: Sequence[tuple[int, int]], width: int) -> None:
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import shortest_path

        _, ends = np.unique(couplings, return_inverse=True)
        ends, size = ends.reshape(-1, 2), int(ends.max()) + 1
        graph = csr_array((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), shape=(size, size))
        distances = shortest_path(graph, directed=False, unweighted=True)
        reach = np.isfinite(distances).sum(axis=1)
        if reach.max() < width:
            raise QasmgenError(
                f"--couplings connects at most {reach.max():,} qubits, and the start "
                f"needs {width:,}",
                hint="give the couplings of a larger device, or leave --couplings out",
            )
        kept = np.flatnonzero(np.isfinite(distances[reach.argmax()]))
        apart = distances[np.ix_(kept, kept)].astype(np.int64)
        self._apart: list[list[int]] = apart.tolist()
        self._near: list[list[int]] = [np.flatnonzero(row == 1).tolist() for row in apart]
        self._roots = np.argsort(np.sort(apart)[:, :width].sum(axis=1), kind="stable")[:_ROOTS]
        self._width = width

    def routed(self, turns: Sequence[Turn]) -> int:
        """The gates and three for each swap, by greedy routing forth, back and forth again."""
        pairs = [
            (parent, turn.bit)
            for turn in turns
            for before, after in pairwise((*turn.masks, 0))
            for place, parent in enumerate(turn.parents)
            if (before ^ after) >> place & 1
        ]
        swaps = []
        for root in self._roots.tolist():
            places = self._placed(pairs, root)
            swaps += [self._swaps(pairs[::step], places) for step in (1, -1, 1, -1, 1)]
        return len(pairs) + 3 * min(swaps)

    def _placed(self, pairs: list[tuple[int, int]], root: int) -> dict[int, int]:
        """Each qubit, as it first appears, goes nearest to those that it most often meets."""
        meetings, places = Counter(map(frozenset, pairs)), dict[int, int]()
        for qubit in dict.fromkeys(qubit for pair in pairs for qubit in pair):
            pulls = [
                (at, n)
                for other, at in places.items()
                if (n := meetings[frozenset((qubit, other))])
            ]
            free = sorted(
                {n for at in places.values() for n in self._near[at]} - {*places.values()}
            )
            places[qubit] = min(
                free or [root], key=lambda spot: sum(n * self._apart[spot][at] for at, n in pulls)
            )
        return places

    def _swaps(self, pairs: list[tuple[int, int]], places: dict[int, int]) -> int:
        """Routes the gates in order. `places` is left as it stands after the last."""
        count, apart = 0, self._apart
        for done, (first, second) in enumerate(pairs):
            while (gap := apart[places[first]][places[second]]) > 1:
                options = []
                for mover, still in ((first, second), (second, first)):
                    for spot in self._near[places[mover]]:
                        if apart[spot][places[still]] < gap:
                            exchange = {spot: places[mover], places[mover]: spot}
                            moved = {q: exchange.get(at, at) for q, at in places.items()}
                            coming = enumerate(pairs[done + 1 : done + _LOOKAHEAD])
                            cost = sum(apart[moved[a]][moved[b]] * 0.85**n for n, (a, b) in coming)
                            options.append((cost, moved))
                places.update(min(options, key=lambda option: option[0])[1])
                count += 1
        return count
