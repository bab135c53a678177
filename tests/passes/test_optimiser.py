"""Qiskit's optimiser finds at most 3% of the CX gates to remove, on seeded random small models."""

import pytest

from tests.methods.models import random_formula, random_glass

optimiser = pytest.importorskip("benchmarks.optimiser")
pytestmark = pytest.mark.slow

MOST_REMOVED = 0.03


@pytest.mark.parametrize("model", [random_formula, random_glass])
@pytest.mark.parametrize(("seed", "name"), list(enumerate(optimiser.METHODS)))
def test_the_programs_of_each_method(seed, name, model):
    method, scan = optimiser.METHODS[name]
    chain = model(seed, 5, scan=scan)
    programs = ["walk"] if method.startswith("hadamard") else ["phase", "anneal, nothing assumed"]
    for program in programs:
        compiled = optimiser.compiled(chain, program, method=method)
        assert optimiser.share_removed(compiled) <= MOST_REMOVED, program


@pytest.mark.parametrize("model", [random_formula, random_glass])
@pytest.mark.parametrize(("seed", "program"), list(enumerate(optimiser.FROM_A_START)))
def test_the_programs_with_a_start(seed, program, model):
    assert optimiser.share_removed(optimiser.compiled(model(seed, 5), program)) <= MOST_REMOVED


def test_a_search():
    program = optimiser.compiled(random_formula(0, 5, scan="systematic"), "search")
    assert optimiser.share_removed(program) <= MOST_REMOVED
