"""What `analyze` reports from Monte Carlo, and the notes that go with it."""

import math
from dataclasses import dataclass

from qasmgen.analysis.ergodicity import irreducible_by_moves
from qasmgen.analysis.exact import ExactSums
from qasmgen.analysis.monte_carlo import Estimate, Thermodynamics, estimate_gap, thermodynamics
from qasmgen.analysis.symmetry import symmetry_of
from qasmgen.base.numerals import json_number
from qasmgen.model.chain import EnergyChain, TrotterProposal

_ROUNDING = 1e-10


@dataclass(frozen=True)
class Estimates:
    """Each has a `value` and its standard `error`, or is `None` if the run did not settle."""

    log_partition: Estimate | None
    mean_energy: Estimate | None
    one_sided_gap: Estimate | None
    symmetric_gap: Estimate | None
    """`None` also where the chain has no symmetry."""
    lowest_energy: float | None
    """The lowest that was seen. There may be a lower one."""
    lowest_state: str | None


def estimate_all(
    chain: EnergyChain, sums: ExactSums | None, seconds: float, seed: int, notes: list[str]
) -> Estimates:
    """Half of the work is for the gaps. What is known exactly is repeated, and not estimated."""
    thermal = _known(sums) if sums else thermodynamics(chain, seconds=seconds / 2, seed=seed)
    has_symmetry = symmetry_of(chain) is not None
    share = seconds / (4 if has_symmetry else 2)
    gap = estimate_gap(chain, seconds=share, seed=seed)
    symmetric = estimate_gap(chain, True, seconds=share, seed=seed) if has_symmetry else None
    missing = [] if thermal.settled or thermal.doubt or sums else ["ln Z", "the mean energy"]
    if thermal.doubt:
        notes.append(f"There is no number for ln Z or the mean energy: {thermal.doubt}.")
    irreducible = irreducible_by_moves(chain)
    if isinstance(chain.proposal, TrotterProposal):
        notes.append("The gap is not estimated: Monte Carlo cannot run a quantum proposal.")
    elif irreducible is not False:
        missing += ["the gap"] if gap is None else []
        missing += ["the symmetric gap"] if has_symmetry and symmetric is None else []
    if missing:
        notes.append(
            f"Monte Carlo did not settle, so there is no number for: {', '.join(missing)}. "
            "Either the run was too short, or walkers from unlikely states relaxed more slowly "
            "than the others. Raise --seconds, or lower --beta."
        )
    if gap or symmetric:
        assumed = "" if irreducible else " It assumes that the moves connect all states."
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
    found = [Estimate(x, _ROUNDING * max(abs(x), 1)) if math.isfinite(x) else None for x in values]
    state = sums.ground_examples[0] if sums.ground_examples else None
    return Thermodynamics(
        log_partition=found[0],
        mean_energy=found[1],
        lowest_level=sums.ground_level,
        lowest_state=state,
    )
