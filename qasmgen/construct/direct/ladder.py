"""A ladder of circuits for one conditional rotation: each rung is dearer and more exact.

Write the angle as π/2 + Σ c_S χ_S(parents), where χ_S is ±1 by the parity of the bits in S. An X
on the target negates the sum so far. So the circuit is one Ry for each S, with a CX for each bit in
which S differs from the next set, and from the empty set at the end (see `ir.steps.Turn`).

Terms are chosen by orthogonal matching pursuit. Each row of the table counts as often as it occurs,
and each term is charged the CX that it adds to the path through the sets.
"""

import math
import operator
from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from qasmgen.base.arrays import Bits, Floats, Ints, walsh

_WIDEST_PURSUED = 12
_MOST_PURSUED = 384
_HARD_WEIGHT = 1e4
"""The total weight of the rows that forbid a value, where all other rows together weigh 1."""
_NOISE = 1e-12


@dataclass(frozen=True)
class TurnPrices:
    """What the parts of a turn cost, in CX gates."""

    rotation: float
    parent: float = 0.0
    """The swaps that bring one more parent near, on a device whose qubits are not all coupled."""

    def of(self, path: tuple[int, ...]) -> float:
        """The price of a turn whose rotations have these masks, in this order."""
        steps = sum(map(int.bit_count, map(operator.xor, path, (*path[1:], 0))))
        return self.total(steps, len(path), reduce(operator.or_, path, 0))

    def total(self, cx: int, rotations: int, parents: int) -> float:
        """The price of so many CX and rotations, where `parents` is the mask of the bits read."""
        return cx + self.rotation * rotations + self.parent * parents.bit_count()


@dataclass(frozen=True)
class Rung:
    """One circuit for a turn, which keeps some of its terms."""

    path: tuple[int, ...]
    """The sets S as masks, in the order of their rotations."""
    price: float
    loss: float
    """The infidelity that this turn adds: the mean of (the error in its angle / 2)²."""


