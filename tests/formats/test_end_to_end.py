"""Every command on the shipped network and knapsack, in the user's own names."""

import itertools
import json
import math
from pathlib import Path

import numpy as np
import pytest

import qasmgen
from qasmgen.cli.main import main

pytestmark = pytest.mark.slow
EXAMPLES = Path(__file__).parents[2] / "examples"


def clinic():
    """The joint probability of each state with a cough and a mild fever, from the file's tables."""
    seasons = {"winter": (0.4, 0.15, 0.04), "spring": (0.3, 0.05, 0.3), "summer": (0.3, 0.01, 0.12)}
    for season, flu, allergy in itertools.product(seasons, ("yes", "no"), ("yes", "no")):
        prior, of_flu, of_allergy = seasons[season]
        congested = "yes" if "yes" in (flu, allergy) else "no"
        weight = prior * (of_flu * 0.35 if flu == "yes" else (1 - of_flu) * 0.09)
        weight *= of_allergy if allergy == "yes" else 1 - of_allergy
        yield (season, flu, allergy, congested), weight * (0.7 if congested == "yes" else 0.05)


def knapsack():
    for tent, stove, rope, water, book in itertools.product((0, 1), repeat=5):
        if 5 * tent + 3 * stove + 2 * rope + 4 * water + book <= 10 and stove <= water:
            worth = 4 * tent + 3 * stove + 2 * rope + 5 * water + book
            yield (tent, stove, rope, water, book), math.exp(worth)


# The input, the weight of each allowed state, and an energy below which a few states lie.
MODELS = {
    "clinic": (["clinic.bif", "--given", "cough=yes,fever=mild"], dict(clinic()), 5.7),
    "knapsack": (["knapsack.lp"], dict(knapsack()), -10),
}


@pytest.fixture(params=MODELS)
def model(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (name, *options), weights, low = MODELS[request.param]
    return [str(EXAMPLES / name), *options], weights, low


@pytest.fixture
def answer(capsys):
    def ask(*words):
        assert main([*map(str, words), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return ask


def test_analyze(model, answer):
    source, weights, _ = model
    facts, total = answer("analyze", *source, "--marginals"), sum(weights.values())
    assert facts["states"] == len(weights)
    assert facts["log_partition"] == pytest.approx(math.log(total))
    for place, law in enumerate(facts["marginals"].values()):
        for value, chance in law.items():
            share = sum(weight for state, weight in weights.items() if str(state[place]) == value)
            assert chance == pytest.approx(share / total)


@pytest.mark.parametrize(
    "program", ["sample", "sample --start uniform", "search", "search --start direct"]
)
def test_no_shot_that_counts_is_forbidden(model, answer, program):
    source, weights, low = model
    options = ["--emit", *program.split()]
    if program.startswith("search"):
        options += ["--below", low]
        weights = {state: w for state, w in weights.items() if -math.log(w) <= low + 1e-9}
    answer("compile", *source, *options, "-o", "p.qasm")
    answer("verify", "p.qasm")
    space = qasmgen.load(source[0], given=source[2] if source[1:] else None).space
    total = sum(weights.values())
    by_state = {
        tuple(space.assignment(np.array(list(bits)) == "1").values()): chance
        for bits, chance in answer("run", "p.qasm")["distribution"].items()
    }
    assert set(by_state) <= set(weights)
    assert sum(abs(by_state.get(x, 0) - w / total) for x, w in weights.items()) / 2 <= 0.05


def test_state_and_estimate(model, answer):
    source, _, _ = model
    made = answer("compile", *source, "--emit", "state", "-o", "p.qasm")
    assert answer("verify", "p.qasm")["proved"]
    assert made["variables"][0] in ("season", "tent")
    for emit in ("state", "sample"):
        bill = answer("estimate", *source, "--emit", emit)
        assert (bill["qubits"], bill["steps"]) == (sum(made["qubits"].values()), 0)
