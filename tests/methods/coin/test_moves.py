"""Moves other than single flips: on constrained states too, and for only the terms they touch."""

from itertools import combinations

import numpy as np
import pytest

import qasmgen
from benchmarks.sizes import toffolis
from qasmgen.model.moves import Moves, Swap
from tests.methods.models import assert_verified, by_each_strategy, random_chain, random_energy

pytestmark = pytest.mark.slow

RING = """
spins s[40]
energy -sum((1 + i % 7) * s[i] * s[(i + 1) % 40] for i in range(40))
move flip(s[i]) for i in range(40)
move swap(s[i], s[(i + 1) % 40]) for i in range(40)
"""
COLOURS = """
ints c[{n}] mod 3
energy sum(c[i] == c[(i + d) % {n}] for i in range({n}) for d in range(1, {reach}))
"""
BISECTION = """
spins s[{n}] ones {n} // 2
energy -sum(s[i] * s[j] for i in range({n}) for j in range(i) if (i * j + i + j) % 3)
"""
TOUR = """
permutation p[3]
energy sum((i + 1) * (p[i] == j) * (p[i - 1] == (j + 1) % 3) for i in range(1, 3) for j in range(3))
"""


@pytest.mark.parametrize("seed", [0, 1, 5])
def test_exchanges_of_bits_under_any_energy(seed):
    rng, width = np.random.default_rng(seed), 3 + seed // 4
    energy = random_energy(rng, width, longest=2 + seed % 2, heaviest=1 + seed, terms=7)
    pairs = rng.permutation(list(combinations(range(width), 2)))[: 2 + seed].tolist()
    chain = random_chain(rng, width, energy, Moves.of((Swap((i,), (j,)), 1) for i, j in pairs))
    options = {"basis": ["cx", "toffoli"][seed // 3], "spare": [0, None, 3][seed % 3]}
    programs = by_each_strategy(chain, "coin", uncompute=["gates", "measure"][seed % 2], **options)
    assert {"local", "narrow pairs", "wide pairs"} <= programs.keys()
    assert seed % 2 or "dense pairs" in programs
    for program in programs.values():
        assert_verified(program)


@pytest.mark.parametrize("text", [BISECTION.format(n=4), TOUR, COLOURS.format(n=3, reach=2)])
def test_codes_that_are_no_states_stay_apart(text):
    programs = by_each_strategy(qasmgen.loads(text, beta=0.6), "coin", basis="cx")
    assert "local" in programs
    for program in programs.values():
        assert_verified(program)


@pytest.mark.parametrize(
    ("text", "strategy", "saving"),
    [
        (RING, "local", 1.5),
        (COLOURS.format(n=30, reach=6), "local", 1.5),
        (BISECTION.format(n=40), "pairs", 3),
    ],
)
def test_the_touched_terms_cost_less_than_the_whole_energy(text, strategy, saving):
    chain = qasmgen.loads(text, beta=0.6)
    chosen = qasmgen.compile(chain, method="coin", optimize="gates")
    whole = by_each_strategy(chain, "coin", only="tally")["tally"]
    assert chosen.manifest["strategy"].endswith(strategy)
    assert saving * toffolis(chosen) < toffolis(whole)
