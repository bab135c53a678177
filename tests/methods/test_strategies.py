"""Every strategy of `hadamard` and `coin`, in every basis and with any room, is exact."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import qasmgen
from qasmgen.construct.methods import selection
from qasmgen.construct.methods.coin.field import field_of
from qasmgen.construct.methods.forecast import UNLIMITED
from qasmgen.model.acceptance import Glauber, Metropolis
from qasmgen.model.builder import EnergyBuilder
from qasmgen.model.chain import EnergyChain
from qasmgen.model.moves import Add, Moves
from qasmgen.model.space import Space
from tests.methods.models import (
    assert_verified,
    by_each_strategy,
    random_chain,
    random_energy,
    random_flips,
    random_moves,
)

pytestmark = pytest.mark.slow


def check(chain, method, seed, *expected):
    options = {"basis": ["cx", "toffoli"][seed % 2], "spare": [0, None, 2, 1, 5][seed % 5]}
    uncompute = "measure" if seed % 3 == 2 else "gates"
    programs = by_each_strategy(chain, method, uncompute=uncompute, **options)
    assert set(expected) <= programs.keys()
    for program in programs.values():
        assert_verified(program)
        assert program.error == 0
        assert method != "coin" or program.scale == 1


@pytest.mark.parametrize("seed", range(6))
def test_coin_under_single_flips(seed):
    rng = np.random.default_rng(seed)
    width = int(rng.integers(1, 6))
    energy = random_energy(rng, width, heaviest=[1, 3, 40][seed % 3])
    chain = random_chain(rng, width, energy, random_flips(rng, width))
    check(chain, "coin", seed, "tally", "narrow", "wide", "table", "neighbours")


@pytest.mark.parametrize("seed", range(12))
def test_hadamard_under_single_flips(seed):
    rng = np.random.default_rng(seed)
    width = int(rng.integers(1, 6))
    energy = random_energy(rng, width, longest=[2, 5, 2, 3][seed % 4], heaviest=1 + seed % 3)
    check(random_chain(rng, width, energy, random_flips(rng, width)), "hadamard", seed, "sweep")


@pytest.mark.parametrize("seed", range(1, 5))
@pytest.mark.parametrize("method", ["hadamard", "coin"])
def test_any_moves(method, seed):
    rng = np.random.default_rng(seed)
    builder = EnergyBuilder()
    builder.add_energy(random_energy(rng, 4, terms=3))
    builder.add_equalities([[0, 1]], [[2, 3]], [seed % 3])
    if seed % 4 == 0:
        builder.add_table([0, 2, 3], rng.integers(4, size=8))
    check(random_chain(rng, 4, builder.build(), random_moves(rng, 4)), method, seed)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("method", ["hadamard", "coin"])
def test_codes_that_are_no_states_stay_apart(method, seed):
    space, builder = Space(("a", "b"), (3, [5, 11][seed])), EnergyBuilder()
    builder.add_equalities([[0, 1]], [[2, 3]], [1])
    builder.add_parities([[4]], [-1])
    adds = [Add(space.bits_of(i), a % m, m) for i, m in enumerate(space.moduli) for a in (2, -2)]
    chain = EnergyChain(space, builder.build(), Moves.of((add, 1) for add in adds))
    check(chain, method, seed)


@pytest.mark.parametrize("seed", range(4))
def test_clauses_that_pair_up(seed):
    rng, length = np.random.default_rng(seed), 3 + seed % 2
    builder = EnergyBuilder()
    bits = [rng.permutation(7)[:length] for _ in range(16)]
    builder.add_cubes(bits, rng.random((16, length)) < 0.5, rng.integers(1, 3, size=16))
    check(random_chain(rng, 7, builder.build(), Moves.single_flips(7)), "hadamard", seed)


@pytest.mark.parametrize("density", [0.4, 0.8, 1])
@pytest.mark.parametrize(("method", "strategy"), [("hadamard", "mask"), ("coin", "wide")])
def test_dense_couplings(method, strategy, density):
    rng, builder = np.random.default_rng(1), EnergyBuilder()
    edges = np.argwhere(np.triu(rng.random((13, 13)) < density, 1))
    builder.add_spin_products(edges, rng.choice([-1, 1], len(edges)))
    chain = EnergyChain(Space.of_bits(range(13)), builder.build(), Moves.single_flips(13), beta=0.2)
    program = by_each_strategy(chain, method, basis="cx")[strategy]
    assert qasmgen.verify(program, seconds=0.5).ok


@pytest.mark.parametrize("density", [0.5, 0.8])
def test_masks_give_way_to_a_limit_on_qubits(density):
    rng, builder = np.random.default_rng(2), EnergyBuilder()
    edges = np.argwhere(np.triu(rng.random((16, 16)) < density, 1))
    builder.add_spin_products(edges, rng.choice([-1, 2], len(edges)))
    chain = EnergyChain(Space.of_bits(range(16)), builder.build(), Moves.single_flips(16), beta=0.1)
    roomy = qasmgen.compile(chain, method="coin", optimize="gates")
    tight = qasmgen.compile(chain, method="coin", max_qubits=sum(roomy.qubits.values()) - 1)
    assert tight.gates["ccx"] == roomy.gates["ccx"]
    assert_verified(tight)


@pytest.mark.parametrize(
    ("seed", "beta", "spare"), [(0, 2e-6, 0), (1, 2e-22, None), (3, 1, 150), (2, 1, 9)]
)
def test_wide_integer_weights_are_exact(seed, beta, spare):
    rng, builder = np.random.default_rng(seed), EnergyBuilder()
    builder.add_energy(random_energy(rng, 3, heaviest=10**6, terms=3), [1, 10**16][seed % 2])
    builder.add_energy(random_energy(rng, 3, terms=3))
    chain = random_chain(rng, 3, builder.build(), random_flips(rng, 3))
    chain = replace(chain, acceptance=Metropolis(), beta=beta)
    for program in by_each_strategy(chain, "coin", spare=spare).values():
        assert_verified(program)
        assert program.error == 0


def star(weights, **settings):
    builder = EnergyBuilder()
    builder.add_parities([[0, leaf + 1] for leaf in range(len(weights))], weights)
    width = len(weights) + 1
    moves = Moves.single_flips(width)
    return EnergyChain(Space.of_bits(range(width)), builder.build(), moves, **settings)


@pytest.mark.parametrize("lazy", [False, True])
def test_glauber_ignores_digits_that_make_a_step_certain(lazy):
    chain = star([10**6, 10**6 + 1, 3], acceptance=Glauber(), beta=1.1, lazy=lazy)
    check(chain, "coin", int(lazy), "tally", "narrow", "wide")


@pytest.mark.parametrize("precision", [1e-9, 1e-2])
def test_reals_are_rounded_within_a_true_bound(precision):
    chain = star(np.random.default_rng(0).normal(size=3).tolist(), beta=2.0)
    for strategy, program in by_each_strategy(chain, "coin", precision=precision).items():
        assert_verified(program)
        assert (program.error == 0) == (strategy in ("table", "neighbours"))
        assert program.error <= precision


@pytest.mark.parametrize(
    ("method", "settings"), [("hadamard", {}), ("coin", {"acceptance": Glauber()})]
)
def test_a_refusal_names_a_precision_that_does(method, settings):
    weights = [Fraction(int(w), 10**7) for w in np.random.default_rng(0).integers(10**6, size=18)]
    chain = star(weights, beta=0.5, **settings)
    with pytest.raises(qasmgen.QasmgenError, match="--precision 1e-") as refusal:
        qasmgen.compile(chain, method=method)
    precision = float(refusal.value.hint.split()[-1])
    assert 0 < qasmgen.compile(chain, method=method, precision=precision).error <= precision
    with pytest.raises(qasmgen.QasmgenError):
        qasmgen.compile(chain, method=method, precision=precision / 10)


def test_a_long_list_of_wide_energies_is_offered_the_exact_table():
    chain = qasmgen.load(np.random.default_rng(0).integers(10**9, size=1 << 17))
    offers = [family[0] for family in selection.families("coin", chain, (), 1e-9, UNLIMITED)]
    assert min(offers, key=lambda offer: offer.forecast(UNLIMITED)).strategy == "table"


def test_registers_are_sized_from_the_spread_of_each_table():
    rng, builder = np.random.default_rng(0), EnergyBuilder()
    for bits in ([0, 1, 2, 3], [0, 2, 4, 5]):
        builder.add_table(bits, rng.integers(8, size=16))
    chain = EnergyChain(Space.of_bits(range(6)), builder.build(), Moves.single_flips(6), beta=0.3)
    # No flip changes the energy by more than 14, though the entries that it meets add up to 100.
    assert field_of(chain.energy, chain.proposal, 6).width == 5
    check(chain, "coin", 1, "narrow", "wide")
