"""Converts the polynomials of the chain language to the terms of an energy."""

import math
from dataclasses import replace

import numpy as np

from qasmgen.base.arrays import Bits, Ints
from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.language import atoms
from qasmgen.inputs.language.limits import check_count, spend
from qasmgen.inputs.language.polynomials import Polynomials
from qasmgen.inputs.language.rationals import Ratios
from qasmgen.inputs.parsing.limits import MOST_TERMS
from qasmgen.model.builder import EnergyBuilder
from qasmgen.model.energy import Energy
from qasmgen.model.weights import MOST_DIGITS, Weights, narrowed


class TermList:
    """Checks terms as they come, and builds their energy at the end."""

    def __init__(self) -> None:
        self._parts: list[Polynomials] = []
        self._count = 0
        self._grid = 1

    def add(self, polynomials: Polynomials) -> None:
        """Adds every row, and expands a term that mixes literals, spins and equalities."""
        weights = polynomials.weights
        self._grid = math.lcm(self._grid, weights.denominator)
        if max(self._grid, weights.bound // weights.denominator) > 10**MOST_DIGITS:
            raise QasmgenError(
                f"a weight is above 1e{MOST_DIGITS}, or needs over {MOST_DIGITS} decimal places",
                hint="rescale the weights, or round them with round(x, 12)",
            )
        while (is_mixed := _are_mixed(polynomials.factors)).any():
            self._keep(polynomials.terms(~is_mixed))
            polynomials = _last_factor_as_literals(polynomials.terms(is_mixed))
        self._keep(polynomials)

    def build(self) -> Energy:
        builder = EnergyBuilder()
        for part in self._parts:
            _add_to(builder, part.factors, part.weights)
        return builder.build()

    def _keep(self, part: Polynomials) -> None:
        self._count += len(part.owners)
        check_count(self._count, MOST_TERMS, "terms")
        self._parts.append(part)


def _add_to(builder: EnergyBuilder, factors: Ints, weights: Ratios) -> None:
    shapes = 4 * np.count_nonzero(factors, axis=1) + atoms.kinds(factors.max(axis=1, initial=0))
    for shape in np.flatnonzero(np.bincount(shapes)).tolist():
        (degree, kind), chosen = divmod(shape, 4), shapes == shape
        own = factors[chosen, factors.shape[1] - degree :]
        amounts = Weights(narrowed(weights.numerators[chosen]), weights.denominator)
        if kind == atoms.SPIN:
            builder.add_spin_products(atoms.bits(own), amounts)
        elif kind == atoms.MATCH:
            builder.add_equalities(atoms.bits(own), atoms.details(own), amounts)
        else:
            builder.add_cubes(atoms.bits(own), atoms.details(own), amounts)


def _are_mixed(factors: Ints) -> Bits:
    """Marks the terms with factors of several kinds, or with two equalities that share a bit."""
    spend(2 * factors.size)
    kinds = atoms.kinds(factors)
    is_mixed = ((kinds != kinds[:, -1:]) & (kinds != atoms.BLANK)).any(axis=1)
    rows = np.flatnonzero((kinds[:, -2:-1] == atoms.MATCH).any(axis=1))
    read = np.hstack([atoms.bits(factors[rows]), atoms.details(factors[rows])])
    read = np.sort(np.where(np.tile(factors[rows] != atoms.BLANK, 2), read, -1), axis=1)
    is_mixed[rows] |= ((read[:, 1:] == read[:, :-1]) & (read[:, 1:] >= 0)).any(axis=1)
    return np.asarray(is_mixed)


def _last_factor_as_literals(mixed: Polynomials) -> Polynomials:
    """Expands each last factor: a spin is [0] − [1], and an equality is [0, 0] + [1, 1]."""
    last = mixed.factors[:, -1]
    is_match = atoms.kinds(last) == atoms.MATCH
    halves = []
    for value, signs in ((0, np.ones_like(last)), (1, np.where(is_match, 1, -1))):
        first = atoms.packed(atoms.LITERAL, atoms.bits(last), value)
        second = atoms.packed(atoms.LITERAL, atoms.details(last), value) * is_match
        factors, kept = atoms.simplified(np.column_stack([mixed.factors[:, :-1], first, second]))
        weights = mixed.weights * Ratios(signs)
        halves.append(replace(mixed, factors=factors, weights=weights).terms(kept))
    return Polynomials.added(halves)
