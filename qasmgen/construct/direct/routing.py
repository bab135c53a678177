"""Forecasts the two-qubit gates that a direct start takes once it is routed on a device.

The forecast only ranks candidates: the vendor's compiler does the routing. Like SABRE (Li, Ding and
Xie, 2019), it routes greedily forwards and backwards from several placements.
"""

import random
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import TypeAlias

import numpy as np

from qasmgen.base.errors import QasmgenError
from qasmgen.construct.direct.fitting import Fitter
from qasmgen.ir.steps import Turn
from qasmgen.model.bit_tables import Scope

_Pair: TypeAlias = tuple[int, int]

_PRICE_OF_A_LAYER = 0.5
_VARIABLES_ORDERED = 400
"""The orders tried for a device have about this many variables in all."""
_ROOTS = 6
_LOOKAHEAD = 12
_GATES_ROUTED = 1500
"""A forecast routes about this many gates in all its trials."""


class Device:
    """The coupling graph of a device, for a start of `width` qubits."""

    def __init__(self, couplings: Sequence[_Pair], width: int) -> None:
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
        central = np.argsort(np.sort(apart)[:, :width].sum(axis=1), kind="stable")
        self._roots: list[int] = central[:_ROOTS].tolist()

    def routed(self, turns: Sequence[Turn]) -> float:
        """Forecasts the two-qubit gates, and adds a little for each layer of their depth."""
        pairs = [(parent, turn.bit) for turn in reordered(turns) for parent in _controls(turn)]
        rng, trials = random.Random(0), list[tuple[int, int]]()
        for trial in range(max(_GATES_ROUTED // (5 * len(pairs) + 25), 1)):
            places = self._placed(pairs, self._roots[trial % len(self._roots)], rng)
            for step in (1, -1, 1, -1, 1):
                found = self._route(pairs[::step], places, rng)
                trials += [found] * (step == 1)
        swaps, merged = np.array(trials).T
        # A compiler keeps the trial with the fewest swaps, whose gates merge only by luck.
        gates = (merged + len(pairs) + 3 * swaps) / 2
        mean = float(np.average(gates, weights=0.25 ** (swaps - swaps.min())))
        return mean + _PRICE_OF_A_LAYER * _depth(pairs)

    def _placed(self, pairs: list[_Pair], root: int, rng: random.Random) -> dict[int, int]:
        """Puts each qubit, as it first appears, nearest to those that it most often meets."""
        meetings, places = Counter(map(frozenset, pairs)), dict[int, int]()
        for qubit in dict.fromkeys(qubit for pair in pairs for qubit in pair):
            pulls = [(at, meetings[frozenset((qubit, other))]) for other, at in places.items()]
            pulls = [pull for pull in pulls if pull[1]]
            free = {spot for at in places.values() for spot in self._near[at]} - {*places.values()}
            places[qubit] = min(
                sorted(free) or [root],
                key=lambda spot: rng.random() + sum(n * self._apart[spot][at] for at, n in pulls),
            )
        return places

    def _route(
        self, pairs: list[_Pair], places: dict[int, int], rng: random.Random
    ) -> tuple[int, int]:
        """Counts the swaps and the gates. `places` is left as it stands after the last gate."""
        blocks, apart = _Blocks(), self._apart
        for done, (first, second) in enumerate(pairs):
            while (gap := apart[places[first]][places[second]]) > 1:
                coming = [(places[a], places[b]) for a, b in pairs[done + 1 : done + _LOOKAHEAD]]
                swaps = [
                    (places[mover], spot)
                    for mover, still in ((first, second), (second, first))
                    for spot in self._near[places[mover]]
                    if apart[spot][places[still]] < gap
                ]
                costs = [self._spread(coming, *swap) + rng.random() / 2 for swap in swaps]
                here, there = swaps[costs.index(min(costs))]
                blocks.add(here, there, is_swap=True)
                places.update(
                    {q: here + there - at for q, at in places.items() if at in (here, there)}
                )
            blocks.add(places[first], places[second], is_swap=False)
        return blocks.swaps, blocks.gates

    def _spread(self, coming: list[_Pair], here: int, there: int) -> float:
        """How far apart the operands of the next gates are after a swap. The first weigh most."""
        moved = {here: there, there: here}
        return sum(
            self._apart[moved.get(a, a)][moved.get(b, b)] * 0.85**n
            for n, (a, b) in enumerate(coming)
        )


class _Blocks:
    """Counts the gates that are left once each run on the same two qubits has been merged."""

    def __init__(self) -> None:
        self.swaps = 0
        self._runs: list[list[int]] = []
        self._last: dict[int, list[int]] = {}

    def add(self, first: int, second: int, *, is_swap: bool) -> None:
        if (run := self._last.get(first)) is None or run is not self._last.get(second):
            run = self._last[first] = self._last[second] = [0, 0]
            self._runs.append(run)
        run[is_swap] += 1
        self.swaps += is_swap

    @property
    def gates(self) -> int:
        """The CX count after merging. A swap takes three, but a CX and a swap together take two."""
        return sum(3 - (cx == 1) if swaps % 2 else min(cx, 2) for cx, swaps in self._runs)


def local_orders(fitter: Fitter) -> list[list[Scope]]:
    """Random orders of elimination that spread from one variable, so that few qubits travel."""
    variables, rng = fitter.sweep(), random.Random(0)
    owner = {bit: variable for variable in variables for bit in variable}
    linked: dict[Scope, set[Scope]] = {variable: set() for variable in variables}
    for scope, _ in fitter.target:
        for bit in scope if owner.keys() >= set(scope) else ():
            linked[owner[bit]] |= {owner[other] for other in scope} - {owner[bit]}

    def spreading() -> tuple[Scope, ...]:
        near, order, edge = {v: set(others) for v, others in linked.items()}, [], set[Scope]()
        while near:
            order.append(min(sorted(edge or near), key=lambda v: len(near[v]) + 1.5 * rng.random()))
            for other in (others := near.pop(order[-1])):
                near[other] = (near[other] | others) - {other, order[-1]}
            edge = (edge | others) - {order[-1]}
        return tuple(order)

    count = _VARIABLES_ORDERED // fitter.model.width
    return list(map(list, dict.fromkeys(spreading() for _ in range(count))))


def reordered(turns: Sequence[Turn]) -> tuple[Turn, ...]:
    """Orders the gates within each turn so that they route well. The state stays the same.

    CX gates from one parent stay together, since a compiler merges them. A parent that later turns
    need comes first, and can then be swapped towards those turns.
    """
    turned = {turn.bit: place for place, turn in enumerate(turns)}
    last_read = {parent: place for place, turn in enumerate(turns) for parent in turn.parents}

    def rank(turn: Turn) -> tuple[int, int, list[_Pair]]:
        controls = _controls(turn)
        runs = [(-last_read[parent], turned[parent]) for parent, _ in groupby(controls)]
        return len(controls), len(runs), runs

    return tuple(min(_equivalents(turn), key=rank) for turn in turns)


def _equivalents(turn: Turn) -> list[Turn]:
    """The turn itself, and the same with its parents, its rotations or both in reverse order."""
    masks = tuple(int(f"{mask:0{len(turn.parents)}b}"[::-1], 2) for mask in turn.masks)
    both = turn, replace(turn, parents=turn.parents[::-1], masks=masks)
    return [*both, *(replace(t, masks=t.masks[::-1], angles=t.angles[::-1]) for t in both)]


def _depth(pairs: list[_Pair]) -> int:
    layers = Counter[int]()
    for first, second in pairs:
        layers[first] = layers[second] = max(layers[first], layers[second]) + 1
    return max(layers.values(), default=0)


def _controls(turn: Turn) -> list[int]:
    """The control of each CX of a turn, in order."""
    return [
        parent
        for before, after in pairwise((*turn.masks, 0))
        for place, parent in enumerate(turn.parents)
        if (before ^ after) >> place & 1
    ]
