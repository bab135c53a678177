"""The Python interface."""

import re
from pathlib import Path

import numpy as np
import pytest

import qasmgen

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def chain():
    return qasmgen.load(EXAMPLES / "small.cnf", beta=0.7)


def test_a_program_writes_and_verifies(chain, tmp_path):
    program = qasmgen.compile(chain, method="coin", emit="walk")
    program.write(tmp_path / "walk.qasm")
    assert (tmp_path / "walk.qasm").read_text() == program.qasm
    assert (program.scale, program.error) == (1, 0)
    assert program.manifest["qubits"] == program.qubits
    assert program.depth == program.to_qiskit().depth()
    assert qasmgen.verify(program).ok
    assert qasmgen.verify(tmp_path / "walk.qasm").ok


@pytest.mark.parametrize(
    ("source", "settings", "options", "method"),
    [
        ("small.cnf", {}, {}, "hadamard"),
        ("small.cnf", {}, {"emit": "phase", "bits": 1}, "coin"),
        ("small.cnf", {"proposal": "quantum"}, {}, "szegedy"),
        (np.array([0, 1, 10**6, 5]), {}, {}, "coin"),
        (np.array([[0.5, 0.25], [0.5, 0.75]]), {}, {}, "szegedy"),
    ],
)
def test_what_auto_means(source, settings, options, method):
    chain = qasmgen.load(EXAMPLES / source if isinstance(source, str) else source, **settings)
    assert qasmgen.compile(chain, **options).manifest["method"] == method


@pytest.mark.slow
@pytest.mark.parametrize("emit", ["block", "walk"])
@pytest.mark.parametrize("method", ["hadamard", "coin", "szegedy", "hadamard-svd"])
@pytest.mark.parametrize("name", ["small.cnf", "graph.txt", "potts.chain"])
def test_the_least_width_is_stated_and_reached(name, method, emit):
    chain = qasmgen.load(EXAMPLES / name)
    with pytest.raises(qasmgen.QasmgenError, match="needs at least") as refusal:
        qasmgen.compile(chain, method=method, emit=emit, max_qubits=1)
    least = int(re.search(r"max_qubits=(\d+)", refusal.value.hint)[1])
    with pytest.raises(qasmgen.QasmgenError, match=f"needs at least {least} "):
        qasmgen.compile(chain, method=method, emit=emit, max_qubits=least - 1)
    for most in (least, least + 2):
        program = qasmgen.compile(chain, method=method, emit=emit, max_qubits=most)
        assert sum(program.qubits.values()) <= most
    assert qasmgen.verify(program, seconds=0.5).ok


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda chain: qasmgen.compile("small.cnf"), "qasmgen.load"),
        (lambda chain: qasmgen.compile(chain, beta=1), "qasmgen.load"),
        (lambda chain: qasmgen.compile(chain, metod="coin"), "use method"),
        (lambda chain: qasmgen.compile(chain, precision="fine"), "^precision is"),
        (lambda chain: qasmgen.compile(chain).write(None), "give a path"),
        (lambda chain: qasmgen.compile(chain).write(EXAMPLES / "small.cnf"), "an input"),
        (lambda chain: qasmgen.verify(chain), "give a path"),
        (lambda chain: qasmgen.compile(qasmgen.encode(np.eye(2)), method="coin"), "for a chain"),
        (lambda chain: qasmgen.compile(qasmgen.load(np.eye(2)[::-1]), method="coin"), "szegedy"),
    ],
)
@pytest.mark.filterwarnings("ignore::qasmgen.QasmgenWarning")
def test_every_refusal_is_a_qasmgen_error(chain, call, words):
    with pytest.raises(qasmgen.QasmgenError, match=words):
        call(chain)


def test_a_billion_steps_are_counted_and_not_expanded(chain):
    one, many = (qasmgen.compile(chain, emit="walk", steps=steps) for steps in (1, 10**9))
    assert many.gates == {name: count * 10**9 for name, count in one.gates.items()}
    assert len(many.qasm) < 3 * len(one.qasm)
