"""Annealing and search keep their promises."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qasmgen
from qasmgen.base.errors import QasmgenError, QasmgenWarning
from qasmgen.inputs.language.reader import read_chain
from tests.programs.models import EXAMPLES, SMALL, Model, distance, ring, sampled

models = st.builds(
    Model.random,
    st.integers(0, 1000),
    st.integers(1, 4),
    st.sampled_from([0.0, 0.4, 1.0, 2.0]),
    st.sampled_from(["metropolis", "glauber"]),
)


@settings(max_examples=12)
@given(models, st.sampled_from([0.2, 0.05, 1e-3]))
def test_annealing_samples_the_gibbs_distribution(model, error):
    program = model.compile(emit="anneal", error=error)
    result = sampled(program)
    assert result.success >= program.manifest["algorithm"]["success"] >= 0.5
    assert distance(result.chances, model.gibbs()) <= error
    assert program.manifest["algorithm"]["assumed"] == []


@pytest.mark.slow
@settings(max_examples=10)
@given(models, st.integers(0, 2))
def test_a_search_finds_only_states_that_are_low_enough(model, excess):
    below = model.energies().min() + excess
    program = model.compile(emit="search", below=below)
    result, are_sought = sampled(program), model.energies() <= below
    assert result.success >= program.manifest["algorithm"]["success"] >= 1 / 3
    assert not result.chances[~are_sought].any()
    wanted = model.gibbs() * are_sought
    assert distance(result.chances, wanted / wanted.sum()) <= 0.05


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"method": "szegedy", "basis": "cx"},
        {"method": "spectral", "target": "qasm2"},
        {"method": "coin", "layout": "flat", "target": "braket"},
        {"method": "coin", "optimize": "gates", "schedule": (0.3, 0.6), "gap": 0.2},
    ],
)
def test_every_method_of_scale_one_anneals(options):
    result = sampled(SMALL.compile(emit="anneal", **options))
    assert result.success >= 0.5
    assert distance(result.chances, SMALL.gibbs()) <= 0.05


def test_real_weights_are_compared_unrounded():
    model = Model.random(3, 3, 0.5, weights=(-0.123457, 0.987653, 0.5))
    energies = model.energies().round(9)
    for below in np.unique(energies)[1] - np.array([0, 1e-7]):
        chances = sampled(model.compile(emit="search", below=below)).chances
        assert (chances > 0).tolist() == (energies <= below).tolist()


def test_a_lower_bound_on_the_overlap_is_enough():
    program = SMALL.compile(emit="search", below=-2, overlap=0.03)
    assert len(program.manifest["algorithm"]["rounds"]) >= 2
    assert sampled(program).success >= 1 / 3


def test_spare_codes_are_never_sampled():
    program = qasmgen.compile(qasmgen.load(EXAMPLES / "cycle.chain"), emit="anneal")
    weights = np.exp([1, 0, 0, 0, 0, 0, 0])
    chances = sampled(program).chances
    assert chances[7] == 0
    assert distance(chances[:7], weights / weights.sum()) <= 0.05
    assert qasmgen.verify(program).ok


@pytest.mark.slow
def test_eight_spins_anneal():
    model = Model.random(8, 8, 1.0)
    result = sampled(model.compile(emit="anneal"))
    assert result.success >= 0.5
    assert distance(result.chances, model.gibbs()) <= 0.05


@pytest.mark.slow
def test_a_large_program_stays_short_and_records_what_was_assumed(corpus):
    chain = qasmgen.load(corpus / "cnf" / "uf250-01.cnf", beta=0.7)
    program = qasmgen.compile(chain, emit="anneal", gap=1e-3, schedule=(0.05, 0.3))
    assert program.manifest["algorithm"]["assumed"] == ["gap", "schedule"]
    assert sum(program.gates.values()) > 50 * program.qasm.count("\n")


SWAPS = "bits x[3]\nenergy x[0]\nmove swap(x[i], x[(i + 1) % 3]) for i in range(3)"


@pytest.mark.parametrize(
    ("make", "options", "message"),
    [
        (SMALL.chain, {"emit": "phase"}, "needs --bits"),
        (SMALL.chain, {"emit": "phase", "bits": 33}, "from 1 to 32"),
        (SMALL.chain, {"emit": "phase", "bits": 2, "method": "hadamard"}, "scale"),
        (SMALL.chain, {"emit": "anneal", "method": "hadamard-svd"}, "scale"),
        (SMALL.chain, {"emit": "search"}, "needs --below"),
        (SMALL.chain, {"emit": "search", "below": -2.5}, "--below -2 or more"),
        (SMALL.chain, {"emit": "anneal", "schedule": (0.5, 0.2)}, "do not ascend"),
        (SMALL.chain, {"emit": "anneal", "schedule": (0.5, 2)}, "goes up to 2"),
        (SMALL.chain, {"emit": "anneal", "schedule": 10**9}, "at most 1,000"),
        (SMALL.chain, {"emit": "reflect", "gap": 1e-300}, "gap is so small"),
        (SMALL.chain, {"emit": "reflect", "error": 1e-300}, "raise --error"),
        (SMALL.chain, {"emit": "anneal", "error": 5e-324}, "raise --error"),
        (ring(30).chain, {"emit": "reflect"}, "give --gap"),
        (ring(30).chain, {"emit": "anneal", "gap": 0.01}, "give --schedule"),
        (ring(30).chain, {"emit": "search", "below": 0}, "--gap.*--schedule.*--overlap"),
        (
            ring(30).chain,
            {"emit": "search", "below": 0, "gap": 0.1, "schedule": 2, "overlap": 1e-12},
            "rounds of search",
        ),
        (lambda: read_chain(SWAPS, name="s"), {"emit": "anneal"}, "in 4 pieces"),
        (lambda: read_chain(SWAPS, name="s"), {"emit": "reflect", "gap": 0.1}, "no gap"),
        (lambda: qasmgen.load(np.full((2, 2), 0.5)), {"emit": "anneal"}, "has none"),
    ],
)
def test_refusals_say_why(make, options, message):
    with pytest.raises(QasmgenError, match=message):
        qasmgen.compile(make(), **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (SMALL, {"emit": "reflect", "gap": 0.9}, "the gap at beta 0.9 is 0.28"),
        (SMALL, {"emit": "search", "below": -2, "overlap": 0.9}, "have probability 0.509"),
        (Model.random(0, 4, 3.0), {"emit": "anneal", "schedule": 1}, "too coarse"),
        (ring(200), {"emit": "anneal", "schedule": 1, "gap": 0.2}, "first stage alone"),
    ],
)
def test_an_assumption_that_is_known_to_be_wrong_gets_a_warning(model, options, message):
    with pytest.warns(QasmgenWarning, match=message):
        model.compile(**options)
