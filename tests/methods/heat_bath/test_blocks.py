"""From the text, against Q worked out one entry at a time from the definition of a scan."""

from dataclasses import replace

import numpy as np
import pytest

import qasmgen
from qasmgen.chains.scan import scanned
from qasmgen.qasm.expansion import flat_table
from qasmgen.qasm.reader import read_qasm
from tests.analysis import reference
from tests.dense import apply_table

MODELS = {
    "ring": reference.ring(4, beta=0.5),
    "glass": reference.glass(4, 1, beta=1.3),
    "frozen": reference.glass(3, 2, beta=1e4),
    "colours": reference.potts(3, 3, [(0, 1), (1, 2)], beta=0.8),
    "hot": reference.ring(3, beta=0.0),
}


def columns_of(program, count):
    columns = np.eye(1 << sum(program.qubits.values()), count)
    return apply_table(flat_table(read_qasm(program.qasm)), columns)


def assert_is_polynomial(chain, degree=1, **options):
    program = qasmgen.compile(chain, **options)
    is_state = reference.listed(chain)[1]
    size = len(is_state)
    block = columns_of(program, size)[:size]
    matrix = (2 * reference.discriminant(chain) - np.eye(size))[np.ix_(is_state, is_state)]
    values, vectors = np.linalg.eigh(matrix)
    expected = vectors * np.polynomial.Chebyshev.basis(degree)(values) @ vectors.T
    np.testing.assert_allclose(block[np.ix_(is_state, is_state)], expected, atol=1e-11)
    np.testing.assert_allclose(block[np.ix_(~is_state, is_state)], 0, atol=1e-11)


@pytest.mark.parametrize("systematic", [False, True])
@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("name", ["ring", "glass", "colours", "hot"])
def test_the_block_is_2q_less_the_identity(name, lazy, systematic):
    assert_is_polynomial(replace(scanned(MODELS[name], systematic=systematic), lazy=lazy))


@pytest.mark.parametrize("steps", [0, 1, 2, 3])
@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("name", ["ring", "glass"])
def test_a_walk_is_a_chebyshev_polynomial(name, lazy, steps):
    chain = replace(scanned(MODELS[name], systematic=True), lazy=lazy)
    assert_is_polynomial(chain, steps, emit="walk", steps=steps, basis="cx")
