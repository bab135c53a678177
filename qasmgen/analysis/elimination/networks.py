"""A state prepared by one multiplexed Ry for each qubit, seen as a Bayesian network over bits.

Each table has the rotated bit as its first axis, followed by the rotation's control bits.
"""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from qasmgen.analysis.elimination.order import TooWideError, good_orders, order_of
from qasmgen.analysis.elimination.tree import BucketTree
from qasmgen.base.arrays import Bits
from qasmgen.model.bit_tables import Scope, ScopedTable

RESOLUTION = 1e-10
"""The least infidelity 1 − ⟨q|π⟩² that a sum in floating point can be trusted to show."""
_CHEAP_CELLS = 1 << 22


def amplitudes_of(bit: int, parents: Scope, angles: np.typing.ArrayLike) -> ScopedTable:
    """The amplitudes that Ry(`angles[i]`) gives `bit` where `parents` spell i, lowest first."""
    halves = np.reshape(angles, (2,) * len(parents)) / 2
    return (bit, *reversed(parents)), np.stack([np.cos(halves), np.sin(halves)])


def log_chances(amplitudes: Iterable[ScopedTable]) -> list[ScopedTable]:
    with np.errstate(divide="ignore"):
        return [(scope, 2 * np.log(np.abs(table))) for scope, table in amplitudes]


def draw(logs: Iterable[ScopedTable], width: int, count: int, rng: "np.random.Generator") -> Bits:
    """Independent samples of a network, given the logarithms of its conditional probabilities."""
    by_bit = np.zeros((width, count), np.uint8)
    for (bit, *parents), table in logs:
        by_bit[bit] = rng.random(count) < np.exp(table[1])[tuple(by_bit[parents])]
    return by_bit.T.view(np.bool_)


def tree_over(width: int, tables: Iterable[ScopedTable], likely: Sequence[int]) -> BucketTree:
    """A bucket tree for the tables' scopes. The elimination order `likely` is tried first."""
    moduli, scopes, orders = [2] * width, [scope for scope, _ in tables], []
    with suppress(TooWideError):
        orders.append(order_of(moduli, scopes, dict.fromkeys([*likely, *range(width)])))
    if not orders or orders[0].cells > _CHEAP_CELLS:
        try:
            orders.append(good_orders(moduli, scopes)[0])
        except TooWideError:
            if not orders:
                raise
    return BucketTree(min(orders, key=lambda order: order.cells))


def infidelity(
    tree: BucketTree, target: list[ScopedTable], log_total: float, amplitudes: list[ScopedTable]
) -> float:
    """An upper bound on 1 − ⟨q|π⟩², which is exact if no amplitude of |q⟩ is negative.

    π is the product of e^`target`, divided by e^`log_total`.
    """
    roots = [(scope, logs / 2) for scope, logs in target]

    def overlap(tables: Iterable[ScopedTable]) -> float:
        halves = [(scope, logs / 2) for scope, logs in log_chances(tables)]
        return math.exp(min(tree.log_sum(roots + halves) - log_total / 2, 0.0))

    found = overlap((scope, np.maximum(table, 0)) for scope, table in amplitudes)
    if min((table.min() for _, table in amplitudes), default=0) < -1e-13:
        # A state with any negative factor is counted against the overlap.
        found = max(2 * found - overlap(amplitudes), 0.0)
    return max(1 - found**2, 0.0)


def centred(target: list[ScopedTable]) -> list[ScopedTable]:
    """The same distribution with each log table shifted to a maximum of 0, for precision."""
    return [(scope, logs - max(logs.max(), -np.finfo(float).max)) for scope, logs in target]
