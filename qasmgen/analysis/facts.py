"""The classical facts about a chain: its gaps, its ground states and its partition function."""

import math
from typing import Any

import numpy as np

from qasmgen.analysis.ergodicity import aperiodic_by_rule, irreducible_by_moves
from qasmgen.analysis.spectrum import gaps, obstacle
from qasmgen.chains import matrices
from qasmgen.chains.chain import Chain, EnergyChain
from qasmgen.chains.enumeration import has_at_most, level_batches, log2_states
from qasmgen.chains.moves import Moves
from qasmgen.chains.space import state_text
from qasmgen.errors import QasmgenError
from qasmgen.progress import task

_MOST_SUMMED = 1 << 26
_MOST_BIT_READS = 1 << 33
_GROUND_STATES_LISTED = 16
# Python will neither print nor parse a whole number of more than 4,300 digits.
_LOG2_OF_PRINTABLE = 14_000


def analyze(chain: Chain) -> dict[str, Any]:
    """Plain JSON data. What is out of reach is None, and `notes` says why."""
    space, notes = chain.space, list[str]()
    size = log2_states(space)
    facts: dict[str, Any] = {
        "reading": chain.origin.reading,
        "states": space.state_count if size < _LOG2_OF_PRINTABLE else None,
        "log2_states": size,
        "qubits": space.width,
    }
    if isinstance(chain, EnergyChain):
        facts |= _model_facts(chain) | _thermal_facts(chain, notes)
    return facts | _spectral_facts(chain, notes) | {"notes": notes}


def energy_of(chain: Chain, bit_string: str) -> float:
    """The energy of one state, at any size. The string lists variable 0 first."""
    if not isinstance(chain, EnergyChain):
        raise QasmgenError("an explicit matrix has no energy", hint="leave --state out")
    space = chain.space
    hint = f"give {space.width:,} digits, each 0 or 1, with variable 0 first"
    if stray := bit_string.strip("01"):
        raise QasmgenError(f"the state holds {stray[0]!r}", hint=hint)
    if len(bit_string) != space.width:
        raise QasmgenError(f"the state has length {len(bit_string):,}", hint=hint)
    code = np.frombuffer(bit_string.encode(), dtype=np.uint8)[None] == ord("1")
    for variable in space.partial_variables:
        value, modulus = int(space.values_of(variable, code)[0]), space.moduli[variable]
        if value >= modulus:
            raise QasmgenError(
                f"the bits of variable {space.labels[variable]} spell {value}, which is no state",
                hint=f"give a value below {modulus}, lowest bit first",
            )
    return float(chain.energy.value(chain.energy.levels(code)[0]))


def _model_facts(chain: EnergyChain) -> dict[str, Any]:
    energy = chain.energy
    return {
        "variables": len(chain.space.labels),
        "terms": energy.term_count,
        "moves": len(chain.proposal) if isinstance(chain.proposal, Moves) else None,
        "beta": float(chain.beta),
        "accept": chain.acceptance.name,
        "energy_bounds": [float(energy.value(level)) for level in energy.level_range],
    }


def _thermal_facts(chain: EnergyChain, notes: list[str]) -> dict[str, Any]:
    space, energy = chain.space, chain.energy
    reads = sum(1 if group.are_exclusive else group.bits.size for group in energy.groups)
    affordable = min(_MOST_SUMMED, _MOST_BIT_READS // max(reads, 1))
    if not has_at_most(space, max(affordable, matrices.MOST_STATES)):
        notes.append("The ground states and ln Z are left out: there are too many states to visit.")
        return dict.fromkeys(("ground_energy", "ground_states", "ground_examples", "log_partition"))
    # For each batch: its lowest level, how many states have it, the first few, and Z above it.
    batches = []
    with task("Visiting every state", space.state_count) as advance, np.errstate(over="ignore"):
        for codes, levels in level_batches(space, energy):
            least = int(levels.min())
            lowest = codes[levels == least]
            weight = np.exp(-chain.beta * energy.in_real_units(levels - least)).sum()
            batches.append((least, len(lowest), lowest[:_GROUND_STATES_LISTED].tolist(), weight))
            advance(len(codes))
    ground = min(least for least, *_ in batches)
    examples = [code for least, _, first, _ in batches if least == ground for code in first]
    above_ground = math.fsum(
        weight * math.exp(-chain.beta * float(energy.unit * (least - ground)))
        for least, _, _, weight in batches
    )
    ground_energy = float(energy.value(ground))
    log_partition = math.log(above_ground) - chain.beta * ground_energy
    if not math.isfinite(log_partition):
        notes.append("ln Z is left out: it is too large for a floating-point number.")
    return {
        "ground_energy": ground_energy,
        "ground_states": sum(count for least, count, *_ in batches if least == ground),
        "ground_examples": [state_text(space, code) for code in examples[:_GROUND_STATES_LISTED]],
        "log_partition": log_partition if math.isfinite(log_partition) else None,
    }


def _spectral_facts(chain: Chain, notes: list[str]) -> dict[str, Any]:
    if reason := obstacle(chain):
        notes.append(f"The gaps are left out: the chain's spectrum is out of reach, as {reason}.")
        irreducible = irreducible_by_moves(chain)
        return dict.fromkeys(("one_sided_gap", "two_sided_gap", "gap_uncertainty")) | {
            "irreducible": irreducible,
            "ergodic": irreducible and aperiodic_by_rule(chain),
        }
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
