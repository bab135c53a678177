import json
import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

import qasmgen
from qasmgen.analysis.monte_carlo import estimate_gap, thermodynamics
from qasmgen.analysis.spectrum import gaps
from qasmgen.base.options import Options
from qasmgen.construct.programs import estimates
from qasmgen.model.acceptance import Glauber
from qasmgen.model.chain import TrotterProposal
from qasmgen.model.enumeration import state_levels
from qasmgen.model.moves import Flip, Moves
from qasmgen.model.scan import scanned
from tests.analysis import reference

pytestmark = [pytest.mark.filterwarnings("error"), pytest.mark.slow]


def kaufman(side, beta):
    """ln Z of the ferromagnet on a torus (Kaufman, 1949)."""
    angles = np.pi * np.arange(2 * side) / side
    gammas = np.arccosh(np.cosh(2 * beta) / np.tanh(2 * beta) - np.cos(angles))
    gammas[0] = 2 * beta + np.log(np.tanh(beta))
    halves = [side * gammas[start::2] / 2 for start in (0, 1)]
    total = sum(np.prod(2 * f(half)) for half in halves for f in (np.cosh, np.sinh))
    return math.log(total / 2) + side**2 / 2 * math.log(2 * math.sinh(2 * beta))


def test_ln_z_of_a_critical_torus():
    assert kaufman(4, 0.44) == pytest.approx(
        qasmgen.analyze(reference.torus(4, beta=0.44)).log_partition
    )
    found = thermodynamics(reference.torus(16, beta=0.44), seconds=0.6).log_partition
    assert found.error < 0.3
    assert abs(found.value - kaufman(16, 0.44)) < 4 * found.error


def test_the_curves_of_a_ring():
    found = thermodynamics(reference.ring(50, beta=0.6), seconds=0.2)
    assert (found.betas[0], found.betas[-1]) == (0, 0.6)
    assert found.log_partitions == pytest.approx(50 * np.log(2 * np.cosh(found.betas)), abs=0.15)
    assert found.variances == pytest.approx(50 / np.cosh(found.betas) ** 2, rel=0.4)
    # The ground states are far too rare at this β to be met there.
    ground = found.chance_below(found.lowest_level)
    assert abs(ground.value - 2 * (1 + math.exp(-1.2)) ** -50) < 4 * ground.error
    assert found.chance_below(found.lowest_level - 1) is None


@pytest.mark.parametrize("systematic", [False, True])
def test_the_gap_of_a_ring_of_200(systematic):
    chain = scanned(reference.ring(200, beta=0.5), systematic=systematic)
    exact = math.cosh(1) ** -2 if systematic else (1 - math.tanh(1)) / 200
    assert 1 / 1.5 < estimate_gap(chain).value / exact < 1.5


@pytest.mark.parametrize(("name", "cut"), [("g05_60.0", 536), ("w01_100.0", 651)])
def test_the_best_cuts_are_found_from_a_warm_chain(corpus, name, cut):
    chain = qasmgen.load(corpus / "maxcut" / name, beta=0.05)
    found = thermodynamics(chain, seconds=0.15)
    assert qasmgen.analyze(chain, state=found.lowest_state).energy == -cut


def small_model(seed):
    rng = np.random.default_rng(seed)
    beta, edges = rng.uniform(0.4, 1.4), [rng.permutation(5)[:2] for _ in range(7)]
    if seed % 4 == 3:
        return reference.bisection(8, 4, beta=beta / 2)
    chain = reference.potts(5, 3, edges) if seed % 4 == 2 else reference.glass(7, seed)
    chain = replace(chain, beta=beta)
    return scanned(chain, systematic=seed % 3 == 1) if seed % 3 else replace(chain, lazy=seed % 2)


def assert_honest(pairs):
    """About 68% lie within one error and 95% within two: the bars are neither short nor long."""
    scores = np.array([abs(found.value - exact) / found.error for found, exact in pairs])
    assert 0.5 < (scores < 1).mean() < 0.88
    assert (scores < 2).mean() > 0.85
    assert scores.max() < 5


