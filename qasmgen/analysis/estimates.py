"""What `analyze` reports from Monte Carlo, and the notes that go with it."""

from dataclasses import dataclass

from qasmgen.analysis.ergodicity import irreducible_by_moves
from qasmgen.analysis.monte_carlo import Estimate, estimate_gap, thermodynamics
from qasmgen.analysis.symmetry import symmetry_of
from qasmgen.base.numerals import json_number
from qasmgen.model.chain import EnergyChain, TrotterProposal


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


def estimate_all(chain: EnergyChain, seconds: float, seed: int, notes: list[str]) -> Estimates:
    """Half of the work is for the gaps."""
    thermal = thermodynamics(chain, seconds=seconds / 2, seed=seed)
    has_symmetry = symmetry_of(chain) is not None
    share = seconds / (4 if has_symmetry else 2)
    gap = estimate_gap(chain, seconds=share, seed=seed)
    symmetric = estimate_gap(chain, True, seconds=share, seed=seed) if has_symmetry else None
    missing = [] if thermal.settled else ["ln Z", "the mean energy"]
    irreducible = irreducible_by_moves(chain)
    if isinstance(chain.proposal, TrotterProposal):
        notes.append("The gap is not estimated: Monte Carlo cannot run a quantum proposal.")
    elif irreducible is not False:
        missing += ["the gap"] if gap is None else []
        missing += ["the symmetric gap"] if has_symmetry and symmetric is None else []
    if missing:
        notes.append(
            f"Monte Carlo did not settle, so there is no number for: {', '.join(missing)}. "
            "Raise --seconds, or lower --beta."
        )
    if gap or symmetric:
        assumed = "" if irreducible else " It assumes that the moves connect all states."
        notes.append(f"An estimated gap is too large if every walker missed a slow mode.{assumed}")
    level = thermal.lowest_level
    lowest = None if level is None else json_number(chain.energy.value(level))
    return Estimates(
        thermal.log_partition, thermal.mean_energy, gap, symmetric, lowest, thermal.lowest_state
    )
