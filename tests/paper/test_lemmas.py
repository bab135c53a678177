"""The paper's decompositions and lemmas, built with the public algebra and run from their text."""

from dataclasses import dataclass

import numpy as np
import pytest

import qasmgen
from qasmgen import encode
from qasmgen.construct.blocks.construction import Construction
from qasmgen.construct.blocks.dense import Dense
from qasmgen.construct.blocks.hadamard import Hadamard, copy_state
from qasmgen.construct.blocks.products import Product, Tensor
from qasmgen.construct.blocks.reflections import Hermitian, Reversed, WalkBlock
from qasmgen.construct.blocks.sums import WeightedSum
from tests.analysis.reference import ring
from tests.blocks.emitted import Emitted, is_close
from tests.paper.models import acceptance, discriminant, permutations, proposal, transitions

ENERGIES = np.array([2, 0, 1, 1])
LEVELS = 3
RULES = ["metropolis", "glauber"]


def chain_with(accept):
    return qasmgen.load(ENERGIES, beta=0.8, accept=accept)


def weighted(chain, term):
    """Σ w_k · term(Π_k)."""
    pairs = zip(chain.proposal.weights, permutations(chain), strict=True)
    return sum(weight * term(encode(move)) for weight, move in pairs)


def compressed(chain, levels):
    """The compressed G ⊙ A and J − A."""
    energies = np.arange(levels)
    accepted = acceptance(chain, energies)
    return np.exp(chain.beta * (energies[:, None] - energies) / 2) * accepted, 1 - accepted


@pytest.mark.parametrize("accept", RULES)
def test_the_decomposition_of_p(accept):
    chain = chain_with(accept)
    accepted = acceptance(chain, ENERGIES)
    rejected = weighted(chain, lambda move: move.adjoint() @ encode(1 - accepted).hadamard(move))
    block = encode(accepted).hadamard(encode(proposal(chain))) + rejected
    assert is_close(Emitted(block).matrix(), transitions(chain))
    diagonal = Emitted(rejected).matrix()
    assert is_close(diagonal, np.diag(diagonal.diagonal()))


@pytest.mark.parametrize("accept", RULES)
def test_the_decomposition_of_q_gives_a_reflection_at_scale_2b(accept):
    chain = chain_with(accept)
    kept, rejected = (encode(matrix, scale=LEVELS) for matrix in compressed(chain, LEVELS))
    moving = weighted(chain, lambda move: move).compressed_hadamard(kept, ENERGIES)
    staying = weighted(
        chain, lambda move: move.adjoint() @ move.compressed_hadamard(rejected, ENERGIES)
    )
    emitted = Emitted((moving + staying).hermitian())
    assert is_close(emitted.columns()[:4], discriminant(chain) / (2 * LEVELS))
    assert emitted.squares_to_identity()


def test_the_proposal_has_scale_1():
    chain = ring(4)
    emitted = Emitted(weighted(chain, lambda move: move))
    assert emitted.anc <= 2 * 2 - 1
    assert is_close(emitted.columns()[:16], proposal(chain))


@pytest.mark.parametrize("accept", RULES)
@pytest.mark.parametrize("levels", [2, 5, 8])
def test_a_compressed_matrix_takes_one_ancilla_at_scale_b(accept, levels):
    for matrix in compressed(chain_with(accept), levels):
        emitted = Emitted(encode(matrix, scale=levels))
        assert emitted.anc == 1
        assert is_close(emitted.columns()[:levels, :levels], matrix / levels)


def random_matrices(*sizes):
    rng = np.random.default_rng(5)
    return [rng.normal(size=(size, size, 2)) @ [1, 1j] for size in sizes]


def test_the_hadamard_product_takes_log_n_more_ancillas():
    left, first, second = random_matrices(4, 4, 4)
    a, b = encode(left), encode(first) @ encode(second)
    emitted = Emitted(a.hadamard(b))
    assert emitted.anc == 2 + 1 + 2
    assert is_close(emitted.columns()[:4], left * (first @ second) / (a.scale * b.scale))


def test_the_compressed_hadamard_product_takes_log_b_more_ancillas():
    small, large = random_matrices(2, 8)
    energies = [0, 1, 1, 0, 1, 0, 0, 0]
    a, b = encode(large), encode(small)
    emitted = Emitted(a.compressed_hadamard(b, energies))
    assert emitted.anc == 1 + 1 + 1
    expected = large * small[np.ix_(energies, energies)]
    assert is_close(emitted.columns()[:8], expected / (a.scale * b.scale))


def test_the_reflection_form_takes_one_more_ancilla_and_keeps_the_scale():
    (matrix,) = random_matrices(4)
    emitted = Emitted(encode(matrix).hermitian())
    assert emitted.anc == 2
    hermitian = (matrix + matrix.conj().T) / 2
    assert is_close(emitted.columns()[:4], hermitian / np.linalg.norm(matrix, 2))
    assert emitted.squares_to_identity()


@dataclass(frozen=True, eq=False)
class Inexact(Construction):
    """Encodes the number `found` at scale 4, in place of `wanted`."""

    found: float
    wanted: float

    def __post_init__(self):
        error = abs(self.found - self.wanted)
        self._derive(qubits=0, ancillas=1, scale=4, error=error, is_reflection=True)

    def circuit(self, sys, anc, scratch):
        return Dense(np.array([[self.found]]), 4).circuit(sys, anc, scratch)


def test_errors_follow_from_those_of_the_parts():
    a, b = Inexact(4, 4.1), Inexact(4, 4.3)
    assert WeightedSum((2, 0.5), (a, b)).error == pytest.approx(2 * 0.1 + 0.5 * 0.3)
    for product in (Product((a, b)), Tensor((a, b)), Hadamard(a, b, copy_state)):
        assert product.error == pytest.approx(4.1 * 4.3 - 4 * 4)
    assert Reversed(a).error == Hermitian(a).error == pytest.approx(0.1)
    assert WalkBlock(Inexact(4, 3.99), 5).error >= 1 - np.cos(5 * np.arccos(3.99 / 4))
