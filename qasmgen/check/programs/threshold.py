"""Checks the part of a search that tells the states sought from the others."""

import time

import numpy as np

from qasmgen.arrays import Bits, Floats, unpack
from qasmgen.chains.chain import EnergyChain
from qasmgen.chains.enumeration import has_at_most, state_codes
from qasmgen.chains.space import Space
from qasmgen.check import inputs
from qasmgen.check.oracle.choice import oracle_for
from qasmgen.check.programs.claims import Claims
from qasmgen.check.programs.glue import check_phases, phases_to
from qasmgen.check.programs.machine import Machine
from qasmgen.check.report import Finding
from qasmgen.ir.gates import Table

_MOST_LISTED = 1 << 14
_WALKERS = 128
_SWEEPS = 30


def check_threshold(
    machine: Machine, claims: Claims, table: Table, seconds: float, rng: np.random.Generator
) -> Finding:
    chain, below = claims.chain, claims.manifest.options.below
    assert isinstance(chain, EnergyChain) and below is not None
    if is_exhaustive := has_at_most(chain.space, _MOST_LISTED):
        states = unpack(state_codes(chain.space), chain.space.width)
    else:
        states = _near_and_far(chain, float(below), time.monotonic() + seconds, rng)
    are_sought = claims.are_sought(states)
    codes = np.tile(machine.codes(machine.sys, states), (2, 1))
    codes[len(states) :, machine.clock[0]] = True
    images = codes.copy()
    images[:, machine.clock[0]] ^= np.tile(~are_sought, 2)
    what = "the gates of `flag_high_energy`"
    phases = phases_to(machine, table, codes, images, what)
    check_phases(machine, codes, phases, np.full_like(phases, phases[0]), what)
    energies = _energies(chain, states)
    which = f"all {len(states):,}" if is_exhaustive else f"{len(states):,} sampled"
    detail = (
        f"{which} states, of energies from {energies.min():.10g} to {energies.max():.10g}, "
        f"are judged rightly: {are_sought.sum():,} sought and {(~are_sought).sum():,} not"
    )
    return Finding("threshold", "passed", detail, len(states), is_exhaustive)


def _near_and_far(
    chain: EnergyChain, below: float, deadline: float, rng: np.random.Generator
) -> Bits:
    """Random states, and where they get to by walking towards the threshold, and neighbours."""
    space = chain.space
    drawn = inputs.states(oracle_for(chain), _WALKERS, rng)
    states = drawn.rows(range(min(_WALKERS, drawn.drawable)))
    met, distances = [states], np.abs(_energies(chain, states) - below)
    for step in range(1, _SWEEPS * len(space.moduli)):
        if time.monotonic() > deadline:
            break
        moved = _neighbours(space, states, rng)
        after = np.abs(_energies(chain, moved) - below)
        states = np.where((after <= distances)[:, None], moved, states)
        distances = np.minimum(after, distances)
        if step.bit_count() == 1:
            met.append(states)
    return np.unique(np.vstack([*met, states, _neighbours(space, states, rng)]), axis=0)


def _neighbours(space: Space, states: Bits, rng: np.random.Generator) -> Bits:
    """Each state with one bit flipped, where that gives a state."""
    moved = states.copy()
    moved[np.arange(len(states)), rng.integers(space.width, size=len(states))] ^= True
    return np.where(space.are_states(moved)[:, None], moved, states)


def _energies(chain: EnergyChain, states: Bits) -> Floats:
    return chain.energy.in_real_units(chain.energy.levels(states)) + float(chain.energy.offset)