@dataclass(eq=False)
class Ladder:
    """The circuits for a table of angles. Each is exact on `hard` rows, which forbid a value."""

    angles: Floats
    """The rotation angle of each row, minus π/2."""
    weights: Floats
    """How often each row occurs. It is 0 only where a row cannot occur."""
    hard: Bits
    rungs: list[Rung] = field(default_factory=list)
    _solved: dict[Rung, tuple[Floats, float]] = field(default_factory=dict)

    def climb(self, prices: TurnPrices, floor: float, *, only_odd: bool) -> None:
        """Lists rungs until the loss is below `floor`. The last is the exact table."""
        found = []
        if len(self.angles) <= 1 << _WIDEST_PURSUED:
            found = self._pursued(prices, floor, only_odd)
        terms = walsh(self.angles) / len(self.angles)
        terms *= np.bitwise_count(np.arange(len(terms))) % 2 if only_odd else 1
        ranked = np.argsort(-np.abs(terms).round(14), kind="stable")
        count = int(np.count_nonzero(np.abs(terms) > _NOISE / len(terms)))
        counts = [count]
        while counts[-1] > _MOST_PURSUED and not self.hard.any():
            counts.append(int(0.8 * counts[-1]))
        for count in reversed(counts):
            path = _in_gray_order(ranked[:count])
            loss = self._loss(path, terms[list(path)])[0] * (count < counts[0])
            found.append(rung := Rung(path, prices.of(path), loss))
            self._solved[rung] = terms[list(path)], loss
        self.rungs = found

    def solved(self, rung: Rung) -> tuple[Floats, float]:
        """A rung's coefficients and its true loss, which is infinite if it breaks a hard row."""
        if rung not in self._solved:
            rows = np.flatnonzero(self.weights)
            signs = 1.0 - 2 * (np.bitwise_count(rows[:, None] & np.array(rung.path, int)) % 2)
            terms = _least_squares(signs, self.angles[rows], self.weights[rows], self.hard[rows])
            loss, miss = self._loss(rung.path, terms)
            self._solved[rung] = terms, loss if miss < _NOISE else math.inf
        return self._solved[rung]

    def _loss(self, path: tuple[int, ...], terms: Floats) -> tuple[float, float]:
        """The loss, and the largest error in a hard row."""
        spread = np.zeros(len(self.angles))
        spread[list(path)] = terms
        errors = np.abs(walsh(spread) - self.angles)
        return float(self.weights @ errors**2) / 4, float(errors[self.hard].max(initial=0))

    def _pursued(self, prices: TurnPrices, floor: float, only_odd: bool) -> list[Rung]:
        size, masks = len(self.angles), np.arange(len(self.angles))
        weights = self.weights + self.hard * (_HARD_WEIGHT / max(self.hard.sum(), 1))
        gram, overlaps = walsh(weights), walsh(weights * self.angles)
        norms, loss = np.full(size, gram[0]), float(weights @ self.angles**2) / 4
        sizes, most = np.bitwise_count(masks).astype(np.int8), min(size, _MOST_PURSUED)
        is_open = sizes % 2 == 1 if only_odd else np.ones(size, np.bool_)
        basis, path, rungs = np.empty((most, size)), [0], [Rung((), 0.0, loss)]
        # For each mask, the CX that it would add just before each stop of the path.
        detours, stops, length = np.empty((most + 1, size), np.int8), [0], 0
        detours[0], has_constant, read = sizes, False, 0
        for done in range(most):
            is_open &= norms > 1e-13 * gram[0]
            if loss <= floor or not is_open.any():
                break
            added = detours[: len(stops)].min(axis=0)
            gains = is_open * overlaps**2 / np.where(is_open, norms, 1) / 4
            # Rounding keeps the choice among equals from depending on the last digits.
            merits = (gains / (added + prices.rotation)).astype(np.float32)
            if gains[mask := int(merits.argmax())] < 1e-28:
                break
            root = math.sqrt(norms[mask])
            basis[done] = (gram[masks ^ mask] - basis[:done, mask] @ basis[:done]) / root
            overlaps -= basis[done] * (overlaps[mask] / root)
            norms -= basis[done] ** 2
            loss, is_open[mask] = max(loss - gains[mask], 0.0), False
            if mask:
                row = int(detours[: len(stops), mask].argmin())
                place, after, to_new = path.index(stops[row]), stops[row], sizes[masks ^ mask]
                detours[row] = to_new + sizes[masks ^ after] - sizes[mask ^ after]
                detours[len(stops)] = to_new
                if place:
                    before = path[place - 1]
                    detours[len(stops)] += sizes[masks ^ before] - sizes[mask ^ before]
                path.insert(place, mask)
                stops.append(mask)
                length += int(added[mask])
            has_constant, read = has_constant or not mask, read | mask
            price = prices.total(length, done + 1, read)
            rungs.append(Rung(tuple(path if has_constant else path[:-1]), price, loss))
        return rungs


def shortest(path: tuple[int, ...], prices: TurnPrices) -> tuple[int, ...]:
    """Reorders the masks of a path as the Gray code visits them, if that takes fewer CX."""
    return min(path, _in_gray_order(np.array(path, np.int64)), key=prices.of)


def _in_gray_order(masks: Ints) -> tuple[int, ...]:
    ranks = masks.copy()
    for shift in (1, 2, 4, 8, 16):
        ranks ^= ranks >> shift
    return tuple(masks[np.argsort(-ranks)].tolist())


def _least_squares(signs: Floats, angles: Floats, weights: Floats, hard: Bits) -> Floats:
    """The coefficients that fit the `hard` rows exactly, and the others as well as they can."""
    terms, free = np.zeros(signs.shape[1]), np.eye(signs.shape[1])
    if not len(terms):
        return terms
    if hard.any():
        terms += np.linalg.lstsq(signs[hard], angles[hard])[0]
        values, vectors = np.linalg.eigh(signs[hard].T @ signs[hard])
        free = vectors[:, values < 1e-9]
    if free.shape[1]:
        roots = np.sqrt(weights)
        fitted = np.linalg.lstsq(roots[:, None] * signs @ free, roots * (angles - signs @ terms))
        terms = terms + free @ fitted[0]
    return np.asarray(terms)
