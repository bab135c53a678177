"""The polynomial that a manifest claims for a filter, as `ir.steps.Filter` defines it."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from qasmgen.base.arrays import Complexes, Floats
from qasmgen.ir.steps import Filter

Operator: TypeAlias = Callable[[Complexes], Complexes]


def leak(sieve: Filter) -> float:
    """The most that |P| reaches where |x| ≤ γ. Beyond that, it grows with |x|."""
    return 1 / math.cosh(sieve.degree * math.atanh(sieve.width))


def slope(sieve: Filter) -> float:
    """A bound on how much the filter multiplies an error in its walk."""
    return sieve.degree / sieve.width


def applied(sieve: Filter, forth: Operator, back: Operator, vector: Complexes) -> Complexes:
    """P of an operator times `vector`, by the Chebyshev recurrence. `back` is its adjoint."""
    edge = math.sqrt((1 - sieve.width) * (1 + sieve.width))

    def step(operator: Operator, current: Complexes) -> Complexes:
        return (sieve.laziness * current + (1 - sieve.laziness) * operator(current)) / edge

    before, now = vector, step(forth, vector)
    for done in range(1, sieve.degree):
        before, now = now, 2 * step(back if done % 2 else forth, now) - before
    return now * leak(sieve)


def values_at(sieve: Filter, values: Floats) -> Floats:
    def times(vector: Complexes) -> Complexes:
        return values * vector

    return applied(sieve, times, times, np.ones(len(values), np.complex128)).real
