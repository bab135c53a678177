"""Prepares the Gibbs state: from the uniform one, a measured filter at each temperature."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qasmgen import progress
from qasmgen.analysis import spectrum
from qasmgen.arrays import Ints
from qasmgen.blocks.block import Block
from qasmgen.chains.acceptance import Tabulated
from qasmgen.chains.chain import Chain, EnergyChain
from qasmgen.chains.enumeration import has_at_most
from qasmgen.chains.matrices import MOST_STATES
from qasmgen.chains.space import Space
from qasmgen.errors import QasmgenError, warn
from qasmgen.ir import gates
from qasmgen.ir.nodes import Measure, Named, Node, Prepare, seq
from qasmgen.options import Options
from qasmgen.programs.cooling import choose_schedule, doubt_first_stage
from qasmgen.programs.filter import Filter, check_length
from qasmgen.programs.gaps import Gap, gap_of, too_large
from qasmgen.programs.levels import Levels
from qasmgen.programs.plan import Wires, as_given
from qasmgen.programs.schedule import Bound, Schedule
from qasmgen.programs.walk import encoding

_LEAST_AMPLITUDE = 1e-3


class FailBits:
    """Hands out the bits of `fail`, each once."""

    def __init__(self) -> None:
        self.count = 0

    def measure(self, qubits: Ints) -> Node:
        self.count += len(qubits)
        return Measure(qubits, "fail", self.count - len(qubits))


@dataclass(frozen=True, eq=False)
class Preparation:
    space: Space
    schedule: Schedule
    gaps: tuple[Gap, ...]
    filters: tuple[Filter, ...]
    rounding_share: float
    """The part of the amplitude that is set aside for rounding to move."""

    @classmethod
    def plan(
        cls, chain: EnergyChain, options: Options, levels: Levels | None, error: float
    ) -> "Preparation":
        """At least half of all shots count, and their state is within `error` of |π⟩."""
        share = min(error / 10, 0.005)
        amplitude = math.sqrt(0.5) / (1 - share)
        schedule = choose_schedule(chain.beta, as_given(options.schedule), levels, amplitude)
        if levels is None:
            doubt_first_stage(chain, schedule)
        leak = schedule.loosest_leak(_attainable(schedule, amplitude))
        gaps: list[Gap] = []
        with progress.task("Finding gaps", len(schedule.betas)) as advance:
            # The last gap is most often the smallest, so it is the first to be looked at.
            for beta in reversed(schedule.betas):
                gaps.append(
                    gap_of(replace(chain, beta=beta), as_given(options.gap), compare=not gaps)
                )
                advance(1)
        gaps.reverse()
        filters = [Filter.design(gap, leak) for gap in gaps[:-1]]
        unfiltered = schedule.bound([*(each.polynomial.leak for each in filters), 1.0]).tilt
        filters.append(Filter.design(gaps[-1], (error - share) / max(unfiltered, error)))
        check_length(filters)
        return cls(chain.space, schedule, tuple(gaps), tuple(filters), share)

    @property
    def bound(self) -> Bound:
        return self.schedule.bound([each.polynomial.leak for each in self.filters])

    @property
    def steps(self) -> int:
        return sum(each.polynomial.degree for each in self.filters)

    @property
    def clock(self) -> int:
        return max(each.clock for each in self.filters)

    @property
    def rounding_room(self) -> float:
        return self.bound.amplitude * self.rounding_share

    def drift(self, blocks: Sequence[Block]) -> float:
        return sum(each.drift(block) for each, block in zip(self.filters, blocks, strict=True))

    def record(self) -> dict[str, Any]:
        angles = self.schedule.angles
        return {
            "schedule": list(self.schedule.betas),
            "gaps": [gap.one_sided for gap in self.gaps],
            "overlaps": angles and [math.cos(angle) ** 2 for angle in angles],
            "filters": [each.record() for each in self.filters],
        }

    def fail_bits(self, wires: Wires) -> int:
        return sum(len(each.ancillas(wires)) for each in self.filters)

    def circuit(self, encodings: Sequence[Named], wires: Wires, fail: FailBits) -> Node:
        # No qubit needs a reset: a shot counts only if each was found to be 0.
        parts: list[Node] = [Named("uniform", _uniform(self.space, wires.sys))]
        for stage, (each, unitary) in enumerate(zip(self.filters, encodings, strict=True), 1):
            parts.append(each.circuit(unitary, wires, f"filter{stage}"))
            parts.append(fail.measure(each.ancillas(wires)))
        return seq(*parts)


def stage_encodings(blocks: Sequence[Block], wires: Wires) -> list[Named]:
    return [Named(f"encoding{i}", encoding(block, wires)) for i, block in enumerate(blocks, 1)]


def coolable(chain: Chain, options: Options) -> EnergyChain:
    """The chain, if it is defined at every temperature and all that is unknown of it was given."""
    if not isinstance(chain, EnergyChain):
        raise QasmgenError(
            f"--emit {options.emit} lowers a temperature, and a transition matrix has none",
            hint="use --emit reflect or --emit phase, or give energies with a --proposal",
        )
    if isinstance(chain.acceptance, Tabulated):
        raise QasmgenError(
            f"--emit {options.emit} needs the chain at several betas, "
            "and your acceptance function is tabulated at one",
            hint="accept by metropolis or glauber",
        )
    unknown = [] if spectrum.has_spectrum(chain) else ["gap"]
    if not has_at_most(chain.space, MOST_STATES):
        unknown += ["schedule", "overlap"] if options.emit == "search" else ["schedule"]
    if missing := [name for name in unknown if getattr(options, name) is None]:
        raise too_large(chain, missing)
    return chain


def _attainable(schedule: Schedule, amplitude: float) -> float:
    """`amplitude`, unless the user's schedule is too coarse for it."""
    if schedule.loosest_leak(amplitude):
        return amplitude
    best = schedule.best_amplitude
    cause = f"--schedule is too coarse: at most {best**2:.2g} of all shots would count"
    hint = "give more stages, or leave --schedule out to have it computed"
    if best < _LEAST_AMPLITUDE:
        raise QasmgenError(cause, hint=hint)
    warn(f"{cause}; {hint}")
    return 0.95 * best


def _uniform(space: Space, sys: Ints) -> Node:
    """Equal amplitudes on the states, and none on a spare code."""
    parts, is_full = [], np.ones(len(sys), np.bool_)
    for variable in space.partial_variables:
        bits, modulus = list(space.bits_of(variable)), space.moduli[variable]
        is_full[bits] = False
        parts.append(Prepare(sys[bits], np.broadcast_to(modulus**-0.5, modulus)))
    return seq(gates.h(sys[is_full]), *parts)
