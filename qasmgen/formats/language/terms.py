"""From polynomials to the terms of an energy."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from qasmgen.arrays import Bits, Ints
from qasmgen.chains.builder import EnergyBuilder, Weights, narrowed
from qasmgen.chains.energy import Energy
from qasmgen.formats.language import atoms
from qasmgen.formats.language.limits import spend
from qasmgen.formats.language.polynomials import Polynomials
from qasmgen.formats.language.rationals import Numbers


def unmixed(polynomials: Polynomials) -> list[Polynomials]:
    """The same total, in terms that an energy can hold: those whose factors are of one kind."""
    parts = []
    while (is_mixed := _are_mixed(polynomials.factors)).any():
        parts.append(polynomials.terms(~is_mixed))
        polynomials = _last_factor_as_literals(polynomials.terms(is_mixed))
    return [*parts, polynomials]


def energy_from(parts: Iterable[Polynomials]) -> Energy:
    """The total of every row of `unmixed` parts."""
    builder = EnergyBuilder()
    for part in parts:
        degrees = np.count_nonzero(part.factors, axis=1)
        shapes = 4 * degrees + atoms.kinds(part.factors.max(axis=1, initial=0))
        for shape in np.flatnonzero(np.bincount(shapes)).tolist():
            (degree, kind), chosen = divmod(shape, 4), shapes == shape
            factors = part.factors[chosen, part.factors.shape[1] - degree :]
            weights = Weights(narrowed(part.weights.numerators[chosen]), part.weights.denominator)
            if kind == atoms.SPIN:
                builder.add_spin_products(atoms.bits(factors), weights)
            elif kind == atoms.MATCH:
                builder.add_equalities(atoms.bits(factors), atoms.details(factors), weights)
            else:
                builder.add_cubes(atoms.bits(factors), atoms.details(factors), weights)
    return builder.build()


def _are_mixed(factors: Ints) -> Bits:
    """Matches that share a bit count as mixed too."""
    spend(2 * factors.size)
    kinds = atoms.kinds(factors)
    is_mixed = ((kinds != kinds[:, -1:]) & (kinds != atoms.BLANK)).any(axis=1)
    rows = np.flatnonzero((kinds[:, -2:-1] == atoms.MATCH).any(axis=1))
    read = np.hstack([atoms.bits(factors[rows]), atoms.details(factors[rows])])
    read = np.sort(np.where(np.tile(factors[rows] != atoms.BLANK, 2), read, -1), axis=1)
    is_mixed[rows] |= ((read[:, 1:] == read[:, :-1]) & (read[:, 1:] >= 0)).any(axis=1)
    return np.asarray(is_mixed)


def _last_factor_as_literals(mixed: Polynomials) -> Polynomials:
    """A spin is [0] − [1], and a match is [0, 0] + [1, 1]."""
    last = mixed.factors[:, -1]
    is_match = atoms.kinds(last) == atoms.MATCH
    halves = []
    for value, signs in ((0, np.ones_like(last)), (1, np.where(is_match, 1, -1))):
        first = atoms.packed(atoms.LITERAL, atoms.bits(last), value)
        second = atoms.packed(atoms.LITERAL, atoms.details(last), value) * is_match
        factors, kept = atoms.simplified(np.column_stack([mixed.factors[:, :-1], first, second]))
        weights = mixed.weights * Numbers(signs)
        halves.append(replace(mixed, factors=factors, weights=weights).terms(kept))
    return Polynomials.added(halves)
