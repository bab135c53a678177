from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.sparse import csc_array

from qasmgen.base.errors import QasmgenError
from qasmgen.model import matrices
from qasmgen.model.acceptance import Glauber
from qasmgen.model.chain import MatrixChain, TrotterProposal
from tests.analysis import reference
from tests.manifest import models


@pytest.mark.parametrize(
    "chain",
    [
        models.clauses(),
        models.every_move(),
        reference.glass(5, 1, beta=0.0),
        reference.glass(5, 2, beta=50.0),
        reference.glass(4, 3, acceptance=Glauber(), lazy=True),
    ],
)
def test_the_discriminant_and_its_fixed_point_match_the_definition(chain):
    found = matrices.discriminant(chain).toarray()
    assert np.allclose(found, reference.discriminant(chain), rtol=0, atol=1e-14)
    _, is_state, energies = reference.listed(chain)
    weights = np.exp(-chain.beta * (energies - energies.min()))[is_state]
    assert np.allclose(
        matrices.stationary_amplitudes(chain) ** 2, weights / weights.sum(), rtol=1e-10, atol=0
    )


def test_a_trotter_proposal_is_the_symmetric_product():
    chain = reference.ring(3, fields=[0.5, 0, -1], proposal=TrotterProposal(0.8, 1.5, 3))
    field = np.array([[(x ^ y).bit_count() == 1 for x in range(8)] for y in range(8)])
    mixer = expm(-0.25j * 0.8 * field)
    step = mixer @ np.diag(np.exp(-0.5j * reference.listed(chain)[2])) @ mixer
    assert np.allclose(matrices.proposal_unitary(chain), step @ step @ step)
    expected = reference.discriminant(chain, np.abs(step @ step @ step) ** 2)
    assert np.allclose(matrices.discriminant(chain).toarray(), expected)


def test_an_explicit_matrix_is_padded_with_zeros():
    chain = models.matrix()
    assert np.allclose(matrices.stationary_amplitudes(chain) ** 2, np.array([3, 7, 8]) / 18)
    matrix = chain.transitions.toarray()
    assert np.allclose(
        matrices.discriminant(chain).toarray(), np.pad(np.sqrt(matrix * matrix.T), (0, 1))
    )


def test_a_long_biased_path_does_not_overflow():
    matrix = 0.9 * np.eye(600, k=-1) + 0.1 * np.eye(600, k=1)
    matrix += np.diag(1 - matrix.sum(axis=0))
    chances = matrices.stationary_amplitudes(MatrixChain(csc_array(matrix), tuple(range(600)))) ** 2
    assert chances[597:600] == pytest.approx(np.array([1 / 81, 1 / 9, 1]) * 8 / 9)


def test_a_large_chain_is_refused_before_anything_is_allocated():
    with pytest.raises(QasmgenError, match=r"more than 2\^20 states"):
        matrices.discriminant(reference.ring(200))
    with pytest.raises(QasmgenError, match="quantum proposal"):
        matrices.proposal_unitary(replace(reference.ring(18), proposal=TrotterProposal()))
