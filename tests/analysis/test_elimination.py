"""Variable elimination, against listing, closed forms and published values."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qasmgen
from qasmgen.analysis.elimination import Elimination, TooWideError
from qasmgen.model.chain import EnergyChain
from qasmgen.model.factors import from_factors
from qasmgen.model.moves import Moves
from qasmgen.model.space import Space
from tests.analysis import reference

pytestmark = pytest.mark.filterwarnings("error")


def random_tables(seed):
    """A model of tables with forbidden entries, and the energy of every setting of its values."""
    rng = np.random.default_rng(seed)
    moduli = tuple(rng.integers(1, 4, 6).tolist())
    energies, factors = np.zeros(moduli), []
    for _ in range(6):
        scope = sorted(rng.choice(6, rng.integers(1, 4), replace=False).tolist())
        table = rng.integers(-2, 3, [moduli[v] for v in scope]) / 2
        table.ravel()[1:][rng.random(table.size - 1) < 0.15] = np.inf
        factors.append((scope, table))
        energies += table.reshape([moduli[v] if v in scope else 1 for v in range(6)])
    space, energy = from_factors(Space(tuple(range(6)), moduli), factors)
    return EnergyChain(space, energy, Moves.single_flips(space.width)), energies


@given(st.integers(0, 999), st.sampled_from([0.0, 0.8, 300.0, 1e9]))
def test_every_sum_is_that_of_the_listed_states(seed, beta):
    chain, energies = random_tables(seed)
    solver, allowed, lowest = Elimination.of(chain), np.isfinite(energies), energies.min()
    finite = np.where(allowed, energies, lowest)
    weights = np.exp(-beta * (finite - lowest)) * allowed
    law, log_partition = weights / weights.sum(), math.log(weights.sum()) - beta * lowest
    assert solver.log_partition(beta) == pytest.approx(log_partition, rel=1e-12, abs=1e-9)
    assert solver.moments(beta) == pytest.approx((log_partition, (law * finite).sum()))
    for variable, marginal in enumerate(solver.marginals(beta)):
        assert marginal == pytest.approx(law.sum(axis=tuple({*range(6)} - {variable})))
    ground = solver.ground(8)
    assert (chain.energy.value(ground.level), ground.count) == (lowest, (energies == lowest).sum())
    assert (energies[tuple(ground.examples.T)] == lowest).all()
    assert solver.state_count() == allowed.sum()
    counts = np.zeros(law.shape)
    np.add.at(counts, tuple(solver.draw(beta, 4000, seed).T), 1)
    assert (np.abs(counts - 4000 * law) <= 6 * np.sqrt(4000 * law) + 2 * (law > 1e-9)).all()


@pytest.mark.slow
def test_a_ring_of_6400():
    facts = qasmgen.analyze(reference.ring(6400, beta=0.5), seconds=0)
    assert facts.log_partition == pytest.approx(6400 * math.log(2 * math.cosh(0.5)), rel=1e-12)
    assert facts.mean_energy == pytest.approx(-6400 * math.tanh(0.5), rel=1e-12)
    assert (facts.ground_energy, facts.ground_states) == (-6400, 2)


def test_a_long_torus_has_the_ln_z_of_its_transfer_matrix():
    sites, beta = list(itertools.product(range(16), range(4))), 0.44
    bonds = [((i, j), to) for i, j in sites for to in (((i + 1) % 16, j), (i, (j + 1) % 4))]
    chain = qasmgen.ising({}, dict.fromkeys(bonds, -1), beta=beta)
    rows = np.array(list(itertools.product((1, -1), repeat=4)))
    transfer = np.exp(beta * (rows @ rows.T + (rows * np.roll(rows, 1, axis=1)).sum(axis=1)))
    facts = qasmgen.analyze(chain, seconds=0, marginals=True)
    assert facts.log_partition == pytest.approx(
        math.log(np.trace(np.linalg.matrix_power(transfer, 16)))
    )
    assert facts.marginals[3, 2] == pytest.approx({1: 0.5, -1: 0.5})


@pytest.mark.slow
def test_g11_is_narrow_and_has_the_ln_z_that_annealing_finds(corpus):
    solver = Elimination.of(qasmgen.load(corpus / "maxcut" / "G11.txt"))
    assert solver.width <= 18
    assert solver.log_partition(1.0) == pytest.approx(759.63, abs=0.1)


def test_a_count_past_the_floats_is_exact():
    chain = qasmgen.loads("bits x[100]\nenergy sum(x[i] * x[i + 1] for i in range(99))")
    fibonacci = [1, 2]
    while len(fibonacci) <= 100:
        fibonacci.append(sum(fibonacci[-2:]))
    assert qasmgen.analyze(chain, seconds=0).ground_states == fibonacci[100]


def test_a_frozen_model_keeps_its_mean_and_its_marginals():
    facts = qasmgen.analyze(replace(reference.ring(30), beta=1e308), seconds=0, marginals=True)
    assert (facts.log_partition, facts.mean_energy) == (None, -30)
    assert facts.marginals[0] == pytest.approx({0: 0.5, 1: 0.5})


def test_a_wide_model_is_refused_before_anything_is_summed():
    chain = reference.glass(40, 0)
    with pytest.raises(TooWideError, match="width 37") as refusal:
        qasmgen.analyze(chain, marginals=True)
    assert "--marginals" in refusal.value.hint


ALARM = {"HRBP": "HIGH", "BP": "LOW", "SAO2": "LOW", "CVP": "HIGH", "PRESS": "ZERO"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "given", "log_partition", "marginal"),
    [
        ("asia", None, 0, ("smoke", "yes", 0.5)),
        ("asia", {"xray": "yes", "dysp": "yes"}, -2.649733, ("lung", "yes", 0.621253)),
        ("alarm", ALARM, -6.555153, ("HYPOVOLEMIA", "TRUE", 0.838347)),
        ("insurance", None, 0, ("Age", "Adult", 0.6)),
    ],
)
def test_the_published_networks(corpus, name, given, log_partition, marginal):
    facts = qasmgen.analyze(qasmgen.load(corpus / f"bif/{name}.bif", given=given), marginals=True)
    assert facts.log_partition == pytest.approx(log_partition, abs=1e-6)
    assert facts.marginals[marginal[0]][marginal[1]] == pytest.approx(marginal[2], abs=1e-6)
    assert "ln P(evidence)" in str(facts)
    assert "e-12" not in str(facts)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["Grids_12", "Promedus_24", "Pedigree_11", "DBN_11"])
def test_the_published_answers_of_the_uai_competition(corpus, name):
    path = corpus / "uai" / f"{name}.uai"
    chain = qasmgen.load(path, evidence=f"{path}.evid")
    published = float(path.with_suffix(".uai.PR").read_text().split()[-1])
    solver = Elimination.of(chain)
    assert solver.log_partition(1.0) / math.log(10) == pytest.approx(published, rel=3e-6)
    numbers = map(float, path.with_suffix(".uai.MAR").read_text().split()[2:])
    laws = [list(itertools.islice(numbers, int(size))) for size in numbers]
    for label, law in zip(chain.space.labels, solver.marginals(1.0), strict=True):
        assert law == pytest.approx(laws[int(label)], abs=2e-6)


@pytest.mark.parametrize(
    ("name", "states", "ground", "log_partition"),
    [
        ("gurobi_knapsack", 18, -15, 15.676716),
        ("gurobi_assignment", 24, 29, -28.770730),
        ("qoblib_farm", 2380, -10, 13.937795),
    ],
)
@pytest.mark.slow
def test_the_integer_programs(corpus, name, states, ground, log_partition):
    pytest.importorskip("dimod")
    chain = qasmgen.load(corpus / f"lp/{name}.lp")
    facts = qasmgen.analyze(chain)
    assert (facts.states, facts.ground_energy) == (states, ground)
    for found in (facts.log_partition, Elimination.of(chain).log_partition(1.0)):
        assert found == pytest.approx(log_partition, abs=1e-6)
