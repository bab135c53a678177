"""Rounds the weights of an energy to a coarser grid, with a bound on what that does to Q.

If no Δ moves by more than δ, the acceptance f moves by at most βδ and g = √(f(Δ) f(−Δ)) by at most
βδ / 2, for Metropolis and Glauber alike. So a column of Q moves by at most 1.5 βδ in all, which
bounds each entry and the norm.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from qasmgen.model.acceptance import Tabulated
from qasmgen.model.chain import EnergyChain
from qasmgen.model.energy import Energy
from qasmgen.model.moves import Moves
from qasmgen.model.steps import common_factor, step_bound
from qasmgen.model.weights import narrowed

_FINEST_DECIMAL_GRID = 10**12
_WIDEST_UNROUNDED_REAL = 32
_FIRST_TERMS = 1024
_ROOM_IN_INT64 = 1 << 62


@dataclass(frozen=True, eq=False)
class Rounded:
    chain: EnergyChain
    error: float = 0.0


def largest_step(chain: EnergyChain) -> int:
    """A bound on how many levels a proposal can rise or fall."""
    if isinstance(chain.proposal, Moves):
        bound = step_bound(chain.energy, chain.proposal, chain.space.width)
        return bound.largest * bound.stride
    lowest, highest = chain.energy.level_range
    return highest - lowest


def fitted(
    chain: EnergyChain, precision: float, fits: Callable[[EnergyChain], bool]
) -> Rounded | None:
    """The chain if it `fits` as it is, else rounded to `precision` if that fits, else None."""
    is_real = (
        chain.energy.unit.denominator > _FINEST_DECIMAL_GRID
        and largest_step(chain).bit_length() > _WIDEST_UNROUNDED_REAL
    )
    if chain.beta and not is_real and fits(chain):
        return Rounded(chain)
    coarse = rounded(chain, precision)
    return coarse if fits(coarse.chain) else None


def precision_hint(
    chain: EnergyChain, precision: float, fits: Callable[[EnergyChain], bool]
) -> str:
    """A clause for a hint that offers the finest power of ten that fits as `--precision`, or ""."""
    exponents = range(min(math.floor(math.log10(precision)) + 1, 0), 0)
    enough = None
    for exponent in reversed(exponents):
        if not fits(rounded(chain, 10.0**exponent).chain):
            break
        enough = exponent
    return "" if enough is None else f", or allow rounding with --precision 1e{enough}"


def rounded(chain: EnergyChain, precision: float) -> Rounded:
    """Rounds the weights to the coarsest binary grid that keeps Q within `precision`."""
    if isinstance(chain.acceptance, Tabulated) or not chain.energy.groups:
        return Rounded(chain)
    if not chain.beta:
        return Rounded(replace(chain, energy=Energy()))
    slope = Fraction(3, 2) * Fraction(chain.beta)
    allowed = Fraction(precision) / slope
    grid = Fraction(2) ** (allowed.numerator.bit_length() - allowed.denominator.bit_length() + 2)
    # The bound only grows with more terms, so a few of them rule out most grids.
    few = (terms.take(np.arange(min(len(terms), _FIRST_TERMS))) for terms in chain.energy.groups)
    for energy in (replace(chain.energy, groups=tuple(few)), chain.energy):
        while grid > energy.unit:
            levels, residual = _on_grid(energy, grid)
            shift = largest_step(replace(chain, energy=residual)) * residual.unit
            if shift <= allowed:
                break
            grid /= 2
        else:
            return Rounded(chain)
    return Rounded(replace(chain, energy=_reduced(levels)), float(slope * shift))


def _on_grid(energy: Energy, grid: Fraction) -> tuple[Energy, Energy]:
    """Splits the energy into its nearest on the grid and the remainder, keeping every term."""
    above, below = (energy.unit / grid).as_integer_ratio()
    small_type = np.int64 if below * energy.term_count < _ROOM_IN_INT64 else object
    nearest, left = [], []
    for terms in energy.groups:
        weights = terms.weights.astype(object)
        shifted = (weights if above == 1 else above * weights) + below // 2
        if below.bit_count() == 1:  # as for floats, and much faster than long division
            levels, remainders = shifted >> below.bit_length() - 1, shifted & below - 1
        else:
            levels, remainders = shifted // below, shifted % below
        nearest.append(replace(terms, weights=levels))
        left.append(replace(terms, weights=remainders.astype(small_type) - below // 2))
    return Energy(tuple(nearest), grid, energy.offset), Energy(tuple(left), grid / below)


def _reduced(energy: Energy) -> Energy:
    """Drops the terms of weight 0, and moves the weights' common factor into the unit."""
    weights = narrowed(np.concatenate([terms.weights for terms in energy.groups]))
    if not (common := common_factor(weights)):
        return Energy(offset=energy.offset)
    ends = np.cumsum([len(terms) for terms in energy.groups])
    groups = (
        replace(terms, weights=own).take(own != 0)
        for terms, own in zip(energy.groups, np.split(weights // common, ends[:-1]), strict=True)
    )
    return Energy(tuple(filter(len, groups)), energy.unit * common, energy.offset)
