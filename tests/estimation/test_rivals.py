"""The classical rival, and the verdict. Neither reads a clock."""

import itertools
import math

import numpy as np
import pytest

import qasmgen
from qasmgen.driver.estimation import bill
from qasmgen.driver.estimation.physical import Physical
from tests.analysis import reference
from tests.estimation.test_bill import formula, ring

pytestmark = pytest.mark.usefixtures("without_the_extra")


@pytest.fixture
def instant_machine(monkeypatch):
    """A machine that runs any program in a microsecond, so that only the rival can deny a win."""
    machine = Physical(1, 1e-6, "instant", 0.0, 3, 1, [], 0)
    monkeypatch.setattr(bill, "physical_cost", lambda *_: machine)


def dense(size, beta):
    signs = np.random.default_rng(size).choice([-1, 1], size * (size - 1) // 2).tolist()
    return qasmgen.ising(
        {}, dict(zip(itertools.combinations(range(size), 2), signs, strict=True)), beta=beta
    )


@pytest.mark.usefixtures("instant_machine")
@pytest.mark.parametrize(
    ("chain", "method"), [(dense(26, 1.0), "elimination"), (ring(100, 3.0), "elimination")]
)
@pytest.mark.slow
def test_a_model_that_is_solved_exactly_in_a_moment_is_never_a_win(chain, method):
    cost = qasmgen.estimate(chain, emit="anneal", gap=1e-12, schedule=10**7, method="coin")
    assert cost.speedup < 1
    assert cost.classical.method == method
    assert cost.classical.rivals[method] < 1 < cost.classical.rivals["annealing"]
    assert cost.lines()[-1].startswith("The classical computer wins")


@pytest.mark.slow
def test_a_cold_ferromagnet_is_listed_and_not_annealed():
    chain = qasmgen.ising(
        {0: 0.1}, dict.fromkeys(itertools.combinations(range(6), 2), -1), beta=0.65
    )
    rival = qasmgen.estimate(chain, emit="anneal", method="coin").classical
    assert (rival.method, rival.steps) == ("listing", 64)


@pytest.mark.slow
def test_a_search_that_annealing_solves_says_so(corpus):
    chain = qasmgen.load(corpus / "cnf" / "uf50-01.cnf", beta=0.1)
    given = {"gap": 0.01, "schedule": 1, "overlap": 1e-14, "method": "coin"}
    cost = qasmgen.estimate(chain, emit="search", below=0, **given)
    assert (cost.classical.method, cost.classical.solved) == ("annealing", True)
    assert cost.classical.seconds < 0.1
    assert "already solved" in str(cost)


@pytest.mark.slow
@pytest.mark.usefixtures("instant_machine")
def test_a_win_names_its_rivals_and_what_it_assumes():
    options = {"gap": 1e-12, "schedule": 10**7, "method": "coin", "seconds": 0.2}
    cost = qasmgen.estimate(dense(45, 0.1), emit="anneal", **options)
    assert cost.classical.method == "tempering"
    assert cost.classical.seconds < 1
    verdict, assumptions, rivals = cost.lines()[-3:]
    assert verdict.startswith("The quantum machine wins")
    assert "the gap" in assumptions
    assert "Specialised solvers were not tried" in rivals
    again = qasmgen.estimate(dense(45, 0.1), emit="anneal", **options)
    assert again.to_dict() == cost.to_dict()


@pytest.mark.usefixtures("instant_machine")
def test_a_program_that_promises_nothing_wins_nothing():
    with pytest.warns(qasmgen.QasmgenWarning, match="too coarse"):
        cost = qasmgen.estimate(ring(60, 2.0), emit="anneal", gap=0.01, schedule=1, method="coin")
    assert (cost.success, cost.speedup) == (0, None)
    assert "wins" not in str(cost)


def test_the_steps_of_the_chain_do_reach_the_error():
    chain = ring(10, 0.3, accept="metropolis")
    rival = qasmgen.estimate(chain, emit="anneal", method="coin").classical
    assert (rival.method, rival.chain) == ("annealing", "metropolis")
    law, transitions = np.full(1024, 1 / 1024), chain.transition_matrix()
    for _ in range(rival.steps):
        law = transitions @ law
    assert np.abs(law - chain.gibbs_distribution()).sum() / 2 < 0.05


def test_a_mean_is_raced_by_draws_at_the_same_error_and_confidence():
    rival = qasmgen.estimate(ring(40), emit="mean", of="energy", error=2, confidence=0.99).classical
    deviation = math.sqrt(40) / math.cosh(0.5)
    assert rival.method == "draws"
    assert rival.steps == pytest.approx((2.576 * deviation / 2) ** 2, rel=0.15)


def test_ln_z_is_raced_by_the_same_weights():
    cost = qasmgen.estimate(formula(), emit="partition", start="uniform", error=0.01)
    weights = formula().gibbs_distribution()
    draws = (1.96 * weights.std() / weights.mean() / 0.01) ** 2
    listing, sampling = (cost.classical.rivals[name] for name in ("listing", "draws"))
    assert sampling / listing == pytest.approx(draws * 5 / 32, rel=0.2)


@pytest.mark.parametrize(
    ("chain", "options"),
    [
        (ring(3, proposal="quantum"), {"emit": "anneal", "gap": 0.01}),
        (qasmgen.load([[0.5, 0.5], [0.25, 0.75]]), {"emit": "search", "marked": [0]}),
        (qasmgen.loads("bits x[4]\nenergy sum(x)\nrequire x[0] or x[1]"), {"emit": "sample"}),
        (reference.bisection(6, 3), {"emit": "search", "below": -2, "start": "direct"}),
    ],
)
def test_every_kind_of_model_has_a_rival(chain, options):
    rival = qasmgen.estimate(chain, **options).classical
    assert rival.seconds == min(rival.rivals.values()) <= rival.rivals["listing"]
    assert rival.solved == (options["emit"] == "search")


@pytest.mark.slow
def test_ln_z_by_the_walk_is_priced_beside_the_same_chain():
    cost = qasmgen.estimate(ring(15, 0.3, accept="metropolis"), emit="partition", start="uniform")
    assert cost.steps > 0
    draws = (1.96 * 0.3 * math.sqrt(15) / 0.05) ** 2
    a_step = cost.classical.rivals["listing"] / 2**15
    steps = cost.classical.rivals["annealing"] / a_step
    assert steps == pytest.approx(draws / cost.classical.gap, rel=0.3)
