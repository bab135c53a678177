"""Exact answers about a Gibbs distribution, each from one or two passes of variable elimination."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qasmgen.analysis.elimination.order import TooWideError, good_orders
from qasmgen.analysis.elimination.tree import (
    BucketTree,
    Cells,
    LogTable,
    mean_of,
    nothing_allowed,
)
from qasmgen.base.arrays import Floats, Ints
from qasmgen.model.bit_tables import Scope
from qasmgen.model.chain import EnergyChain
from qasmgen.model.energy import Energy
from qasmgen.model.factors import FactorGraph, TableTooLargeError, factor_graph

_EXACT_FLOATS = 1 << 53
_MOST_OBJECT_CELLS = 1 << 24
"""The most cells of a pass in Python's own integers, which are some 20 times slower than floats."""
_SECONDS_TO_A_CELL, _SECONDS_TO_A_VARIABLE = 1.5e-8, 5e-5


class Moments(NamedTuple):
    log_partition: float
    mean: float


class Ground(NamedTuple):
    level: int
    count: int | None  # type: ignore[assignment]
    """The number of ground states, or `None` if it is above 2^53 and too slow to find exactly."""


@dataclass(frozen=True, eq=False)
class Elimination:
    """A model with an order of elimination. Making one predicts the cost, and sums nothing."""

    energy: Energy
    graph: FactorGraph
    tree: BucketTree

    @classmethod
    def of(cls, chain: EnergyChain) -> "Elimination":
        """Raises `TooWideError`. Running sums can be narrow where whole tables are too wide."""
        try:
            return cls._with_tables(chain, 1024)
        except TooWideError:
            if not (chain.space.requirements or chain.space.constraints):
                raise
        return cls._with_tables(chain, 16)

    @classmethod
    def _with_tables(cls, chain: EnergyChain, largest: int) -> "Elimination":
        try:
            graph = factor_graph(chain.space, chain.energy, largest)
        except TableTooLargeError as refusal:
            raise TooWideError(refusal.cause, math.inf) from None
        return cls(chain.energy, graph, BucketTree(good_orders(graph.moduli, scopes_of(graph))[0]))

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
        return self.tree.log_sum(log_tables(self.graph, beta)) - beta * float(self.energy.offset)

    def moments(self, beta: float) -> Moments:
        """ln Z, and the mean energy."""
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
            raise nothing_allowed()
        offset = float(self.energy.offset)
        return Moments(log_sum - beta * offset, mean + offset)

    def marginals(self, beta: float) -> list[Floats]:
        """For each variable, the probability of each of its values."""
        found = {
            scope[0]: law.reshape(len(law), -1).sum(axis=1)
            for scope, law in self.tree.joint_laws(log_tables(self.graph, beta))
        }
        return [found[variable] for variable in range(self.graph.visible)]

    def draw(self, beta: float, count: int, seed: int = 0) -> Ints:
        """Exact, independent draws: one row for each, with the value number of each variable."""
        rng = np.random.default_rng(seed)
        values = np.zeros((len(self.graph.moduli), count), dtype=np.int64)
        for scope, law in self.tree.conditionals(log_tables(self.graph, beta)):
            rows = law[(slice(None), *values[list(scope[1:])])].reshape(len(law), -1).cumsum(axis=0)
            values[scope[0]] = (rows <= rng.random(count) * rows[-1]).sum(axis=0)
        return values[: self.graph.visible].T

    def ground(self) -> Ground:
        """The lowest level of an allowed state, and how many states have it."""
        if (ground := self._lowest(with_levels=True)) is None:
            raise nothing_allowed()
        return ground

    def state_count(self) -> int | None:
        """The number of allowed states, or `None` if it is above 2^53 and too slow to find."""
        return lowest.count if (lowest := self._lowest(with_levels=False)) else 0

    def _lowest(self, with_levels: bool) -> Ground | None:
        """Levels and counts are integers, held in machine numbers wherever those are exact."""
        levels = [batch.levels * with_levels for batch in self.graph.batches]
        reach = sum(int(abs(each).max(initial=0)) * len(each) for each in levels)
        level_type = np.int64 if reach < 1 << 61 else object

        def run(count_type: type) -> tuple[int, Any]:
            tables = (
                (tuple(scope), (level, count))
                for batch, each in zip(self.graph.batches, levels, strict=True)
                for scope, level, count in zip(
                    batch.variables.tolist(),
                    each.astype(level_type)[..., None],
                    (~batch.forbidden).astype(int).astype(count_type)[..., None],
                    strict=True,
                )
            )
            scalars = self.tree.fold(
                ((scope, tuple(a[..., 0] for a in cells)) for scope, cells in tables),
                [np.add, np.multiply],
                lambda level, count: _least(level, count, reach + 1),
            )
            return sum(int(s[0]) for s in scalars), [s[1].item() for s in scalars]

        level, counts = run(float)
        if max(counts, default=0) >= _EXACT_FLOATS and all(counts):
            if self.cells > _MOST_OBJECT_CELLS:
                return Ground(level, None)
            level, counts = run(object)
        return Ground(level, math.prod(map(int, counts))) if all(counts) else None


def scopes_of(graph: FactorGraph) -> list[Scope]:
    return [tuple(scope) for batch in graph.batches for scope in batch.variables.tolist()]


def log_tables(graph: FactorGraph, beta: float) -> list[LogTable]:
    logs = (table for batch in graph.batches for table in graph.log_weights(batch, beta))
    return list(zip(scopes_of(graph), logs, strict=True))


def _least(levels: NDArray[Any], counts: NDArray[Any], ceiling: int) -> Cells:
    """A count of 0 marks a forbidden entry. So does NaN, which is 0 times an overflowed count."""
    is_allowed = counts > 0
    least = np.where(is_allowed, levels, np.array(ceiling, levels.dtype))
    least = least.min(axis=0, keepdims=True)
    count = np.where(is_allowed & (levels == least), counts, 0).sum(axis=0, keepdims=True)
    return np.where(count > 0, least, 0)[0, ...], count[0, ...]
