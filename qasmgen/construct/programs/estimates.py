"""Monte Carlo values in place of exact ones, each moved to the safe side of its error."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from qasmgen.analysis.symmetry import flips_keep, symmetry_of
from qasmgen.base.arrays import Floats
from qasmgen.base.errors import QasmgenError
from qasmgen.base.numerals import decimal_text
from qasmgen.base.options import Options
from qasmgen.model.bit_tables import bit_model
from qasmgen.model.chain import Chain, EnergyChain

if TYPE_CHECKING:
    from qasmgen.analysis.monte_carlo import Measured, Thermodynamics

_ANGLE_MARGIN = 1.05
_WIDEST_MISMATCH = 0.2
_MEASURED_BETAS = 4


@dataclass(frozen=True, eq=False)
class EstimatedPath:
    """A `GibbsPath` from Monte Carlo. The state moves at the rate σ / 2, for energy variance σ²."""

    betas: Floats
    turned: Floats
    """The length of the path up to each β. No angle between two states is more than that."""

    @classmethod
    def of(cls, chain: EnergyChain, options: Options) -> "EstimatedPath":
        """Estimates the path by annealing. A run too short for ln Z may still give σ.

        In equilibrium σ² = −d⟨E⟩/dβ, so such a run's integral of σ² must match the energy's fall.
        """
        found = _thermodynamics(chain, options, is_rough=True)
        betas, variances = found.betas, found.variances
        if found.doubt:
            raise _unsettled("schedule", "N", options, found.doubt)
        if not found.settled:
            spread = _integral(variances, betas)[-1]
            ratio = -np.diff(found.mean_energies).sum() / spread if spread else math.inf
            if not abs(math.log(max(ratio, 1e-9))) < _WIDEST_MISMATCH:
                raise _unsettled("schedule", "N", options)
            variances = variances * max(ratio, 1)
        return cls(betas, _integral(_ANGLE_MARGIN * np.sqrt(variances) / 2, betas))

    def path(self, beta: float) -> tuple[Floats, Floats]:
        return self.betas, self.turned

    def angles(self, betas: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(np.diff(np.interp([0.0, *betas], self.betas, self.turned)).tolist())


def gaps(chain: Chain, betas: Sequence[float] | None, options: Options) -> list[float]:
    """The gap at each of `betas`, or at the chain's own β.

    A few temperatures are measured, and each β takes the smaller gap of those on either side.
    """
    if not isinstance(chain, EnergyChain):
        raise QasmgenError(
            "--gap estimate is for an energy model, and this is a transition matrix",
            hint="leave --gap out to have it computed, or give a number",
        )
    from qasmgen.analysis.monte_carlo.gaps import estimate_gaps, obstacle

    if reason := obstacle(chain):
        raise _unsettled("gap", "G", options, reason)
    cools = options.emit != "reflect" and (options.start != "fitted" or betas is not None)
    measured = np.unique(np.linspace(chain.beta, 0, _MEASURED_BETAS if cools else 1))
    is_symmetric = keeps_symmetry(chain, options) and symmetry_of(chain)
    for symmetric in (True, False) if is_symmetric else (False,):
        found = estimate_gaps(
            chain, measured.tolist(), symmetric, seconds=options.seconds, seed=options.seed
        )
        if found:
            lower, wanted = np.array([each.lower for each in found]), betas or [chain.beta]
            above = np.searchsorted(measured, wanted)
            below = np.searchsorted(measured, wanted, "right") - 1
            return [float(gap) for gap in np.minimum(lower[below], lower[above])]
    raise _unsettled("gap", "G", options)


def keeps_symmetry(chain: Chain, options: Options) -> bool:
    """Whether the program starts in a symmetric state and stays in one, if the chain has any.

    Only the gap among such states then matters. An observable may break the symmetry, and a
    fitted start keeps only that of flipping every bit.
    """
    if options.emit in ("reflect", "mean"):
        return False
    return options.start != "fitted" or (flips_keep(chain) and not bit_model(chain, 1 << 13).hidden)


def log_partition(chain: EnergyChain, beta: float, options: Options) -> "Measured":
    """ln Z at `beta` from annealing, by which a fitted state is judged."""
    found = _thermodynamics(replace(chain, beta=beta), options)
    if found.log_partition:
        return found.log_partition
    longer = f"give --seconds {10 * options.seconds:g}, or " * (not found.doubt)
    raise QasmgenError(
        "a fitted state cannot be judged without an estimate of ln Z, and "
        + (found.doubt or "the Monte Carlo run did not settle"),
        hint=f"{longer}lower --beta, or use --emit anneal with your own --gap and --schedule",
    )


def overlap(chain: EnergyChain, level: int, options: Options) -> float:
    """The Gibbs probability of the states up to this level."""
    found = _thermodynamics(chain, options)
    if not found.settled or found.lowest_level is None:
        raise _unsettled("overlap", "P", options, found.doubt)
    if (chance := found.chance_below(level)) is None:
        lowest = decimal_text(chain.energy.value(found.lowest_level))
        raise QasmgenError(
            f"Monte Carlo met too few of the states sought to estimate --overlap; "
            f"the lowest energy that it met is {lowest}",
            hint="raise --below or --beta, or give --overlap P, a lower bound on their probability",
        )
    return min(chance.lower, 1.0)


def _integral(values: Floats, betas: Floats) -> Floats:
    """The integral from 0 up to each β."""
    return np.append(0.0, np.cumsum(np.diff(betas) * (values[1:] + values[:-1]) / 2))


def _thermodynamics(
    chain: EnergyChain, options: Options, is_rough: bool = False
) -> "Thermodynamics":
    from qasmgen.analysis.monte_carlo import thermodynamics

    return thermodynamics(chain, seconds=options.seconds, seed=options.seed, is_rough=is_rough)


def _unsettled(name: str, value: str, options: Options, doubt: str | None = None) -> QasmgenError:
    if doubt:
        cause = f"--{name} estimate has no value to give: {doubt}"
        return QasmgenError(cause, hint=f"give --{name} {value} yourself")
    return QasmgenError(
        f"the Monte Carlo run for --{name} estimate did not settle, so it has no value to give",
        hint=f"give --seconds {10 * options.seconds:g}, lower --beta, or give --{name} {value}",
    )
