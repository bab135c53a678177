"""A value with its standard error, from independent runs."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from qasmgen.base.arrays import Floats


@dataclass(frozen=True)
class Measured:
    """A Monte Carlo `value`, and its standard `error`."""

    value: float
    error: float

    @property
    def lower(self) -> float:
        """A cautious value of a positive quantity: two errors lower, but at least `value` / 2."""
        return max(self.value - 2 * self.error, self.value / 2)

    def __str__(self) -> str:
        if not self.error:
            return f"{self.value:.12g}"
        digits = math.floor(math.log10(max(abs(self.value), self.error)))
        digits += 2 - math.floor(math.log10(self.error))
        return f"{self.value:.{min(digits, 15)}g} ± {self.error:.2g}"


def jackknife(function: Callable[..., Any], *columns: Floats) -> Measured:
    """`function` of the columns' means, with its error. Each row is from an independent run."""
    runs = len(columns[0])
    with np.errstate(all="ignore"):
        without_one = function(*((column.sum() - column) / (runs - 1) for column in columns))
        error = np.std(without_one) * math.sqrt(runs - 1)
        return Measured(float(function(*(column.mean() for column in columns))), float(error))


def log_mean_exp(logarithms: Floats, axis: int = 0) -> Floats:
    top = logarithms.max(axis=axis, keepdims=True)
    return np.asarray(np.log(np.exp(logarithms - top).mean(axis=axis)) + top.squeeze(axis))