def test_the_errors_of_ln_z_and_the_energy_are_honest():
    partitions, energies = [], []
    for seed in range(28):
        chain = small_model(seed)
        found = thermodynamics(chain, seconds=0.01, seed=seed)
        levels = state_levels(chain.space, chain.energy)
        values = np.array([float(chain.energy.value(level)) for level in levels])
        weights = np.exp(-chain.beta * values)
        partitions.append((found.log_partition, math.log(weights.sum())))
        energies.append((found.mean_energy, weights @ values / weights.sum()))
    assert_honest(partitions)
    assert_honest(energies)


def test_the_errors_of_the_gap_are_honest():
    cases = [(small_model(seed), seed % 8 > 4, seed) for seed in range(24)]
    assert_honest(
        (estimate_gap(chain, symmetric, seconds=0.1, seed=seed), gaps(chain, symmetric).one_sided)
        for chain, symmetric, seed in cases
    )


def test_a_schedule_takes_the_smaller_of_the_gaps_beside_each_beta():
    chain, betas = scanned(reference.ring(30, beta=0.6), systematic=True), np.linspace(0, 0.6, 7)
    options = Options(emit="anneal", seconds=0.5)
    found = estimates.gaps(chain, (betas - 1e-9).clip(0).tolist(), options)
    assert found[1::2] == found[2::2]
    assert 0.6 < min(ratios := found[::2] / (1 - np.tanh(2 * betas[::2]) ** 4)) <= max(ratios) < 1.1


@pytest.mark.parametrize(
    "chain",
    [
        reference.torus(6, beta=1.0),
        reference.torus(6, beta=1.0, fields=[0.2] * 36),
        reference.ising(100, {(7, 8): 9}, acceptance=Glauber()),
        reference.ring(40, beta=0.1, proposal=Moves.of((Flip((i, i + 1)), 1) for i in range(39))),
        reference.ring(40, beta=1e308),
    ],
    ids=["two wells", "a false well", "one frozen pair", "a kept parity", "frozen"],
)
def test_a_short_run_does_not_pass_for_a_large_gap(chain):
    assert estimate_gap(chain, seconds=0.25) is None


def test_a_cold_glass_gets_no_number():
    facts = qasmgen.analyze(reference.glass(150, 0, beta=20.0), seconds=0.5)
    found = facts.to_dict()["estimates"]
    assert found["log_partition"] is found["mean_energy"] is found["one_sided_gap"] is None
    assert found["lowest_energy"] < 0
    assert "did not settle" in str(facts)


def test_analyze_repeats_under_its_seed_and_settles_with_more_seconds():
    def run(seconds=0.5, seed=0):
        return qasmgen.analyze(reference.ring(40, beta=0.3), seconds=seconds, seed=seed)

    facts = run()
    assert facts.to_dict() == run().to_dict() != run(seed=1).to_dict()
    assert pickle.loads(pickle.dumps(facts)) == facts
    found = json.loads(json.dumps(facts.to_dict(), allow_nan=False))
    assert found["symmetry"] == "flip"
    assert found["estimates"]["log_partition"]["value"] == found["log_partition"]
    assert str(facts).count("upper bound") == 3
    assert "upper bound" in repr(facts)
    for key in ("log_partition", "mean_energy", "one_sided_gap", "symmetric_gap"):
        assert found["estimates"][key].keys() == {"value", "error"}
    assert found["estimates"]["lowest_energy"] == -40
    assert "Raise --seconds" in str(run(seconds=1e-6))
    assert run(seconds=0).estimates is None


@pytest.mark.parametrize(
    "chain",
    [
        reference.ring(30, beta=0.0),
        reference.ring(30, beta=1e308),
        reference.ring(30, proposal=TrotterProposal()),
        reference.ising(30, {(0, 1): 1e99, (1, 2): 1e-99}, beta=1e-100),
        reference.ising(30, {(0, 1): 1e99, (1, 2): 1}),
        qasmgen.loads("bits x[30]\nenergy 0", lazy=True),
        qasmgen.loads("ints c[3] mod 1000\nenergy c[0] == c[1]"),
    ],
)
def test_an_extreme_chain_still_gives_json(chain):
    facts = qasmgen.analyze(chain, seconds=0.2)
    assert json.loads(json.dumps(facts.to_dict(), allow_nan=False))["estimates"]
