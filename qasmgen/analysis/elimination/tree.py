"""The buckets of an elimination order, and the passes over them (Dechter, 1999).

A variable's bucket holds each table in which it is the first to be summed out. Summing it out
leaves a message on its neighbours, which goes to the bucket of the first of those.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import reduce
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from qasmgen.analysis.elimination.order import Order, TooWideError
from qasmgen.base.arrays import Floats, Ints
from qasmgen.base.errors import QasmgenError
from qasmgen.model.bit_tables import Scope

Cells: TypeAlias = tuple[NDArray[Any], ...]
"""The quantities that a pass carries. Each has one axis for each variable of a scope."""
LogTable: TypeAlias = tuple[Scope, Floats]
"""Some variables, and the logarithm of a weight for each of their values: −∞ if it is forbidden."""

_MOST_KEPT = 1 << 27
"""The most message entries that a pass may keep for the backward pass: 1 GB."""
_LEAST_RUN = 64
"""NumPy is slow where an operand repeats within fewer consecutive cells than this."""
_LEAST_CHANCE = 1e-140
"""The floor on an allowed state's probability, so that only a forbidden state has probability 0."""


class BucketTree:
    """The buckets of one elimination order. It stores only scopes; each pass brings its tables."""

    def __init__(self, order: Order) -> None:
        self.order, self.moduli = order, order.moduli
        self.place = {variable: place for place, variable in enumerate(order.neighbours)}
        self.scopes = {
            variable: (variable, *sorted(near, key=self.place.__getitem__, reverse=True))
            for variable, near in order.neighbours.items()
        }
        """For each variable in order, the axes of its bucket's table, its own first.

        The neighbour that is summed out soonest comes last. A variable that has just joined the
        frontier is then an outer axis, along which NumPy broadcasts quickly.
        """

    def fold(
        self,
        tables: Iterable[tuple[Scope, Cells]],
        joins: Sequence[np.ufunc],
        sum_out: Callable[..., Cells],
        buckets: dict[int, list[Cells]] | None = None,
    ) -> list[Cells]:
        """Sums out every variable, and gives the scalars that are left.

        `joins` combines two tables, quantity by quantity, and `sum_out` removes their first axis.
        If `buckets` is given, it keeps the tables and messages of each bucket.
        """
        keeps, scalars = buckets is not None, list[Cells]()
        if buckets is not None:
            self._check_room(len(joins))
        waiting = {} if buckets is None else buckets

        def hand_on(scope: Scope, cells: Cells) -> None:
            places = [self.place[v] if self.moduli[v] > 1 else math.inf for v in scope]
            if (earliest := min(places, default=math.inf)) < math.inf:
                first = scope[places.index(earliest)]
                # The bucket's own variable leads, and the others follow from the latest.
                axes = sorted(range(len(scope)), key=places.__getitem__, reverse=True)
                axes.insert(0, axes.pop())
                shape = [self.moduli[v] if v in scope else 1 for v in self.scopes[first]]
                aligned = tuple(array.transpose(axes).reshape(shape) for array in cells)
                waiting.setdefault(first, []).append(aligned)
            else:
                scalars.append(tuple(np.reshape(array, ()) for array in cells))

        for table in tables:
            hand_on(*table)
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            for variable, scope in self.scopes.items():
                held = waiting.get(variable, []) if keeps else waiting.pop(variable, [])
                hand_on(scope[1:], sum_out(*self._joined(variable, held, joins)))
        return scalars

    def log_sum(self, tables: Iterable[LogTable]) -> float:
        """The logarithm of the sum, over all states, of the product of the tables' weights."""
        return self._weigh(list(tables), None)[0]

    def conditionals(self, tables: Iterable[LogTable]) -> Iterator[tuple[Scope, Floats]]:
        """Each variable's distribution given its neighbours, in reverse elimination order."""
        buckets: dict[int, list[Cells]] = {}
        log_total, join = self._weigh(list(tables), buckets)
        if log_total == -math.inf:
            raise nothing_allowed()
        for variable, scope in reversed(self.scopes.items()):
            (table,) = self._joined(variable, buckets.pop(variable, []), [join])
            if join is np.add:
                yield scope, _kept_possible(shares(table)[1], table > -np.inf)
            else:
                law = table / np.maximum(table.sum(axis=0), np.finfo(float).tiny)
                yield scope, _kept_possible(law, table > 0)

    def draw(self, tables: Iterable[LogTable], count: int, rng: "np.random.Generator") -> Ints:
        """Independent draws, with a row for each variable."""
        buckets: dict[int, list[Cells]] = {}
        log_total, join = self._weigh(list(tables), buckets)
        if log_total == -math.inf:
            raise nothing_allowed()
        return self.trace_back(
            buckets, [join], lambda each: _scaled(each)[1] if join is np.add else each, count, rng
        )

    def trace_back(
        self,
        buckets: dict[int, list[Cells]],
        joins: Sequence[np.ufunc],
        weigh: Callable[..., Floats],
        count: int,
        rng: "np.random.Generator",
    ) -> Ints:
        """Draws each variable given its neighbours, from the `buckets` that a `fold` kept.

        `weigh` turns the joined quantities into a weight for each value and draw.
        """
        values = np.zeros((len(self.moduli), count), dtype=np.int64)
        for variable, scope in reversed(self.scopes.items()):
            size, known = self.moduli[variable], values[list(scope[1:])]
            joined = [np.full((size, count), join.identity) for join in joins]
            for cells in buckets.get(variable, ()):
                lengths = cells[0].shape[1:]
                strides = [math.prod(lengths[k + 1 :]) * (n > 1) for k, n in enumerate(lengths)]
                at = np.array(strides, np.int64) @ known
                entries = (array.reshape(size, -1)[:, at] for array in cells)
                joined = [join(*pair) for join, *pair in zip(joins, joined, entries, strict=True)]
            totals = weigh(*joined).cumsum(axis=0)
            values[variable] = (totals <= rng.random(count) * totals[-1]).sum(axis=0)
        return values

    def joint_laws(self, tables: Iterable[LogTable]) -> Iterator[tuple[Scope, Floats]]:
        """Each variable's joint distribution with its neighbours, ordered like `conditionals`."""
        children: dict[int, list[Scope]] = {}
        for scope in self.scopes.values():
            if scope[1:]:
                children.setdefault(scope[-1], []).append(scope)
        above: dict[int, Floats] = {}
        for scope, law in self.conditionals(tables):
            law *= above.pop(scope[0], 1.0)
            for child in children.get(scope[0], ()):
                marginal = np.moveaxis(summed(law, [v in child for v in scope]), 0, -1)
                above[child[0]] = _kept_possible(marginal, marginal > 0)
            yield scope, law

    def _weigh(
        self, tables: list[LogTable], buckets: dict[int, list[Cells]] | None
    ) -> tuple[float, np.ufunc]:
        """Returns `log_sum`, and the operation that combines the tables left in `buckets`.

        Plain weights are several times faster than logarithms, and serve unless one underflows.
        """
        scales = [float(logs.max()) for _, logs in tables]
        if -math.inf in scales:
            return -math.inf, np.add

        def rescaled_sum(weights: Floats) -> Cells:
            total = weights.sum(axis=0, dtype=float)
            scales.append(float(np.log(top := total.max())))
            return (total / (top or 1),)

        with suppress(FloatingPointError), np.errstate(under="raise"):
            pairs = zip(tables, scales, strict=True)
            weights = [(scope, (np.exp(logs - top),)) for (scope, logs), top in pairs]
            scalars = self.fold(weights, [np.multiply], rescaled_sum, buckets)
            return math.fsum(scales) if all(x for (x,) in scalars) else -math.inf, np.multiply
        if buckets:
            buckets.clear()
        scalars = self.fold(((s, (logs,)) for s, logs in tables), [np.add], _log_sum, buckets)
        return math.fsum(total for (total,) in scalars), np.add

    def _check_room(self, quantities: int) -> None:
        kept = quantities * sum(math.prod(self._shape(s[1:])) for s in self.scopes.values())
        if kept > _MOST_KEPT:
            raise TooWideError(
                f"the model is too wide to keep its conditional tables: at width "
                f"{self.order.width:.0f} they take {kept / _MOST_KEPT:.1f} GB, and qasmgen's limit "
                "is 1 GB",
                self.order.width,
            )

    def _shape(self, scope: Scope) -> list[int]:
        return [self.moduli[variable] for variable in scope]

    def _joined(self, variable: int, held: list[Cells], joins: Sequence[np.ufunc]) -> Cells:
        shape, joined = tuple(self._shape(self.scopes[variable])), []
        held = sorted(held, key=lambda cells: cells[0].size)
        for column, join in enumerate(joins):
            arrays = [cells[column] for cells in held] or [np.array(join.identity)]
            total = arrays[0]
            for array in arrays[1:]:
                total = join(_in_long_runs(total, shape), _in_long_runs(array, shape), order="C")
            joined.append(total if total.shape == shape else np.broadcast_to(total, shape))
        return tuple(joined)


