"""Decides in exact arithmetic whether E(g x) = E(x), where g relabels every variable alike.

Any function of the variables is one sum, and only one, of products [x_i = a][x_j = b]⋯ with a, b, …
above 0. So E(g x) − E(x) vanishes exactly when all its coefficients in that basis cancel.
"""

import numpy as np

from qasmgen.base.arrays import Ints, bits_for, pack, unpack
from qasmgen.model.builder import EnergyBuilder
from qasmgen.model.energy import Energy, Terms
from qasmgen.model.enumeration import has_at_most, state_codes, state_levels
from qasmgen.model.matrices import MOST_STATES
from qasmgen.model.space import Space

MOST_CELLS = 1 << 22
"""The most table entries that one proof may use. A symmetry that needs more goes unused."""
_WITNESSES = 16


def relabelled(codes: Ints, count: int, images: Ints) -> Ints:
    """`codes` of `count` variables, with each value v replaced by `images[v]`."""
    width = bits_for(len(images))
    if width == 1:
        return codes ^ int(images[0]) * ((1 << count) - 1)
    shifts = range(0, count * width, width)
    return sum((images[codes >> at & (1 << width) - 1] << at for at in shifts), 0 * codes)


def is_invariant(space: Space, energy: Energy, images: Ints) -> bool:
    """Whether the energy is proved to stay the same when each value v becomes `images[v]`."""
    width = bits_for(len(images))
    samples = space.random_states(_WITNESSES, np.random.default_rng(0))
    moved = unpack(images[pack(samples.reshape(-1, width))], width).reshape(samples.shape)
    if (energy.levels(moved) != energy.levels(samples)).any():
        return False
    if has_at_most(space, MOST_STATES):
        codes, levels = state_codes(space), state_levels(space, energy)
        places = np.searchsorted(codes, relabelled(codes, len(space.moduli), images))
        return bool((levels[places] == levels).all())
    change = EnergyBuilder()
    groups = _odd_part(energy).groups if width == 1 else energy.groups
    return all(_add_change(change, terms, images) for terms in groups) and not change.build().groups


def _odd_part(energy: Energy) -> Energy:
    """E(x) − E(x flipped), term by term. Long terms most often cancel here, and need no table."""
    flipped = (
        Terms(g.bits, g.values ^ bool(g.parity_length % 2), g.weights) for g in energy.groups
    )
    builder = EnergyBuilder()
    builder.add_energy(Energy(energy.groups))
    builder.add_energy(Energy(tuple(flipped)), -1)
    return builder.build()


def _add_change(change: EnergyBuilder, terms: Terms, images: Ints) -> bool:
    """Adds T(g x) − T(x) to `change` for each term T. Returns False if a table is too large."""
    values, width = len(images), bits_for(len(images))
    owners, digits = np.divmod(terms.supports, width)
    order = np.argsort(owners, axis=1, kind="stable")
    ascending = np.take_along_axis(owners, order, axis=1)
    is_new = np.diff(ascending, axis=1, prepend=-1) != 0
    ranks = np.empty_like(owners)
    np.put_along_axis(ranks, order, is_new.cumsum(axis=1) - 1, axis=1)
    # Terms that differ only in their variables and their weight share one table.
    shapes = np.hstack([ranks * width + digits, terms.values])
    _, firsts, kinds = np.unique(shapes, axis=0, return_index=True, return_inverse=True)
    cells = 0
    for kind, first in enumerate(firsts):
        count, members = int(is_new[first].sum()), np.flatnonzero(kinds == kind)
        if (cells := cells + values**count) > MOST_CELLS:
            return False
        bits = shapes[first, : owners.shape[1]].reshape(1, *terms.bits.shape[1:])
        table = _coefficients(Terms(bits, terms.values[[first]], np.ones(1, int)), count, images)
        if (cells := cells + np.count_nonzero(table) * len(members)) > MOST_CELLS:
            return False
        variables = ascending[members][is_new[members]].reshape(-1, count)
        for point in np.argwhere(table):
            read = variables[:, point > 0, None] * width + np.arange(width)
            wanted = unpack(point[point > 0], width).ravel()
            weights = terms.weights[members].astype(object) * int(table[tuple(point)])
            change.add_cubes(read.reshape(len(members), len(wanted)), wanted, weights)
    return True


def _coefficients(term: Terms, count: int, images: Ints) -> Ints:
    """The coefficients of T(g x) − T(x), for one term T. Index 0 on an axis omits that variable."""
    space = Space(tuple(range(count)), (len(images),) * count)
    table = term.total(unpack(state_codes(space), space.width)).reshape(space.moduli).T
    table = table[np.ix_(*[images] * count)] - table
    for axis in range(count):
        along = np.moveaxis(table, axis, 0)
        along[1:] -= along[:1]
    return table
