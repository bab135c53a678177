"""The contract of the part of a search that tells the states sought from the others."""

import numpy as np

from qasmgen.base.arrays import Bits, Floats, unpack
from qasmgen.base.numerals import decimal_text
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.ir.steps import LowEnergy
from qasmgen.judge.check.contracts.permutation import Permutations
from qasmgen.judge.check.programs.claims import Claims
from qasmgen.judge.check.report import Finding
from qasmgen.judge.work import Work
from qasmgen.model.chain import EnergyChain
from qasmgen.model.enumeration import has_at_most, state_codes
from qasmgen.model.space import Space

_MOST_LISTED = 1 << 14
_WALKERS = 128
_SWEEPS = 30
_SECONDS_A_STEP, _SECONDS_A_BIT = 2e-4, 3e-9


def check_threshold(
    permutations: Permutations,
    claims: Claims,
    pieces: list[Table],
    answer: int,
    what: str,
    work: Work,
) -> tuple[Finding, str | None]:
    """The pieces in turn must invert `clock[0]` on the states not sought, and do nothing else.

    Also gives the reason why there is no proof, if there is none.
    """
    machine, chain, space = permutations.machine, claims.chain, claims.chain.space
    sought, rng, obstacle = claims.sought, permutations.rng, None
    if is_all := not isinstance(sought, LowEnergy) or has_at_most(space, _MOST_LISTED):
        states = unpack(state_codes(space), space.width)
    else:
        assert isinstance(chain, EnergyChain) and isinstance(sought, LowEnergy)
        states = _near_and_far(chain, float(sought.below), work.left / 3, rng)
        obstacle = "the model has too many states to try the threshold on each"
    are_sought = claims.are_sought(states)
    codes = np.tile(machine.codes(machine.sys, states), (2, 1))
    codes[len(states) :, machine.clock[0]] = True
    images = codes.copy()
    images[:, machine.clock[0]] ^= np.tile(~are_sought, 2)
    fit = permutations.check_on(gates.join(*pieces), codes, images, what)
    which = f"all {len(states):,} states" if is_all else f"{len(states):,} sampled states"
    if isinstance(chain, EnergyChain):
        levels = chain.energy.levels(states)
        lowest, highest = (
            decimal_text(chain.energy.value(n)) for n in (levels.min(), levels.max())
        )
        which += f", of energies from {lowest} to {highest},"
    detail = (
        f"{which} are judged rightly: {are_sought.sum():,} sought and {(~are_sought).sum():,} not"
    )
    measures = len(states), is_all, fit.distance, machine.tolerance, is_all
    return Finding("threshold", "passed", detail, *measures), obstacle


def _near_and_far(
    chain: EnergyChain, below: float, seconds: float, rng: np.random.Generator
) -> Bits:
    """Random states, and where they get to by walking towards the threshold, and neighbours."""
    space = chain.space
    states = space.random_states(_WALKERS, rng)
    met, distances = [states], np.abs(_energies(chain, states) - below)
    size = space.width + sum(group.supports.size for group in chain.energy.groups)
    affordable = seconds / (_SECONDS_A_STEP + _SECONDS_A_BIT * _WALKERS * size)
    for step in range(1, int(min(_SWEEPS * len(space.moduli), affordable))):
        moved = _neighbours(space, states, rng)
        after = np.abs(_energies(chain, moved) - below)
        states = np.where((after <= distances)[:, None], moved, states)
        distances = np.minimum(after, distances)
        if step.bit_count() == 1:
            met.append(states)
    return np.unique(np.vstack([*met, states, _neighbours(space, states, rng)]), axis=0)


def _neighbours(space: Space, states: Bits, rng: np.random.Generator) -> Bits:
    """Each state with one bit flipped where that gives a state, or else two variables swapped."""
    flipped, swapped = states.copy(), states.copy()
    flipped[np.arange(len(states)), rng.integers(space.width, size=len(states))] ^= True
    if space.constraints:
        variables = space.constraints[rng.integers(len(space.constraints))].variables
        first, second = (list(space.bits_of(each)) for each in rng.choice(variables, 2))
        swapped[:, first + second] = states[:, second + first]
    return np.where(space.are_states(flipped)[:, None], flipped, swapped)


def _energies(chain: EnergyChain, states: Bits) -> Floats:
    return chain.energy.in_real_units(chain.energy.levels(states)) + float(chain.energy.offset)
