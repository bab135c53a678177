"""Exact answers about a Gibbs distribution, each from one or two passes of variable elimination."""

import math
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qasmgen.analysis.elimination.order import TooWideError, good_orders
from qasmgen.analysis.elimination.tree import (
    BucketTree,
    Cells,
    LogTable,
    mean_of,
)
from qasmgen.base.arrays import Floats, Ints
from qasmgen.model.bit_tables import Scope
from qasmgen.model.chain import EnergyChain
from qasmgen.model.energy import Energy
from qasmgen.model.factors import FactorGraph, TableTooLargeError, factor_graph
from qasmgen.model.space import Space
from qasmgen.model.ties import no_state

_EXACT_FLOATS = 1 << 53
_MOST_OBJECT_CELLS = 1 << 24
"""The most cells of a pass in Python's own integers, which are some 20 times slower than floats."""
_PASSES = 8
"""The exact figures of `analyze` take about as long as this many passes for ln Z."""
_MOST_TRACED = 1 << 26
_SECONDS_TO_A_CELL, _SECONDS_TO_A_VARIABLE = 5e-9, 5e-5


class Moments(NamedTuple):
    """ln Z and the mean energy."""

    log_partition: float
    mean: float


class Ground(NamedTuple):
    """The lowest level of a model, and the states that have it."""

    level: int
    count: int | None  # type: ignore[assignment]
    """The number of ground states, or `None` if it is above 2^53 and too slow to find exactly."""
    examples: Ints
    """Ground states, as rows of value numbers. A very wide model has none, to save memory."""


@dataclass(frozen=True, eq=False)
class Elimination:
    """A model with an elimination order. Constructing it predicts the cost, and computes no sum."""

    space: Space
    energy: Energy
    graph: FactorGraph
    tree: BucketTree

    @staticmethod
    def of(chain: EnergyChain) -> "Elimination":
        """Plans the elimination, or raises `TooWideError`. A recent model's plan is reused."""
        if isinstance(found := _planned(chain.space, chain.energy), Elimination):
            return found
        raise TooWideError(*found)

    @property
    def width(self) -> float:
        return self.tree.order.width

    @property
    def cells(self) -> int:
        return self.tree.order.cells

    @property
    def seconds(self) -> float:
        """The time that one pass is predicted to take on one core."""
        return self.cells * _SECONDS_TO_A_CELL + len(self.graph.moduli) * _SECONDS_TO_A_VARIABLE

    def log_partition(self, beta: float) -> float:
        """ln Z, which is −∞ if no state is allowed."""
        if self._capped(beta) < beta and self.state_count() != 0:
            return self.moments(beta).log_partition
        return self.tree.log_sum(log_tables(self.graph, beta)) - beta * float(self.energy.offset)

    def moments(self, beta: float) -> Moments:
        """ln Z, and the mean energy."""
        beta, asked = self._capped(beta), beta
        tables = (
            (tuple(scope), (logs, mean))
            for batch in self.graph.batches
            for scope, logs, mean in zip(
                batch.variables.tolist(),
                self.graph.log_weights(batch, beta),
                self.energy.in_real_units(batch.levels),
                strict=True,
            )
        )
        scalars = self.tree.fold(tables, [np.add] * 2, mean_of)
        log_sum, mean = (math.fsum(cells[i] for cells in scalars) for i in range(2))
        if log_sum == -math.inf:
            raise no_state(self.space)
        offset = float(self.energy.offset)
        frozen = (
            (asked - beta) * float(self.energy.value(self.ground().level)) if asked > beta else 0
        )
        return Moments(log_sum - beta * offset - frozen, mean + offset)

    def marginals(self, beta: float) -> list[Floats]:
        """For each variable, the probability of each of its values."""
        found = {
            scope[0]: law.reshape(len(law), -1).sum(axis=1)
            for scope, law in self.tree.joint_laws(log_tables(self.graph, self._capped(beta)))
        }
        return [found[variable] for variable in range(self.graph.visible)]

    def draw(self, beta: float, count: int, seed: int = 0) -> Ints:
        """Exact, independent draws: one row for each, with the value number of each variable."""
        tables = log_tables(self.graph, self._capped(beta))
        return self.tree.draw(tables, count, np.random.default_rng(seed))[: self.graph.visible].T

    def ground(self, draws: int = 0) -> Ground:
        """The lowest level of an allowed state, how many states have it, and some of them."""
        if (ground := self._lowest(True, draws)) is None:
            raise no_state(self.space)
        return ground

    def state_count(self) -> int | None:
        """The number of allowed states, or `None` if it is above 2^53 and too slow to find."""
        return lowest.count if (lowest := self._lowest(False, 0)) else 0

    def _capped(self, beta: float) -> float:
        """Caps β where the excited states' total weight underflows, since βE would lose digits."""
        return min(beta, (sum(map(math.log, self.graph.moduli)) + 750) / float(self.energy.unit))

    def _lowest(self, with_levels: bool, draws: int) -> Ground | None:
        """Finds the lowest level and its exact count of states, or `None` if no state is allowed.

        Without `with_levels` every level is taken as 0, so all allowed states are counted.
        """
        levels = [batch.levels * with_levels for batch in self.graph.batches]
        reach = sum(int(abs(each).max(initial=0)) * len(each) for each in levels)
        level_type = np.min_scalar_type(-2 * reach - 2)
        joins, ceiling = [np.add, np.multiply], np.array(reach + 1, level_type)
        least = partial(_least, ceiling=ceiling)

        def run(count_type: type, buckets: dict[int, list[Cells]] | None) -> tuple[int, Any]:
            tables: list[tuple[Scope, Cells]] = []
            for batch, each in zip(self.graph.batches, levels, strict=True):
                allowed = (~batch.forbidden).astype(int)
                cells: Cells = each.astype(level_type), allowed.astype(count_type)
                for row, scope in enumerate(batch.variables.tolist()):
                    tables.append((tuple(scope), tuple(array[row, ...] for array in cells)))
            scalars = self.tree.fold(tables, joins, least, buckets)
            return sum(int(s[0]) for s in scalars), [s[1].item() for s in scalars]

        def is_lowest(level: NDArray[Any], count: Floats) -> Floats:
            return np.asarray((count > 0) & (level == least(level, count)[0]), float)

        buckets: dict[int, list[Cells]] | None = (
            {} if self.cells <= _MOST_TRACED and draws else None
        )
        level, counts = run(float, buckets)
        if not all(count > 0 for count in counts):
            return None
        examples = np.zeros((0, self.graph.visible), np.int64)
        if buckets is not None:
            with np.errstate(over="ignore", invalid="ignore"):
                drawn = self.tree.trace_back(
                    buckets, joins, is_lowest, draws, np.random.default_rng(0)
                )
            examples = drawn[: self.graph.visible].T
        if max(counts, default=0) >= _EXACT_FLOATS:
            if self.cells > _MOST_OBJECT_CELLS:
                return Ground(level, None, examples)
            counts = run(object, None)[1]
        return Ground(level, math.prod(map(int, counts)), examples)


