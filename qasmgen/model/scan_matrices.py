"""The matrices of a heat-bath chain whose states can be listed, indexed by state."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from qasmgen.base.arrays import Floats, Ints
from qasmgen.model.chain import EnergyChain, RandomScan, SystematicScan
from qasmgen.model.enumeration import state_levels

if TYPE_CHECKING:
    from scipy.sparse import csr_array


def redraw_factor(chain: EnergyChain, variables: Sequence[int]) -> "csr_array":
    """The matrix B, where Π = B Bᵀ is the discriminant of redrawing `variables` given the others.

    B has a column for each value of the other variables: the square roots of the conditional law.
    """
    from scipy.sparse import csr_array

    roots, columns = _conditional_roots(chain, variables)
    entries = roots, columns, np.arange(len(roots) + 1, dtype=np.int32)
    return csr_array(entries, shape=(len(roots), int(columns[-1]) + 1))


def _conditional_roots(chain: EnergyChain, variables: Sequence[int]) -> tuple[Floats, Ints]:
    """Each state's one entry of `redraw_factor`, and the column that it is in."""
    varying = [v for v, modulus in enumerate(chain.space.moduli) if modulus > 1][::-1]
    levels = state_levels(chain.space, chain.energy)
    levels = levels.reshape([chain.space.moduli[variable] for variable in varying] + [1])
    axes = (*(axis for axis, variable in enumerate(varying) if variable in variables), -1)
    lowest = levels.min(axis=axes, keepdims=True)
    with np.errstate(over="ignore"):
        roots = np.exp(-chain.beta / 2 * chain.energy.in_real_units(levels - lowest))
    roots /= np.sqrt((roots**2).sum(axis=axes, keepdims=True))
    columns = np.arange(lowest.size, dtype=np.int32).reshape(lowest.shape)
    return roots.ravel(), np.broadcast_to(columns, levels.shape).flatten()


def dense_scan_transitions(chain: EnergyChain, scan: RandomScan | SystematicScan) -> Floats:
    """`scan_transitions` as a dense array, made without SciPy."""

    def redraw(variables: Sequence[int]) -> Floats:
        roots, columns = _conditional_roots(chain, variables)
        return np.where(columns[:, None] == columns, roots**2, 0.0)

    if isinstance(scan, RandomScan):
        return np.asarray(sum(w * redraw([variable]) for variable, w in enumerate(scan.weights)))
    return reduce(np.matmul, map(redraw, (*scan.classes, *scan.classes[-2::-1])))


def scan_transitions(chain: EnergyChain, scan: RandomScan | SystematicScan) -> "csr_array":
    """The non-lazy transition matrix, indexed [from, to]. No subtraction costs it accuracy."""
    from scipy.sparse import csr_array

    size = chain.space.state_count
    if isinstance(scan, RandomScan):
        total = csr_array((size, size))
        for variable, weight in enumerate(scan.weights):
            forget, draw = _redraw_stages(chain, [variable])
            total += weight * forget @ draw
        return total
    product = np.eye(size)
    for members in (*scan.classes, *scan.classes[-2::-1]):
        forget, draw = _redraw_stages(chain, members)
        product = forget @ (draw @ product)
    return csr_array(product)


def systematic_product(chain: EnergyChain, scan: SystematicScan) -> Callable[[Floats], Floats]:
    """The map v ↦ Q v = Π_1 ⋯ Π_χ ⋯ Π_1 v, without forming Q, which is dense."""
    factors = [redraw_factor(chain, members) for members in scan.classes]

    def product(vector: Floats) -> Floats:
        image = vector
        for factor in (*factors, *factors[-2::-1]):
            image = factor @ (factor.T @ image)
        return (image + vector) / 2 if chain.lazy else image

    return product


def _redraw_stages(chain: EnergyChain, variables: Sequence[int]) -> tuple["csr_array", "csr_array"]:
    """Two stochastic matrices: from a state to its other variables, and from those to a state."""
    factor = redraw_factor(chain, variables)
    forget = factor.copy()
    forget.data[:] = 1
    return forget, factor.power(2).T.tocsr()
