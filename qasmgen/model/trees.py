"""Finds a chain's π, period and pieces from a spanning tree. `leaving[x, y]` is P(x → y)."""

from typing import TYPE_CHECKING

import numpy as np

from qasmgen.base.arrays import Bits, Floats, Ints

if TYPE_CHECKING:
    from scipy.sparse import csr_array


def balanced_logarithms(leaving: "csr_array") -> Floats:
    """ln π up to a constant, from π_x P_xy = π_y P_yx. Where P_yx = 0 it takes π_x = π_y."""
    parents, states = _parents(leaving), np.arange(1, leaving.shape[0])
    rises = np.zeros(len(parents))
    if len(states):
        inward, outward = leaving[parents[1:], states], leaving[states, parents[1:]]
        both = (inward > 0) & (outward > 0)
        rises[states[both]] = np.log(inward[both]) - np.log(outward[both])
    return _path_sums(parents, rises)


def has_two_sides(leaving: "csr_array") -> bool:
    """Whether the chain is bipartite, and so has period 2."""
    parents = _parents(leaving)
    is_odd = _path_sums(parents, np.minimum(np.arange(len(parents)), 1.0)) % 2 == 1
    return not np.where(is_odd, leaving @ is_odd, leaving @ ~is_odd).any()


def first_apart(links: Bits) -> int | None:
    """The first state that a dense, symmetric matrix of links does not connect with state 0."""
    reached = newest = np.arange(len(links)) == 0
    while newest.any():
        newest = links[newest].any(axis=0) & ~reached
        reached = reached | newest
    return None if reached.all() else int(reached.argmin())


def _parents(leaving: "csr_array") -> Ints:
    """Each state's parent on a shortest way to state 0, which is its own parent."""
    from scipy.sparse.csgraph import breadth_first_order

    return np.maximum(breadth_first_order(leaving, 0, directed=False)[1], 0)


def _path_sums(parents: Ints, values: Floats) -> Floats:
    """The total of `values` from each state up to the root, whose own value must be 0."""
    while parents.any():
        values, parents = values + values[parents], parents[parents]
    return values
