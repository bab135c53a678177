"""Programs on constrained spaces, and search on a transition matrix."""

import itertools
import math

import numpy as np
import pytest

import qasmgen
from qasmgen.construct.passes.pipeline import lower
from qasmgen.construct.programs.uniform import least_work, uniform_state
from qasmgen.ir import gates
from qasmgen.ir.counts import gate_counts
from qasmgen.ir.nodes import Circuit
from qasmgen.ir.scratch import Scratch
from qasmgen.model.constraints import FixedOnes, Permutation
from qasmgen.model.space import Space
from tests.dense import apply_table
from tests.flatten import flat_tables
from tests.programs.models import EXAMPLES, distance, labelled_matrix

pytestmark = pytest.mark.slow


def ones(size, count):
    return Space(tuple(range(size)), (2,) * size, (FixedOnes(range(size), count),))


def orders(size):
    return Space(tuple(range(size)), (size,) * size, (Permutation(range(size)),))


def prepared(space, limit=None):
    scratch = Scratch(space.width, limit)
    body = uniform_state(space, np.arange(space.width), scratch)
    return lower(Circuit({"sys": space.width}, body, scratch.next, limit))


def check_uniform(circuit, codes):
    state = apply_table(
        gates.join(*flat_tables(circuit.body)), np.eye(1 << circuit.width, 1)
    ).ravel()
    wanted = np.zeros(len(state))
    wanted[codes] = len(codes) ** -0.5
    assert np.abs(state - wanted).max() < 1e-12


@pytest.mark.parametrize(("size", "count"), [(1, 0), (3, 3), (2, 1), (5, 2), (7, 5), (9, 4)])
def test_the_strings_of_fixed_weight_get_equal_amplitudes(size, count):
    circuit = prepared(ones(size, count), 0)
    check_uniform(circuit, [code for code in range(1 << size) if code.bit_count() == count])
    assert circuit.width <= size + least_work(ones(size, count))


@pytest.mark.parametrize("size", [2, 3, 4, 5])
def test_the_permutations_get_equal_amplitudes(size):
    bits = (size - 1).bit_length()
    images = itertools.permutations(range(size))
    check_uniform(
        prepared(orders(size), 0), [sum(v << bits * i for i, v in enumerate(p)) for p in images]
    )


def test_the_circuits_have_polynomial_size():
    assert gate_counts(prepared(ones(100, 50)).body).total() < 4 * 100 * 50
    assert gate_counts(prepared(orders(20)).body).total() < 10 * 20**2 * math.log2(20)


def test_constraints_and_free_variables_anneal_together():
    text = "ints k mod 3\nbits x[3] ones 1\npermutation p[2]\nenergy k * x[0] - p[0] * x[1]"
    program = qasmgen.compile(qasmgen.loads(text), emit="anneal")
    weights = {
        f"{k & 1}{k >> 1}{x}{p}": math.exp(int(p[0]) * int(x[1]) - k * int(x[0]))
        for k, x, p in itertools.product(range(3), ("100", "010", "001"), ("01", "10"))
    }
    found = qasmgen.run(program).distribution
    wanted = np.array([weights[state] for state in found]) / sum(weights.values())
    assert len(found) == len(weights)
    assert distance(np.array(list(found.values())), wanted) <= 0.05
    assert qasmgen.verify(program).ok


@pytest.mark.parametrize("name", ["bisection", "salesman"])
def test_the_examples_find_their_optimum(name):
    chain = qasmgen.load(EXAMPLES / f"{name}.chain", beta=0.1)
    best = qasmgen.analyze(chain).ground_energy
    program = qasmgen.compile(chain, emit="search", below=best)
    samples = qasmgen.run(program)
    assert qasmgen.verify(program, seconds=1).ok
    assert samples.success >= 1 / 3
    assert set(samples.energies.values()) == {best}


@pytest.mark.parametrize("method", ["szegedy", "spectral"])
@pytest.mark.parametrize("marked", ["a", "b,e", "a,b,c,d,e"])
def test_a_search_on_a_matrix_finds_marked_states(tmp_path, method, marked):
    chain, stationary = labelled_matrix(tmp_path)
    program = qasmgen.compile(chain, emit="search", marked=marked, method=method)
    entry = qasmgen.run(program).to_dict()
    found = {entry["labels"][state]: chance for state, chance in entry["distribution"].items()}
    wanted = np.array([stationary[label] for label in found])
    assert sorted(found) == marked.split(",")
    assert entry["success"] >= program.manifest["algorithm"]["success"] >= 1 / 3
    assert distance(np.array(list(found.values())), wanted / wanted.sum()) <= 0.05
    assert qasmgen.verify(program).ok


def test_the_states_of_a_matrix_are_shown_by_label(tmp_path):
    program = qasmgen.compile(labelled_matrix(tmp_path)[0], emit="search", marked="b")
    samples = qasmgen.run(program)
    assert str(samples).splitlines()[1].split()[0] == "b"
    assert samples.plot().axes[0].get_xticklabels()[0].get_text() == "b"
