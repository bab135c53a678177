"""Rounds the weights of an energy to a coarser grid, with a bound on what that does to Q.

If no step Δ moves by more than δ, then f moves by at most βδ and g by at most βδ / 2, for
Metropolis and Glauber alike. So a column of Q moves by at most 1.5 βδ in all, which bounds each
entry and the norm.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

from qasmgen.chains.acceptance import Tabulated
from qasmgen.chains.builder import EnergyBuilder
from qasmgen.chains.chain import EnergyChain
from qasmgen.chains.energy import Energy, Terms
from qasmgen.chains.moves import Moves
from qasmgen.chains.steps import step_bound

_FINEST_DECIMAL_GRID = 10**12
_WIDEST_UNROUNDED_REAL = 32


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
    """The chain as it is if that fits and its weights lie on a grid, or else rounded."""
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
    """Words that offer the finest power of ten that would do, to follow another way out."""
    exponents = range(min(math.floor(math.log10(precision)) + 1, 0), 0)
    enough = None
    for exponent in reversed(exponents):
        if not fits(rounded(chain, 10.0**exponent).chain):
            break
        enough = exponent
    return "" if enough is None else f", or allow rounding with --precision 1e{enough}"


def rounded(chain: EnergyChain, precision: float) -> Rounded:
    """On the coarsest binary grid that keeps the error within `precision`."""
    if isinstance(chain.acceptance, Tabulated):
        return Rounded(chain)
    if not chain.beta:
        return Rounded(replace(chain, energy=Energy()))
    slope = Fraction(3, 2) * Fraction(chain.beta)
    allowed = Fraction(precision) / slope
    grid = Fraction(2) ** (allowed.numerator.bit_length() - allowed.denominator.bit_length() + 2)
    while grid > chain.energy.unit:
        coarse = _on_grid(chain.energy, grid)
        residual = _difference(chain.energy, coarse)
        shift = largest_step(replace(chain, energy=residual)) * residual.unit
        if shift <= allowed:
            return Rounded(replace(chain, energy=coarse), float(slope * shift))
        grid /= 2
    return Rounded(chain)


def _on_grid(energy: Energy, grid: Fraction) -> Energy:
    above, below = (energy.unit / grid).as_integer_ratio()
    groups = (
        Terms(
            terms.bits,
            terms.values,
            (2 * above * terms.weights.astype(object) + below) // (2 * below),
        )
        for terms in energy.groups
    )
    builder = EnergyBuilder()
    builder.add_energy(Energy(tuple(groups)))
    levels = builder.build()
    return Energy(
        levels.groups, levels.unit * grid if levels.groups else Fraction(1), energy.offset
    )


def _difference(energy: Energy, other: Energy) -> Energy:
    """But for a constant."""
    builder = EnergyBuilder()
    builder.add_energy(Energy(energy.groups))
    builder.add_energy(Energy(other.groups), -other.unit / energy.unit if other.groups else 0)
    levels = builder.build()
    return Energy(levels.groups, levels.unit * energy.unit)
