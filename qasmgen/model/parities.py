"""Rewrites an energy's short clauses and full tables as parities, which need no AND gate."""

from fractions import Fraction

import numpy as np

from qasmgen.base.arrays import pack, sum_by, unpack, walsh
from qasmgen.model.builder import EnergyBuilder
from qasmgen.model.energy import Energy, Terms
from qasmgen.model.once import once_per_energy
from qasmgen.model.weights import Weights, narrowed


@once_per_energy
def with_parities(energy: Energy) -> Energy:
    builder, kept = EnergyBuilder(), []
    for terms in energy.groups:
        if terms.parity_length == 1 and terms.factors == 2:
            _add_pairs(builder, terms)
        elif terms.factors > 2 and terms.are_exclusive and _is_full(terms):
            _add_table(builder, terms)
        else:
            kept.append(terms)
    if len(kept) == len(energy.groups):
        return energy
    builder.add_energy(Energy(tuple(kept)))
    levels = builder.build()
    return Energy(
        levels.groups, levels.unit * energy.unit, energy.value(0) + levels.offset * energy.unit
    )


def _is_full(terms: Terms) -> bool:
    return 1 << terms.factors <= len(terms) * terms.factors


def _add_pairs(builder: EnergyBuilder, terms: Terms) -> None:
    """Adds products of two literals, each of which is (1 ± s) / 2."""
    signs = np.where(terms.values, -1, 1)
    builder.add_constant(Fraction(int(terms.weights.sum()), 4))
    for chosen in ([0], [1], [0, 1]):
        weights = Weights(terms.weights * signs[:, chosen].prod(axis=1), 4)
        builder.add_spin_products(terms.supports[:, chosen], weights)


def _add_table(builder: EnergyBuilder, terms: Terms) -> None:
    size = 1 << terms.factors
    weights = Weights(narrowed(walsh(sum_by(pack(terms.values), terms.weights, size))), size)
    subsets = unpack(np.arange(size), terms.factors)
    lengths = subsets.sum(axis=1)
    builder.add_constant(weights[lengths == 0].total())
    for length in range(1, terms.factors + 1):
        places = np.nonzero(subsets[lengths == length])[1].reshape(-1, length)
        builder.add_spin_products(terms.supports[0][places], weights[lengths == length])
