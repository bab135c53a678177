"""What `analyze` reports from Monte Carlo, and the notes that go with it."""

import math
from dataclasses import dataclass

from qasmgen.analysis.ergodicity import irreducible_by_moves
from qasmgen.analysis.exact import ExactSums
from qasmgen.analysis.monte_carlo import Measured, Thermodynamics, estimate_gap, thermodynamics
from qasmgen.analysis.monte_carlo.gaps import obstacle
from qasmgen.analysis.symmetry import symmetry_of
from qasmgen.base.numerals import json_number
from qasmgen.model.chain import EnergyChain

_ROUNDING = 1e-10
_WAY_OUT = "Raise --seconds, or lower --beta."


@dataclass(frozen=True)
class Estimates:
    """Figures from Monte Carlo. Each has a `value` and its standard `error`, or is `None` if the
    run did not settle. A gap is an upper bound, since a slower mode may have been missed.
    """

    log_partition: Measured | None
    mean_energy: Measured | None
    one_sided_gap: Measured | None
    symmetric_gap: Measured | None
    """The one-sided gap among symmetric vectors. It is `None` if the chain has no symmetry."""
    lowest_energy: float | None
    """The lowest energy that was seen. There may be a lower one."""
    lowest_state: str | None


def estimate_all(
    chain: EnergyChain, sums: ExactSums | None, seconds: float, seed: int, notes: list[str]
) -> Estimates:
    """Runs Monte Carlo, with half of the work for the gaps. Exact `sums` replace the estimates."""
    thermal = _known(sums) if sums else thermodynamics(chain, seconds=seconds / 2, seed=seed)
    has_symmetry = symmetry_of(chain) is not None
    share = seconds / (4 if has_symmetry else 2)
    gap = estimate_gap(chain, seconds=share, seed=seed)
    symmetric = estimate_gap(chain, True, seconds=share, seed=seed) if has_symmetry else None
    if thermal.doubt:
        notes.append(f"ln Z and the mean energy are not estimated: {thermal.doubt}.")
    elif not (thermal.settled or sums):
        notes.append(f"Monte Carlo did not settle on ln Z and the mean energy. {_WAY_OUT}")
    if reason := obstacle(chain):
        notes.append(f"The gap is not estimated: {reason}.")
    elif gap is None or (has_symmetry and symmetric is None):
        notes.append(
            f"Monte Carlo did not settle on the {'symmetric gap' if gap else 'gap'}: the run was "
            f"too short for the slowest mode, or some walkers stayed in a well. {_WAY_OUT}"
        )
    if gap or symmetric:
        assumed = (
            "" if irreducible_by_moves(chain) else " It assumes that the moves connect all states."
        )
        notes.append(
            f"An estimated gap is an upper bound: a slower mode may have been missed.{assumed}"
        )
    level = thermal.lowest_level
    lowest = None if level is None else json_number(chain.energy.value(level))
    return Estimates(
        thermal.log_partition, thermal.mean_energy, gap, symmetric, lowest, thermal.lowest_state
    )


def _known(sums: ExactSums) -> Thermodynamics:
    values = sums.log_partition, sums.mean_energy
    found = [Measured(x, _ROUNDING * max(abs(x), 1)) if math.isfinite(x) else None for x in values]
    state = sums.ground_examples[0] if sums.ground_examples else None
    return Thermodynamics(
        log_partition=found[0],
        mean_energy=found[1],
        lowest_level=sums.ground_level,
        lowest_state=state,
    )
