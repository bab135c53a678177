"""What the systematic scan costs at β = 0.7, on public instances and on others of their kind."""

import itertools

import numpy as np
import pytest

import qasmgen
from qasmgen.model.scan import scanned

pytestmark = pytest.mark.slow


def torus(rows, columns, seed):
    chance, sites = np.random.default_rng(seed), np.arange(rows * columns).reshape(rows, columns)
    edges = [zip(sites.flat, np.roll(sites, 1, axis).flat, strict=True) for axis in (0, 1)]
    couplings = {(int(a), int(b)): int(chance.choice([-1, 1])) for a, b in itertools.chain(*edges)}
    return scanned(qasmgen.ising({}, couplings, beta=0.7), systematic=True)


def cx_of_a_further_step(chain, **options):
    fewer, more = (
        qasmgen.compile(chain, emit="walk", steps=steps, basis="cx", **options) for steps in (2, 3)
    )
    return more.gates["cx"] - fewer.gates["cx"]


def public(corpus, name):
    return qasmgen.load(corpus / name, beta=0.7, scan="systematic")


@pytest.mark.parametrize(
    ("name", "extra"), [("cnf/uf20-01.cnf", 11), ("cnf/uf250-01.cnf", 11), ("maxcut/g05_60.0", 11)]
)
def test_the_fewest_qubits(corpus, name, extra):
    chain = public(corpus, name)
    program = qasmgen.compile(chain, max_qubits=chain.space.width + extra)
    assert sum(program.qubits.values()) <= chain.space.width + extra


@pytest.mark.parametrize(
    ("name", "most"), [("cnf/uf20-01.cnf", 9_211), ("cnf/uf250-01.cnf", 112_000)]
)
def test_the_cx_of_a_step(corpus, name, most):
    assert cx_of_a_further_step(public(corpus, name), optimize="gates") <= most


def test_a_torus_of_800_spins_takes_two_extra_qubits():
    assert cx_of_a_further_step(torus(8, 100, 0), max_qubits=802) <= 28_800


@pytest.mark.parametrize("extra", [2, 12])
def test_a_zero_test_on_borrowed_qubits_is_proved_in_cx_gates(extra):
    program = qasmgen.compile(torus(8, 30, 0), basis="cx", max_qubits=240 + extra)
    assert qasmgen.verify(program).proved


def test_the_variables_of_a_class_turn_together():
    assert qasmgen.compile(torus(8, 100, 1), emit="walk", optimize="gates").depth <= 200


def test_counting_takes_few_rotations_for_the_whole_step():
    options = {"emit": "walk", "optimize": "gates", "uncompute": "measure"}
    program = qasmgen.compile(torus(8, 12, 2), **options)
    assert program.gates["rz"] <= 140 and program.gates["ccx"] <= 15 * 96
    assert qasmgen.verify(program).proved


def test_the_t_gates_of_a_step_on_800_spins():
    pytest.importorskip("pygridsynth")
    options = {"emit": "walk", "optimize": "gates", "uncompute": "measure", "precision": 1e-6}
    gates = qasmgen.compile(torus(8, 100, 2), basis="clifford+t", **options).gates
    assert gates["t"] + gates["tdg"] <= 64_000


def test_more_qubits_make_a_dense_model_cheaper():
    couplings = dict.fromkeys(itertools.combinations(range(24), 2), 1)
    chain = scanned(qasmgen.ising({}, couplings, beta=0.1), systematic=True)
    counts = [qasmgen.compile(chain, max_qubits=24 + extra).gates["ccx"] for extra in (11, 24, 60)]
    assert counts[0] > 2 * counts[1] > 3 * counts[2]


def test_real_weights_are_rounded_and_each_hint_helps():
    chance = np.random.default_rng(0)
    star = qasmgen.ising({}, {(0, k): chance.normal() for k in range(1, 18)}, beta=0.7)
    with pytest.raises(qasmgen.QasmgenError, match="--precision 1e-13"):
        qasmgen.compile(star, method="heat-bath", precision=1e-15)
    assert 0 < qasmgen.compile(star, method="heat-bath", precision=1e-13).error <= 1e-13
    program = qasmgen.compile(star, method="heat-bath", precision=1e-4)
    report = qasmgen.verify(program)
    assert report.ok and 0 < report["turns"].deviation < program.error


def test_a_variable_of_very_many_values_is_refused():
    text = "ints c[3] mod 130\nenergy (c[0] == c[1]) + (c[1] == c[2])\n"
    with pytest.raises(qasmgen.QasmgenError, match=r"at most 128 values(.|\n)*--method coin"):
        qasmgen.compile(qasmgen.loads(text), method="heat-bath")
    assert qasmgen.compile(qasmgen.loads(text), method="coin").qasm
