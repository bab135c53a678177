"""From a file to text and back, against Q worked out here from the clauses or edges alone."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import qasmgen
from qasmgen.output.qasm.expansion import flat_table
from qasmgen.output.qasm.reader import read_qasm
from tests.dense import apply_table


def discriminant(energies, beta, accept):
    size, width = len(energies), len(energies).bit_length() - 1
    transitions = np.zeros((size, size))
    for x in range(size):
        for y in (x ^ 1 << bit for bit in range(width)):
            ratio = np.exp(-beta * (energies[y] - energies[x]))
            chance = min(1, ratio) if accept == "metropolis" else ratio / (1 + ratio)
            transitions[y, x] += chance / width
            transitions[x, x] += (1 - chance) / width
    return np.sqrt(transitions * transitions.T)


def block_of(program):
    size = 1 << program.qubits["sys"]
    columns = np.eye(1 << sum(program.qubits.values()), size)
    return apply_table(flat_table(read_qasm(program.qasm)), columns)[:size]


def cnf_chain(folder, width, clauses, **settings):
    lines = [f"p cnf {width} {len(clauses)}", *(" ".join(map(str, [*c, 0])) for c in clauses)]
    (folder / "model.cnf").write_text("\n".join(lines) + "\n")
    return qasmgen.load(folder / "model.cnf", **settings)


@st.composite
def formulas(draw):
    width = draw(st.integers(1, 3))
    literals = st.sampled_from([v for v in range(-width, width + 1) if v])
    return width, draw(st.lists(st.lists(literals, min_size=1, max_size=4), max_size=5))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::qasmgen.QasmgenWarning")
@pytest.mark.parametrize("method", ["hadamard", "coin"])
@given(formulas(), st.sampled_from([0, 0.7, 50]), st.sampled_from(["metropolis", "glauber"]))
@example((1, []), 0.7, "metropolis")
@example((3, [[1, -1], [2, 2], [-2]]), 50, "glauber")
def test_sat(tmp_path_factory, method, formula, beta, accept):
    width, clauses = formula
    energies = [
        sum(not any((x >> abs(v) - 1 & 1) == (v > 0) for v in clause) for clause in clauses)
        for x in range(1 << width)
    ]
    chain = cnf_chain(tmp_path_factory.mktemp("sat"), width, clauses, beta=beta, accept=accept)
    program = qasmgen.compile(chain, method=method)
    expected = discriminant(energies, beta, accept)
    np.testing.assert_allclose(program.scale * block_of(program), expected, atol=1e-12)


@pytest.mark.parametrize("method", ["hadamard", "coin"])
@pytest.mark.parametrize("steps", [0, 1, 2, 5])
def test_a_walk_on_a_cut_is_a_chebyshev_polynomial(tmp_path, method, steps):
    edges = [(0, 1, 1), (1, 2, -2), (0, 2, 1)]
    (tmp_path / "g.txt").write_text(
        "3 3\n" + "".join(f"{a + 1} {b + 1} {w}\n" for a, b, w in edges)
    )
    energies = [-sum(w * ((x >> a ^ x >> b) & 1) for a, b, w in edges) for x in range(8)]
    chain = qasmgen.load(tmp_path / "g.txt", beta=0.4)
    program = qasmgen.compile(chain, method=method, emit="walk", steps=steps)
    values, vectors = np.linalg.eigh(discriminant(energies, 0.4, "metropolis") / program.scale)
    polynomial = np.polynomial.Chebyshev.basis(steps)(values)
    np.testing.assert_allclose(block_of(program), vectors * polynomial @ vectors.T, atol=1e-12)


@pytest.mark.parametrize("method", ["hadamard", "coin"])
def test_a_worked_example(tmp_path, method):
    program = qasmgen.compile(cnf_chain(tmp_path, 2, [[1], [1, 2], [-1, -2]]), method=method)
    first_columns = [[0, 0.183940, 0.303265, 0], [0.183940, 0.748393, 0, 0.303265]]
    np.testing.assert_allclose(program.scale * block_of(program)[:2], first_columns, atol=1e-6)
