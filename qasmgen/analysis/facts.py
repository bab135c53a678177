"""The classical facts about a chain: its gaps, its ground states and its partition function."""

import math
from dataclasses import asdict, dataclass, field, fields, is_dataclass
from typing import Any

import numpy as np

from qasmgen.analysis.elimination import TooWideError
from qasmgen.analysis.ergodicity import aperiodic_by_rule, conserved_by_moves, irreducible_by_moves
from qasmgen.analysis.estimates import Estimates, estimate_all
from qasmgen.analysis.exact import ExactSums, exact_marginals, exact_sums
from qasmgen.analysis.spectrum import gaps, has_spectrum, obstacle
from qasmgen.analysis.symmetry import symmetry_of
from qasmgen.base.numerals import json_number
from qasmgen.model.chain import Chain, EnergyChain, scan_name
from qasmgen.model.enumeration import log2_states
from qasmgen.model.moves import Moves

# Python will neither print nor parse a whole number of more than 4,300 digits.
_LOG2_OF_PRINTABLE = 14_000
_OF_AN_ENERGY = {"of an energy": True}


@dataclass(frozen=True, kw_only=True)
class Facts:
    """A chain's classical properties. The fields are the keys of `analyze --json`.

    A figure that could not be computed is `None`, and `notes` says why. The chain's eigenvalues are
    1 = λ₁ ≥ λ₂ ≥ … ≥ λ_min.
    """

    reading: str
    """How the input was understood."""
    states: int | None
    """How many states are allowed."""
    log2_states: float | None
    qubits: int
    variables: int | None = field(default=None, metadata=_OF_AN_ENERGY)
    terms: int | None = field(default=None, metadata=_OF_AN_ENERGY)
    moves: int | None = field(default=None, metadata=_OF_AN_ENERGY)
    beta: float | None = field(default=None, metadata=_OF_AN_ENERGY)
    accept: str | None = field(default=None, metadata=_OF_AN_ENERGY)
    scan: str | None = field(default=None, metadata=_OF_AN_ENERGY)
    energy_bounds: list[float] | None = field(default=None, metadata=_OF_AN_ENERGY)
    """Bounds on the energy from the terms' weights. No state need reach them."""
    ground_energy: float | None = field(default=None, metadata=_OF_AN_ENERGY)
    ground_states: int | None = field(default=None, metadata=_OF_AN_ENERGY)
    ground_examples: list[str] | None = field(default=None, metadata=_OF_AN_ENERGY)
    log_partition: float | None = field(default=None, metadata=_OF_AN_ENERGY)
    """ln Z, where Z = Σ e^(−βE). For a Bayesian network at β = 1 it is ln P(evidence)."""
    mean_energy: float | None = field(default=None, metadata=_OF_AN_ENERGY)
    marginals: dict[Any, dict[Any, float]] | None = None
    """The marginals, if requested, as `marginals[label][value] = probability`."""
    one_sided_gap: float | None = None
    """1 − λ₂."""
    two_sided_gap: float | None = None
    """1 − max(λ₂, −λ_min)."""
    gap_uncertainty: float | None = None
    symmetry: str | None = None
    """"flip" or "colours", if flipping every bit or relabelling the colours keeps the chain."""
    symmetric_gap: float | None = None
    """The one-sided gap among the vectors that `symmetry` fixes."""
    irreducible: bool | None
    ergodic: bool | None
    estimates: Estimates | None = None
    """Figures from Monte Carlo, for a chain whose gaps cannot be computed."""
    notes: list[str]

    def to_dict(self) -> dict[str, Any]:
        """What `qasmgen analyze --json` prints. A matrix chain omits an energy model's keys."""
        left_out = _OF_AN_ENERGY if self.beta is None else None
        names = [f.name for f in fields(self) if f.metadata != left_out and f.name[0] != "_"]
        entries = {name: _plain(getattr(self, name)) for name in names if name != "marginals"}
        if self.marginals is not None:
            laws = self.marginals.items()
            entries["marginals"] = {str(v): {str(k): p for k, p in law.items()} for v, law in laws}
        return entries


def _plain(value: Any) -> Any:
    if is_dataclass(value) and not isinstance(value, type):
        return asdict(value)
    return value.copy() if isinstance(value, list | dict) else value


