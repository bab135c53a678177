"""Expectations of an additive function y(x), under a distribution that is a product of tables."""

import math
from dataclasses import dataclass

import numpy as np

from qasmgen.analysis.elimination import networks
from qasmgen.analysis.elimination.tree import BucketTree, Cells, mean_of, shares
from qasmgen.base.arrays import Floats
from qasmgen.model.bit_tables import ScopedTable


@dataclass(frozen=True, eq=False)
class TableSum:
    """The random variable y(x) = Σ `tables`, where x has probability proportional to e^Σ`logs`."""

    tree: BucketTree
    logs: list[ScopedTable]
    tables: list[ScopedTable]

    @classmethod
    def of(cls, width: int, logs: list[ScopedTable], tables: list[ScopedTable]) -> "TableSum":
        """Plans one elimination for the distribution and y together, or raises `TooWideError`."""
        likely = [scope[0] for scope, _ in reversed(logs) if scope]
        return cls(networks.tree_over(width, logs + tables, likely), logs, tables)

    def moments(self) -> tuple[float, float]:
        """The mean of y, and its standard deviation."""
        cells = [(s, (t, np.zeros(t.shape), np.zeros(t.shape))) for s, t in self.logs]
        cells += [(s, (np.zeros(t.shape), t, np.zeros(t.shape))) for s, t in self.tables]
        scalars = self.tree.fold(cells, [np.add] * 3, _mix)
        return math.fsum(c[1] for c in scalars), math.sqrt(math.fsum(c[2] for c in scalars))

    def characteristic(self, frequency: float) -> complex:
        """The mean of e^(i·frequency·y)."""
        cells: list[tuple[tuple[int, ...], Cells]]
        cells = [(s, (t, np.ones(t.shape, complex))) for s, t in self.logs]
        cells += [(s, (np.zeros(t.shape), np.exp(1j * frequency * t))) for s, t in self.tables]
        return complex(
            math.prod(c[1] for c in self.tree.fold(cells, [np.add, np.multiply], mean_of))
        )

    def log_mean_exp(self) -> float:
        """ln of the mean of e^y."""
        return self.tree.log_sum(self.logs + self.tables) - self.tree.log_sum(self.logs)


@dataclass(frozen=True, eq=False)
class DrawnSum:
    """The expectations of `TableSum`, estimated from independent samples of y."""

    values: Floats

    def moments(self) -> tuple[float, float]:
        return float(self.values.mean()), float(self.values.std())

    def characteristic(self, frequency: float) -> complex:
        return complex(np.exp(1j * frequency * self.values).mean())

    def log_mean_exp(self) -> float:
        top = float(self.values.max())
        return top + math.log(np.exp(self.values - top).mean())


def _mix(logs: Floats, means: Floats, variances: Floats) -> Cells:
    """Sums out the first axis by the law of total variance, which avoids cancellation."""
    log_sum, weights = shares(logs)
    mean = (weights * means).sum(axis=0)
    return log_sum, mean, (weights * (variances + (means - mean) ** 2)).sum(axis=0)
