"""Each bit's distribution given a few others, by variable elimination that drops weak couplings.

Summing the bits out in some order gives π(x) = Π π(x_v | the neighbours that v had then). Where a
bit has too many neighbours, its couplings to the weakest are replaced by their means, as in
Tjelmeland and Austad (2012). Nothing that decides whether a state is forbidden is ever dropped.
"""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from qasmgen.analysis.elimination.tree import nothing_allowed
from qasmgen.base.arrays import Floats
from qasmgen.base.errors import QasmgenError
from qasmgen.model.bit_tables import BitModel, Scope, ScopedTable, aligned

_FLAT = 1e-9
_WIDEST_LEAF = 16


class TooFewParents(QasmgenError):
    """The constraints tie some bit to more others than a rotation may read."""


def too_few_parents(most: int) -> TooFewParents:
    return TooFewParents(
        f"a rotation would have to read more than {most} bits to avoid the states that the model "
        "forbids",
        hint="raise --parents if you gave it, or fix some variables with --given",
    )


@dataclass(frozen=True, eq=False)
class BitNetwork:
    """A Bayesian network over bits. It is exact if no coupling of the model was dropped."""

    logs: list[ScopedTable]
    """ln q(bit | parents), in the order turned. A row that cannot occur is all −∞."""
    is_exact: bool


class _Tables:
    """The logarithms of the factors that are still to be summed, found by any of their bits."""

    def __init__(self, tables: Sequence[ScopedTable], width: int) -> None:
        self.held: list[dict[Scope, Floats]] = [{} for _ in range(width)]
        for table in tables:
            self.add(table)

    def add(self, table: ScopedTable) -> None:
        scope = tuple(sorted(table[0]))
        if not scope:
            if table[1] == -np.inf:
                raise nothing_allowed()
            return
        scope = next((s for s in self.held[scope[0]] if set(scope).issubset(s)), scope)
        total = aligned(table, scope) + self.held[scope[0]].get(scope, 0.0)
        for bit in scope:
            self.held[bit][scope] = total

    def neighbours(self, bits: Scope) -> set[int]:
        return {b for bit in bits for scope in self.held[bit] for b in scope}.difference(bits)

    def pop(self, bit: int) -> list[ScopedTable]:
        found = list(self.held[bit].items())
        for scope, _ in found:
            for other in scope:
                del self.held[other][scope]
        return found


def without_leaves(model: BitModel, beta: float | None) -> tuple[list[ScopedTable], BitNetwork]:
    """The model's log tables with its leaves summed out, and the leaves' conditional tables.

    A leaf is a variable whose sum does not depend on its neighbours. In a Bayesian network that
    is, in turn, every variable that is no ancestor of the evidence: each keeps its own table.
    """
    tables = model.log_weights(beta)
    owner = {bit: number for number, bits in enumerate(model.variables) for bit in bits}
    holding: list[set[int]] = [set() for _ in model.variables]
    for number, (scope, _) in enumerate(tables):
        for bit in scope:
            holding[owner[bit]].add(number)
    waiting, gone, laws = list(range(len(holding))), set[int](), list[ScopedTable]()
    while waiting:
        numbers, bits = sorted(holding[variable := waiting.pop()]), model.variables[variable]
        own = [tables[number] for number in numbers]
        widest = max((scope for scope, _ in own), key=len, default=bits)
        near = tuple(bit for bit in widest if bit not in bits)
        is_one_table = all(set(scope).issubset(widest) for scope, _ in own)
        if not (near and is_one_table and len(widest) <= _WIDEST_LEAF):
            continue
        rest, found = (bits + near, _joined(own, bits + near)), []
        for _ in bits:
            law, rest = _summed_out(rest)
            found.append(law)
        if np.isfinite(rest[1]).all() and np.ptp(rest[1]) < _FLAT:
            laws += found
            gone.update(numbers)
            for other in sorted({owner[bit] for bit in widest}):
                holding[other].difference_update(numbers)
                waiting.append(other)
    left = [table for number, table in enumerate(tables) if number not in gone]
    return left, BitNetwork(laws[::-1], is_exact=True)


