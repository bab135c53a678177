"""The compiled loop makes the very chain that is defined."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom

import qasmgen
from qasmgen.analysis.monte_carlo import population
from qasmgen.analysis.monte_carlo.population import Allowance, Population, model_of
from qasmgen.analysis.monte_carlo.tables import own_moves, sweep_moves
from qasmgen.base.arrays import pack, unpack
from qasmgen.model.acceptance import Glauber
from qasmgen.model.custom_rule import tabulate
from qasmgen.model.enumeration import state_codes
from qasmgen.model.scan import scanned
from tests.analysis import reference
from tests.manifest import models

WALKERS = 20_000
GLASS = reference.glass(4, 1, beta=1.5)
POTTS = reference.potts(3, 5, [(0, 1), (1, 2)], beta=1.2)
MIXED = qasmgen.loads(
    "bits x[3]\nints c[2] mod 3\n"
    "energy 2 * x[0] * x[1] * (1 - x[2]) - (c[0] == c[1])\n"
    "energy 0.7 * ((x[0] != x[1]) != x[2]) + c[0] * x[1]"
)
TOUR = qasmgen.loads("permutation p[4]\nbits x[3] ones 1\nenergy p[0] * p[1] / 3 - x[0] * p[2]")


def walk(chain, moves, start, tries):
    starts = np.repeat(unpack(np.array([start]), chain.space.width), WALKERS, axis=0)
    model, rng = model_of(chain.space, chain.energy), np.random.default_rng(0)
    walkers = Population(model, starts, rng, Allowance(0))
    walkers.run(moves, [chain.beta], tries)
    levels = chain.energy.levels(walkers.walkers.bits).astype(float)
    assert np.abs(walkers.walkers.levels - levels).max() * model.unit < 1e-9
    return pack(walkers.walkers.bits)


def assert_drawn_from(chances, chain, ends):
    counts = np.bincount(ends, minlength=1 << chain.space.width)[state_codes(chain.space)]
    least, most = binom.interval(1 - 1e-6, WALKERS, np.clip(chances, 0, 1))
    assert counts.sum() == WALKERS
    assert ((least <= counts) & (counts <= most)).all()


@pytest.mark.parametrize(
    "chain",
    [
        GLASS,
        replace(GLASS, acceptance=Glauber()),
        replace(GLASS, acceptance=tabulate(lambda d: 0.3 * min(1, np.exp(-1.5 * d)), GLASS)),
        replace(models.every_move(), lazy=False),
        MIXED,
        TOUR,
        *(scanned(c, systematic=s) for c in (GLASS, POTTS, MIXED) for s in (False, True)),
    ],
)
def test_two_steps_follow_the_transition_matrix(chain):
    moves, codes = own_moves(chain), state_codes(chain.space)
    twice = np.linalg.matrix_power(chain.transition_matrix().toarray(), 2)
    for state in (0, len(codes) // 3, len(codes) - 1):
        ends = walk(chain, moves, codes[state], 2 * moves.tries_a_step)
        assert_drawn_from(twice[:, state], chain, ends)


@pytest.mark.parametrize("chain", [MIXED, TOUR])
def test_sweeps_reach_the_gibbs_distribution(chain):
    chain = replace(chain, beta=0.3)
    moves, start = sweep_moves(chain.space), state_codes(chain.space)[0]
    assert_drawn_from(chain.gibbs_distribution(), chain, walk(chain, moves, start, 100))


def test_the_number_of_cores_changes_nothing(monkeypatch):
    ends = []
    for cores in (1, 3):
        monkeypatch.setattr(population.os, "cpu_count", lambda cores=cores: cores)
        ends.append(walk(GLASS, own_moves(GLASS), 0, 10))
    assert (ends[0] == ends[1]).all()