def analyze(
    chain: Chain, *, seconds: float = 10.0, seed: int = 0, marginals: bool = False
) -> Facts:
    """Computes a chain's `Facts`. One too large to solve gets `seconds` of Monte Carlo work."""
    space, notes, symmetry = chain.space, list[str](), symmetry_of(chain)
    sums = exact_sums(chain) if isinstance(chain, EnergyChain) else None
    found: dict[str, Any] = {"marginals": marginals_of(chain)} if marginals else {}
    found |= _energy_facts(chain, sums, notes) if isinstance(chain, EnergyChain) else {}
    found |= _spectral_facts(chain, notes)
    if has_spectrum(chain):
        found["symmetric_gap"] = symmetry and gaps(chain, symmetric=True).one_sided
    elif seconds and isinstance(chain, EnergyChain):
        found["estimates"] = estimate_all(chain, sums, seconds, seed, notes)
    count = sums.states if sums else space.known_state_count
    size = log2_states(space) if space.known_state_count else count and math.log2(count)
    return Facts(
        reading=chain.origin.reading,
        states=_printable(count),
        log2_states=size,
        qubits=space.width,
        symmetry=symmetry.name if symmetry else None,
        notes=notes,
        **found,
    )


def marginals_of(chain: Chain) -> dict[Any, dict[Any, float]]:
    """The exact marginal of each variable, keyed by the user's own labels and values."""
    if not isinstance(chain, EnergyChain):
        return {
            "state": dict(zip(chain.state_labels, chain.gibbs_distribution().tolist(), strict=True))
        }
    try:
        laws = exact_marginals(chain)
    except TooWideError as refusal:
        refusal.hint = "leave --marginals out, or fix some variables with --given"
        raise
    return {
        label: dict(
            zip(chain.space.domain(v), np.where(law > 1e-130, law, 0).tolist(), strict=True)
        )
        for v, (label, law) in enumerate(zip(chain.space.labels, laws, strict=True))
    }


def _printable(count: int | None) -> int | None:
    return count if count and count.bit_length() < _LOG2_OF_PRINTABLE else None


def _energy_facts(chain: EnergyChain, sums: ExactSums | None, notes: list[str]) -> dict[str, Any]:
    energy = chain.energy
    model = {
        "variables": len(chain.space.labels),
        "terms": energy.term_count,
        "moves": len(chain.proposal) if isinstance(chain.proposal, Moves) else None,
        "beta": float(chain.beta),
        "accept": chain.acceptance.name,
        "scan": scan_name(chain),
        "energy_bounds": [json_number(energy.value(level)) for level in energy.level_range],
    }
    if sums is None:
        notes.append(
            "The ground states and ln Z are not computed: there are too many states to list, and "
            "the model is too wide for variable elimination."
        )
        return model
    if sums.ground_states is None:
        notes.append("The ground states are not counted: at this width, qasmgen counts up to 2^53.")
    if not math.isfinite(sums.log_partition):
        notes.append("ln Z is left out: it is too large for a floating-point number.")
    return model | {
        "ground_energy": json_number(energy.value(sums.ground_level)),
        "ground_states": _printable(sums.ground_states),
        "ground_examples": sums.ground_examples,
        "mean_energy": sums.mean_energy,
        "log_partition": sums.log_partition if math.isfinite(sums.log_partition) else None,
    }


def _spectral_facts(chain: Chain, notes: list[str]) -> dict[str, Any]:
    if reason := obstacle(chain):
        notes.append(f"The chain's gaps are not computed: {reason}.")
        if conserved := conserved_by_moves(chain):
            notes.append(f"The moves cannot reach every state, so the gaps are 0: {conserved}.")
        irreducible = irreducible_by_moves(chain)
        return {"irreducible": irreducible, "ergodic": irreducible and aperiodic_by_rule(chain)}
    found = gaps(chain)
    if found.classes > 1:
        notes.append(
            f"The states fall into {found.classes:,} classes that no move connects, so both gaps "
            "are 0 and |π⟩ is not the walk's only fixed point."
        )
    elif found.one_sided == 0:
        notes.append(
            f"The gaps are given as 0: they are positive, but below {found.uncertainty:g}."
        )
    elif found.uncertainty > 1e-4 * found.one_sided:
        notes.append(
            f"The one-sided gap is an upper bound, resolved only to {found.uncertainty:.1g}."
        )
    if found.is_periodic:
        notes.append(
            "The chain has period 2, so its two-sided gap is 0. The walk needs only the "
            "one-sided gap; --lazy removes the period."
        )
    return {
        "one_sided_gap": found.one_sided,
        "two_sided_gap": found.two_sided,
        "gap_uncertainty": found.uncertainty,
        "irreducible": found.classes == 1,
        "ergodic": found.classes == 1 and not found.is_periodic,
    }
