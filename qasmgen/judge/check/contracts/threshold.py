"""The contract of the part of a search that tells the states sought from the others."""

import math

import numpy as np

from qasmgen.base.arrays import Bits, Floats, unpack
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.ir.steps import LowEnergy
from qasmgen.judge.check.contracts.comparator import OtherEnergy, prove_comparison
from qasmgen.judge.check.contracts.permutation import Permutations
from qasmgen.judge.check.programs.claims import Claims
from qasmgen.judge.check.programs.machine import Unrecognised
from qasmgen.judge.check.proof.unproved import Unproved
from qasmgen.judge.check.report import MOST_COUNTED, Finding
from qasmgen.judge.work import Work
from qasmgen.model.chain import EnergyChain
from qasmgen.model.enumeration import has_at_most, state_codes
from qasmgen.model.space import Space

_FEW_STATES, _MOST_LISTED = 1 << 14, 1 << 20
_STATES_AT_ONCE = 1 << 17
_WALKERS = 128
_SWEEPS = 30
_WALKING_SECONDS, _SECONDS_A_STEP, _SECONDS_A_BIT = 2, 2e-4, 3e-9


def check_threshold(
    permutations: Permutations, claims: Claims, table: Table, work: Work
) -> tuple[Finding, str | None]:
    """Checks that the gates only flip `clock[0]` on the states not sought.

    Returns the finding and, if it is no proof, the reason why.
    """
    machine, chain, sought = permutations.machine, claims.chain, claims.sought
    if not np.isin(gates.qubits_of(table), [*machine.sys, *machine.work, machine.clock[0]]).all():
        raise Unrecognised("the last test acts on more than `sys`, `work` and `clock[0]`")
    space, can_list = chain.space, has_at_most(chain.space, _MOST_LISTED)
    if isinstance(sought, LowEnergy) and not has_at_most(space, _FEW_STATES):
        assert isinstance(chain, EnergyChain)
        level = math.floor((sought.below - chain.energy.offset) / chain.energy.unit)
        try:
            distance = prove_comparison(machine, table, chain.energy, level, work)
        except OtherEnergy:
            if not can_list:
                raise
        except Unproved as stop:
            if not can_list:
                suspects = np.reshape(stop.suspects, (-1, machine.width))[:, machine.sys] == 1
                near = _near_and_far(chain, float(sought.below), permutations.rng)
                states = np.vstack([near, suspects[space.are_states(suspects)]])
                return _simulated(permutations, claims, table, states, is_all=False), stop.reason
        else:
            detail = "the test adds up the energy of every state, and compares it with --below"
            measures = min(1 << space.width, MOST_COUNTED), True, distance, machine.tolerance, True
            return Finding("threshold", "passed", detail, *measures), None
    states = unpack(state_codes(space), space.width)
    return _simulated(permutations, claims, table, states, is_all=True), None


def _simulated(
    permutations: Permutations, claims: Claims, table: Table, states: Bits, *, is_all: bool
) -> Finding:
    machine, are_sought, distance = permutations.machine, claims.are_sought(states), 0.0
    for start in range(0, len(states), _STATES_AT_ONCE):
        # The first state is in every batch, so that all share one phase.
        rows = np.append(0, np.arange(len(states))[start : start + _STATES_AT_ONCE])
        codes = np.tile(machine.codes(machine.sys, states[rows]), (2, 1))
        codes[len(rows) :, machine.clock[0]] = True
        images = codes.copy()
        images[:, machine.clock[0]] ^= np.tile(~are_sought[rows], 2)
        fit = permutations.check_on(table, codes, images, "the gates of the last test")
        distance = max(distance, fit.distance)
    which = f"all {len(states):,} states" if is_all else f"{len(states):,} sampled states"
    detail = (
        f"the test is right on {which}: {are_sought.sum():,} sought and {(~are_sought).sum():,} not"
    )
    measures = len(states), is_all, distance, machine.tolerance, is_all
    return Finding("threshold", "passed", detail, *measures)


def _near_and_far(chain: EnergyChain, below: float, rng: np.random.Generator) -> Bits:
    """Test states: random ones, those on a greedy walk to the threshold, and their neighbours."""
    space = chain.space
    states = space.random_states(_WALKERS, rng)
    met, distances = [states], np.abs(_energies(chain, states) - below)
    size = space.width + sum(group.supports.size for group in chain.energy.groups)
    affordable = _WALKING_SECONDS / (_SECONDS_A_STEP + _SECONDS_A_BIT * _WALKERS * size)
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
