"""Models that mislead a sampler get a right figure or none, and nothing is built on none."""

import itertools
import math

import numpy as np
import pytest

import qasmgen
from qasmgen.analysis.monte_carlo import estimate_gap, thermodynamics
from qasmgen.analysis.monte_carlo.suspects import suspects
from qasmgen.model.chain import EnergyChain
from qasmgen.model.factors import from_factors
from qasmgen.model.moves import Moves
from qasmgen.model.space import Space
from tests.analysis import reference
from tests.analysis.hard_models import KINDS, Block, case_of, hard_case

pytestmark = pytest.mark.filterwarnings("error")

WELL = "bits x[{0}]\nenergy {1} * sum(x) - {2} * all(x[i] for i in range({0}))"


@pytest.mark.parametrize(
    "blocks",
    [[Block(7, 0.2, pairs=0.07)], [Block(4, 1, well=6), Block(3, 0.2)], [Block(7, triples=0.01)]],
)
def test_the_closed_forms_are_those_of_the_matrix(blocks):
    case = case_of(blocks, 0.9, np.random.default_rng(0))
    facts = qasmgen.analyze(case.chain)
    assert (facts.log_partition, facts.mean_energy, facts.one_sided_gap) == pytest.approx(
        (case.log_partition, case.mean_energy, case.gap)
    )


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_over_the_family_each_figure_is_right_or_withheld(kind):
    """Monte Carlo is called itself, since `analyze` would eliminate many of these models."""
    answered = 0
    for seed in range(4):
        case = hard_case(kind, seed)
        found = thermodynamics(case.chain, seconds=0.05, seed=seed)
        for name in ("log_partition", "mean_energy") * found.settled:
            figure = getattr(found, name)
            assert abs(figure.value - getattr(case, name)) < 4 * figure.error
        if gap := estimate_gap(case.chain, seconds=0.1, seed=seed):
            assert 0.5 < gap.value / case.gap < 2
        answered += found.settled
    assert answered


@pytest.mark.parametrize(
    ("model", "log_partition", "mean"),
    [((30, 0, 30), 30.0001, -29.997), ((30, 0.3, 35), 26.0001, -25.9972), ((24, 1, 45), 21, -21)],
)
@pytest.mark.slow
def test_a_narrow_well_is_summed_exactly_and_never_sampled_wrongly(model, log_partition, mean):
    chain = qasmgen.loads(WELL.format(*model))
    facts = qasmgen.analyze(chain, seconds=0.01)
    for found in (facts.log_partition, facts.estimates.log_partition.value):
        assert found == pytest.approx(log_partition, abs=1e-4)
    for found in (facts.mean_energy, facts.estimates.mean_energy.value):
        assert found == pytest.approx(mean, abs=1e-3)
    assert "deep well" in thermodynamics(chain, seconds=0.01).doubt


def planted_parities(size):
    """Three-spin couplings that one hidden state satisfies."""
    rng = np.random.default_rng(0)
    triples = [rng.choice(size, 3, replace=False) for _ in range(4 * size)]
    signs = rng.choice([-1, 1], size)
    terms = (f"{-signs[t].prod()} * s[{t[0]}] * s[{t[1]}] * s[{t[2]}]" for t in triples)
    return qasmgen.loads(f"spins s[{size}]\nenergy {' + '.join(terms)}")


def table_with_a_well():
    table = 8.0 * np.indices((2,) * 10).sum(axis=0)
    table[(1, 0) + (1,) * 8] = -9
    space, energy = from_factors(Space.of_bits(range(30)), [(range(10), table)])
    return EnergyChain(space, energy, Moves.single_flips(30))


HIDDEN_WELLS = {
    "as deep as the ground": lambda: qasmgen.loads(WELL.format(30, 5, 150)),
    "among fixed ones": lambda: qasmgen.loads(
        "bits x[60] ones 30\nenergy -25 * all(x[2 * i] for i in range(24))"
    ),
    "among colours": lambda: qasmgen.loads(
        "ints c[24] mod 3\nenergy -30 * all(c[i] == i % 3 for i in range(24))"
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", HIDDEN_WELLS)
def test_a_well_is_found_however_it_is_written(name):
    found = thermodynamics(HIDDEN_WELLS[name](), seconds=0.03)
    assert found.doubt
    assert found.log_partition is found.mean_energy is None


@pytest.mark.parametrize(
    ("chain", "ground"), [(planted_parities(100), -400), (table_with_a_well(), -9)]
)
def test_the_suspects_hold_a_ground_state_that_no_one_term_names(chain, ground):
    typical = chain.space.random_states(1, np.random.default_rng(1))[0]
    states = np.array([each.state for each in suspects(chain.space, chain.energy, typical, 4)])
    assert chain.energy.value(chain.energy.levels(states).min()) == ground


def test_every_suspect_is_a_state():
    chain = qasmgen.loads(
        "permutation p[6]\nints c[3] mod 5\nenergy -9 * all(p[i] == i + 1 for i in range(3))"
    )
    typical = chain.space.random_states(1, np.random.default_rng(0))[0]
    states = np.array([each.state for each in suspects(chain.space, chain.energy, typical, 4)])
    assert chain.space.are_states(states).all()
    assert [1, 2, 3] in chain.space.numbers(states)[:, :3].tolist()


@pytest.mark.slow
def test_the_escape_from_a_false_well_is_not_missed():
    couplings = dict.fromkeys(itertools.combinations(range(32), 2), -1 / 32)
    chain = reference.ising(32, couplings, [0.15] * 32, beta=2.0)
    gap = estimate_gap(chain, seconds=0.1)
    assert gap is None or gap.value < 2 * 0.000253


@pytest.mark.slow
def test_the_slowest_mode_may_live_on_states_that_are_never_visited():
    chain = reference.ising(40, {}, [30] + [0.1] * 39)
    assert estimate_gap(chain, seconds=0.1).value == pytest.approx(0.025)
    case = case_of([Block(2, 8, pairs=2.4), Block(30, 0.2)], 1.0, np.random.default_rng(0))
    assert 4 < 1 / (32 * case.gap) < 8
    assert abs(math.log(estimate_gap(case.chain, seconds=0.4).value / case.gap)) < math.log(1.5)


@pytest.mark.parametrize(
    ("options", "way_out"),
    [
        ({"emit": "anneal", "gap": "estimate", "schedule": 9}, "--gap G"),
        ({"emit": "anneal", "gap": 0.01, "schedule": "estimate"}, "--schedule N"),
        ({"emit": "search", "below": 0, "gap": 0.01, "schedule": 9, "overlap": "estimate"}, "--ov"),
    ],
)
@pytest.mark.slow
def test_nothing_is_built_on_a_figure_that_was_withheld(options, way_out):
    pairs = "sum(x[i] * x[j] for i in range(30) for j in range(i))"
    chain = qasmgen.loads(f"{WELL.format(30, 0.3, 45)} + 0.01 * {pairs}", accept="metropolis")
    for command in (qasmgen.compile, qasmgen.estimate):
        with pytest.raises(qasmgen.QasmgenError, match="no value to give") as refusal:
            command(chain, seconds=0.06, method="coin", **options)
        assert way_out in refusal.value.hint