def shares(logs: Floats) -> tuple[Floats, Floats]:
    """ln Σ e^logs along the first axis, and each entry's share of it: 0 where the sum is 0."""
    top, weights = _scaled(logs)
    total = weights.sum(axis=0)
    weights /= np.maximum(total, 1)
    with np.errstate(divide="ignore"):
        top += np.log(total)
    return top, weights


def mean_of(logs: Floats, values: NDArray[Any]) -> Cells:
    """Sums out the first axis: the logarithm of the total weight, and the mean of `values`."""
    log_sum, weights = shares(logs)
    in_place = None if np.iscomplexobj(values) else weights
    return log_sum, np.multiply(weights, values, out=in_place).sum(axis=0)


def summed(table: Floats, is_kept: Sequence[bool]) -> Floats:
    """`table` summed over the axes that are not kept. NumPy's own sum is slow on short axes."""
    for axis in reversed(range(table.ndim)):
        if not is_kept[axis]:
            table = reduce(np.add, np.moveaxis(table, axis, 0))
    return np.array(table)


def nothing_allowed() -> QasmgenError:
    return QasmgenError(
        "no state is allowed: the constraints and the given values cannot all hold",
        hint="remove a constraint or a given value",
    )


def _in_long_runs(array: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    """Expands a small operand along a large table's last axes, so that NumPy broadcasts quickly."""
    if array.size * _LEAST_RUN**2 > math.prod(shape):
        return array
    inner = next(k for k in range(len(shape)) if math.prod(shape[k + 1 :]) < _LEAST_RUN)
    return np.ascontiguousarray(np.broadcast_to(array, array.shape[:inner] + shape[inner:]))


def _scaled(logs: Floats) -> tuple[Floats, Floats]:
    top = np.maximum(logs.max(axis=0), -np.finfo(float).max)
    weights = logs - top
    return top, np.exp(weights, out=weights)


def _log_sum(logs: Floats) -> Cells:
    top, weights = _scaled(logs)
    return (top + np.log(weights.sum(axis=0)),)


def _kept_possible(chances: Floats, is_possible: NDArray[np.bool_]) -> Floats:
    return np.maximum(chances, _LEAST_CHANCE, out=chances, where=is_possible)
