"""Spends a budget of infidelity over all the turns of a network, where it saves the most gates."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from qasmgen.base.arrays import Floats
from qasmgen.construct.direct.ladder import Ladder, Rung, TurnPrices, shortest
from qasmgen.ir.steps import Turn
from qasmgen.model.bit_tables import Scope, ScopedTable

_FLOOR_SHARE = 0.02
"""A turn is refined until its loss is this share of an even part of the budget."""
_LOSSLESS = 1e-26


@dataclass(frozen=True, eq=False)
class _Entry:
    bit: int
    parents: Scope
    ladder: Ladder


class Pruner:
    """Chooses a rung for each turn of a network. Turns with equal tables share one ladder."""

    def __init__(
        self,
        logs: list[ScopedTable],
        weights: list[Floats],
        prices: TurnPrices,
        budget: float,
        *,
        only_odd: bool = False,
    ) -> None:
        """`weights` says how often each row of each table occurs. With `only_odd`, every turn keeps
        the spin-flip symmetry exactly.
        """
        self._prices, self._entries, self.size = prices, list[_Entry](), len(logs)
        known: dict[bytes, Ladder] = {}
        for (scope, table), often in zip(logs, weights, strict=True):
            parents, ladder = _reduced(scope[1:], table, often if budget else np.sign(often))
            rounded = ladder.angles.round(14) + 0.0, ladder.weights.astype(np.float32), ladder.hard
            if (key := b"".join(each.tobytes() for each in rounded)) not in known:
                ladder.climb(prices, _FLOOR_SHARE * budget / len(logs), only_odd=only_odd)
                known[key] = ladder
            self._entries.append(_Entry(scope[0], parents, known[key]))
        hulls = {ladder: _lower_hull(ladder.rungs) for ladder in known.values()}
        self._hulls = [hulls[entry.ladder] for entry in self._entries]
        self._descents = sorted(
            ((cheap.loss - dear.loss) / (dear.price - cheap.price), number, -place)
            for number, hull in enumerate(self._hulls)
            for place, (cheap, dear) in enumerate(pairwise(hull))
        )

    def turns(self, budget: float) -> tuple[tuple[Turn, ...], float]:
        """The cheapest turns found whose losses add up to at most `budget`, and their price."""
        chosen, left = [hull[-1] for hull in self._hulls], max(budget, 0.0)
        for _, number, place in self._descents:
            cheap, dear = self._hulls[number][-place : 2 - place]
            if chosen[number] is dear and cheap.loss - dear.loss <= left:
                chosen[number], left = cheap, left - cheap.loss + dear.loss
        turns, price = [], 0.0
        for entry, picked in zip(self._entries, chosen, strict=True):
            # The budget that is left may still allow a cheaper rung that is not on the hull.
            ladder, allowed = entry.ladder, picked.loss + left
            fitting = (rung for rung in ladder.rungs if rung.loss <= allowed + 1e-11)
            for rung in sorted(fitting, key=lambda rung: rung.price):
                terms, loss = ladder.solved(rung)
                if loss <= allowed * (1 + 1e-6) + _LOSSLESS:
                    break
            left = max(allowed - loss, 0.0)
            path = shortest(rung.path, self._prices)
            turns.append(_turn(entry, path, dict(zip(rung.path, terms.tolist(), strict=True))))
            price += self._prices.of(path)
        return tuple(turns), price


def _reduced(scope: Scope, logs: Floats, weights: Floats) -> tuple[Scope, Ladder]:
    """A table's ladder, without the parents that the others fix wherever a row can occur."""
    angles = 2 * np.arctan2(*np.exp(logs[::-1] / 2)) - np.pi / 2
    weights = weights * (logs.max(axis=0) > -np.inf)
    hard, kept = (logs.min(axis=0) == -np.inf) & (weights > 0), list(scope)
    for axis in reversed(range(len(scope) if not weights.all() else 0)):
        (a0, a1), (w0, w1), (h0, h1) = (np.moveaxis(t, axis, 0) for t in (angles, weights, hard))
        if not ((w0 > 0) & (w1 > 0) & ((np.abs(a0 - a1) > 1e-14) | (h0 != h1))).any():
            angles, weights, hard = np.where(w0 > 0, a0, a1), w0 + w1, h0 | h1
            del kept[axis]
    flat = np.ravel(weights)
    return tuple(kept[::-1]), Ladder(np.ravel(angles), flat / flat.sum(), np.ravel(hard))


def _lower_hull(rungs: list[Rung]) -> list[Rung]:
    """The rungs on the lower convex hull of loss against price, cheapest first."""
    hull: list[Rung] = []
    for rung in sorted(rungs, key=lambda rung: (rung.price, rung.loss)):
        if hull and rung.loss >= hull[-1].loss:
            continue
        while len(hull) > 1 and (hull[-2].loss - hull[-1].loss) * (rung.price - hull[-1].price) < (
            hull[-1].loss - rung.loss
        ) * (hull[-1].price - hull[-2].price):
            hull.pop()
        hull.append(rung)
    return hull


def _turn(entry: _Entry, path: tuple[int, ...], terms: dict[int, float]) -> Turn:
    """The turn with these terms, without those that are 0 or the parents that none reads."""
    masks = np.array([mask for mask in path if abs(terms[mask]) > 1e-15], np.int64)
    read = [p for p in range(len(entry.parents)) if (masks >> p & 1).any()]
    packed = sum(((masks >> old & 1) << new for new, old in enumerate(read)), masks * 0)
    angles = tuple(terms[mask] for mask in masks.tolist())
    return Turn(entry.bit, tuple(entry.parents[p] for p in read), tuple(packed.tolist()), angles)