@lru_cache(maxsize=2)
def _planned(space: Space, energy: Energy) -> Elimination | tuple[str, float]:
    """The plan, or the cause of its refusal and the width. Large tables are split if needed."""
    for largest in (1024, 16) if space.requirements or space.constraints else (1024,):
        try:
            graph = factor_graph(space, energy, largest)
            order = good_orders(graph.moduli, scopes_of(graph), passes=_PASSES)[0]
            return Elimination(space, energy, graph, BucketTree(order))
        except TableTooLargeError as refusal:
            why = refusal.cause, math.inf
        except TooWideError as refusal:
            why = refusal.cause, refusal.width
    return why


def scopes_of(graph: FactorGraph) -> list[Scope]:
    return [tuple(scope) for batch in graph.batches for scope in batch.variables.tolist()]


def log_tables(graph: FactorGraph, beta: float) -> list[LogTable]:
    """Each factor as −βE, with −∞ for a forbidden entry."""
    logs = (table for batch in graph.batches for table in graph.log_weights(batch, beta))
    return list(zip(scopes_of(graph), logs, strict=True))


def _least(levels: NDArray[Any], counts: NDArray[Any], ceiling: NDArray[Any]) -> Cells:
    """Sums out the first axis: the least level of an allowed entry, and the count at that level.

    A count of 0 marks a forbidden entry. So does NaN, which is 0 times an overflowed count.
    """
    is_allowed = counts > 0
    least = np.where(is_allowed, levels.astype(ceiling.dtype, copy=False), ceiling)
    least = least.min(axis=0, keepdims=True)
    count = np.where(is_allowed & (levels == least), counts, 0).sum(axis=0, keepdims=True)
    return np.where(count > 0, least, 0)[0, ...], count[0, ...]