def eliminate(
    tables: Sequence[ScopedTable],
    variables: Sequence[Scope],
    most: int,
    means: Floats,
    *,
    in_order: bool,
) -> BitNetwork:
    """Sums out `variables`, in order or else always the one with the fewest neighbours.

    No bit keeps more than `most` parents. `means` guesses the chance that each bit is 1.
    """
    left, laws, is_exact = _Tables(tables, len(means)), [], True
    for bits in variables if in_order else _by_least_degree(left, variables):
        for bit in bits:
            parents, bucket = sorted(left.neighbours((bit,))), left.pop(bit)
            if len(parents) > most:
                parents, is_exact = _strongest(bucket, bit, most), False
                bucket, rests = zip(*(_split(t, bit, parents, means) for t in bucket), strict=True)  # type: ignore[assignment]
                for rest in rests:
                    left.add(rest)
            scope = (bit, *parents)
            law, message = _summed_out((scope, _joined(bucket, scope)))
            left.add(message)
            laws.append(law)
    return BitNetwork(laws[::-1], is_exact)


def _by_least_degree(tables: _Tables, variables: Sequence[Scope]) -> Iterator[Scope]:
    waiting = sorted((len(tables.neighbours(bits)), bits) for bits in variables)
    owner, done = {bit: bits for bits in variables for bit in bits}, set[Scope]()
    while waiting:
        degree, bits = heapq.heappop(waiting)
        if bits not in done and degree == len(near := tables.neighbours(bits)):
            done.add(bits)
            yield bits
            for other in sorted({owner[bit] for bit in near}):
                heapq.heappush(waiting, (len(tables.neighbours(other)), other))


def _joined(tables: Sequence[ScopedTable], scope: Scope) -> Floats:
    return reduce(np.add, (aligned(table, scope) for table in tables), np.zeros((2,) * len(scope)))


def _summed_out(table: ScopedTable) -> tuple[ScopedTable, ScopedTable]:
    """The law of the table's first bit given the others, and the sum over that bit."""
    scope, logs = table
    total = np.asarray(np.logaddexp(logs[0], logs[1]))
    return (scope, logs - np.where(total == -np.inf, 0, total)), (scope[1:], total)


def _odds(table: ScopedTable, bit: int) -> tuple[Scope, Floats, Floats]:
    """The table's other bits, the log odds that it gives `bit`, and the mean of its two halves.

    The odds are NaN where both values are forbidden, and the mean leaves a forbidden one out.
    """
    scope, logs = table
    zero, one = np.moveaxis(logs, scope.index(bit), 0)
    with np.errstate(invalid="ignore"):
        odds = np.asarray(one - zero)
    middle = np.where(np.isfinite(odds), (zero + one) / 2, np.maximum(zero, one))
    return tuple(other for other in scope if other != bit), odds, middle


def _strongest(bucket: Sequence[ScopedTable], bit: int, most: int) -> list[int]:
    """The `most` neighbours that change the log odds of `bit` most."""
    strengths: dict[int, float] = {}
    for table in bucket:
        others, odds, _ = _odds(table, bit)
        is_soft = np.isfinite(odds).all()
        for axis, other in enumerate(others):
            pairs = odds.reshape(1 << axis, 2, -1)
            with np.errstate(invalid="ignore", over="ignore"):
                squares = np.square(pairs[:, 1] - pairs[:, 0])
            total = np.minimum(squares, 1e200).sum() if is_soft else np.nansum(squares)
            strengths[other] = strengths.get(other, 0.0) + float(total) / squares.size
    ranked = sorted(strengths, key=lambda other: -float(f"{strengths[other]:.9g}"))
    return sorted(ranked[:most])


def _split(
    table: ScopedTable, bit: int, kept: list[int], means: Floats
) -> tuple[ScopedTable, ScopedTable]:
    """Approximates the table as one on `bit` and the `kept` bits, plus one without `bit`."""
    others, odds, middle = _odds(table, bit)
    dropped = tuple(axis for axis, other in enumerate(others) if other not in kept)
    is_soft = np.isfinite(odds)
    weights = is_soft * 1.0
    for axis in dropped:
        chance = means[others[axis]]
        weights = weights * aligned(
            (others[axis : axis + 1], np.array([1 - chance, chance])), others
        )
    soft = np.where(is_soft, odds, 0.0)
    mean = (weights * soft).sum(dropped, keepdims=True)
    mean = mean / np.maximum(weights.sum(dropped, keepdims=True), np.finfo(float).tiny)
    never, always = ((odds == end).any(dropped, keepdims=True) for end in (-np.inf, np.inf))
    if (never * 1 + always + is_soft.any(dropped, keepdims=True)).max() > 1:
        raise too_few_parents(len(kept))
    halves = np.stack([np.where(always, -np.inf, -mean / 2), np.where(never, -np.inf, mean / 2)])
    scope = (bit, *(other for other in others if other in kept))
    rest = middle + is_soft * (soft - mean) * (means[bit] - 0.5)
    return (scope, halves.reshape((2,) * len(scope))), (others, np.asarray(rest))
