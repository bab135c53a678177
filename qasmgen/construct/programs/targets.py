"""Which states a search is for, and how likely they are: those of low energy, or those marked."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from qasmgen.analysis.elimination import Elimination, TooWideError
from qasmgen.base.errors import QasmgenError, printable
from qasmgen.base.numerals import decimal_text
from qasmgen.base.options import ESTIMATE, Options
from qasmgen.construct.programs import estimates
from qasmgen.construct.programs.amplification import chance_used
from qasmgen.construct.programs.levels import LevelCounts
from qasmgen.ir.steps import LowEnergy, MarkedStates, StateSet
from qasmgen.model import matrices
from qasmgen.model.chain import EnergyChain, MatrixChain

_MOST_LISTED = 6
_DRAWS, _MOST_DRAWN_BITS = 1 << 16, 1 << 24


@dataclass(frozen=True, eq=False)
class SoughtStates:
    """The states that a search is for, with the words and manifest keys that describe them."""

    states: StateSet
    chance: float
    """Their probability under π, or a lower bound on it."""
    promise: str
    claims: dict[str, str | None] = field(default_factory=dict)


def low_energy(
    chain: EnergyChain, options: Options, check_reach: Callable[[], object]
) -> SoughtStates:
    """The states whose exact energy is at most `--below`.

    `check_reach` refuses a chain that is too large, once the options are known to be sound.
    """
    if options.marked is not None:
        raise QasmgenError(
            "--marked names states of a transition matrix, and this is an energy model",
            hint="in place of --marked, give the highest energy to accept with --below",
        )
    if options.below is None:
        raise QasmgenError(
            "--emit search needs --below",
            hint="give the highest energy to accept, such as --below 0 for a satisfying "
            "assignment or --below -500 for a cut of 500",
        )
    check_reach()
    energy, given, levels = chain.energy, options.overlap, LevelCounts.of(chain)
    level = min(math.floor((options.below - energy.offset) / energy.unit), energy.level_range[1])
    if level < (lowest := int(levels.levels[0]) if levels else energy.level_range[0]):
        raise QasmgenError(
            f"no state has an energy of {decimal_text(options.below)} or less",
            hint=f"give --below {decimal_text(energy.value(lowest))} or more",
        )
    if given == ESTIMATE:
        chance = _drawn_chance(chain, level, options) or estimates.overlap(chain, level, options)
    elif levels is None:
        assert given is not None
        chance = float(given)
    else:
        chance = chance_used(float(levels.chances(chain.beta)[levels.levels <= level].sum()), given)
    states = LowEnergy(options.below)
    promise = f"has energy at most {decimal_text(energy.value(level))}"
    return SoughtStates(states, chance, promise, {"comparator": states.comparator})


def _drawn_chance(chain: EnergyChain, level: int, options: Options) -> float:
    """The share of exact draws that are sought, less two standard errors. It is 0 if unknown."""
    count, space = min(_DRAWS, _MOST_DRAWN_BITS // chain.space.width), chain.space
    try:
        values = Elimination.of(chain).draw(chain.beta, count, options.seed)
    except TooWideError:
        return 0.0
    owners = space.holders(np.arange(space.width))
    codes = values[:, owners] >> np.arange(space.width) - space.starts[owners] & 1 == 1
    hits = int((chain.energy.levels(codes) <= level).sum())
    return max(hits - 2 * math.sqrt(hits * (1 - hits / count) + 1), 0) / count


def marked(chain: MatrixChain, options: Options) -> SoughtStates:
    """The states of a transition matrix that `--marked` names."""
    numbers = {str(label): number for number, label in enumerate(chain.state_labels)}
    example = printable(chain.state_labels[-1])
    if options.below is not None:
        raise QasmgenError(
            "--below bounds an energy, and a transition matrix has none",
            hint=f"in place of --below, name the states sought, as in --marked {example}",
        )
    if options.marked is None:
        raise QasmgenError(
            "--emit search on a transition matrix needs --marked",
            hint=f"name the states sought, as in --marked {example}",
        )
    if options.overlap == ESTIMATE:
        raise QasmgenError(
            "--overlap estimate is for an energy model, and this is a transition matrix",
            hint="leave --overlap out to have it computed",
        )
    labels = [label if label in numbers else label.strip() for label in options.marked]
    if unknown := [label for label in labels if label not in numbers]:
        listed = ", ".join(map(printable, chain.state_labels[:_MOST_LISTED]))
        raise QasmgenError(
            f"--marked names {printable(unknown[0])!r}, which is not a state of this chain",
            hint=f"the states are {listed}" + ", …" * (len(numbers) > _MOST_LISTED),
        )
    states = np.unique([numbers[label] for label in labels])
    chance = float((matrices.stationary_amplitudes(chain)[states] ** 2).sum())
    sought = MarkedStates(tuple(states.tolist()))
    return SoughtStates(sought, chance_used(chance, options.overlap), "is a marked state")
