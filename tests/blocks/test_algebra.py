import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.sparse import csr_array, eye_array
from scipy.stats import unitary_group

import qasmgen
from qasmgen import QasmgenError, encode
from tests.blocks.emitted import Emitted, is_close


def real(size, seed):
    return np.random.default_rng(seed).normal(size=(size, size))


def complex_(size, seed):
    return real(size, seed) + 1j * real(size, seed + 1000)


def hermitian(size, seed):
    return (complex_(size, seed) + complex_(size, seed).conj().T) / 2


def with_singular_values(*values):
    left, right = unitary_group.rvs(len(values), size=2, random_state=0)
    return left * values @ right


def chebyshev(matrix, degree):
    values, vectors = np.linalg.eigh(matrix)
    return vectors * np.cos(degree * np.arccos(np.clip(values, -1, 1))) @ vectors.conj().T


def assert_encodes(block, expected, **options):
    emitted = Emitted(block, **options)
    assert (emitted.sys, emitted.anc, emitted.scale) == (block.qubits, block.ancillas, block.scale)
    assert is_close(emitted.matrix(), np.pad(expected, (0, (1 << emitted.sys) - len(expected))))
    assert not block.is_reflection or emitted.squares_to_identity()


MATRICES = {
    "real": real(8, 1),
    "complex": complex_(8, 2),
    "hermitian": hermitian(4, 3),
    "symmetric": hermitian(8, 4).real,
    "one entry": [[-2j]],
    "three rows": complex_(3, 5),
    "five rows": real(5, 6),
    "zero": np.zeros((4, 4)),
    "minus identity": -np.eye(4),
    "unitary": 3 * with_singular_values(1, 1, 1, 1),
    "diagonal": np.diag([1, -2, 0, 0.5]),
    "complex diagonal": np.diag([1j, -2, 0, 1 + 1j]),
    "ones": np.ones((8, 8), dtype=int),
    "nilpotent": np.eye(8, k=1),
    "repeated values": with_singular_values(2, 2, 2, 1, 1, 0, 0, 0),
    "tiny values": with_singular_values(1, 1 - 1e-9, 1e-9, 1e-15),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", MATRICES)
def test_a_matrix_takes_one_ancilla_and_its_norm(name):
    matrix = np.array(MATRICES[name])
    block = encode(MATRICES[name])
    assert (block.ancillas, block.error) == (1, 0)
    assert block.scale == pytest.approx(np.linalg.norm(matrix, 2) or 1)
    assert_encodes(block, matrix)
    assert_encodes(block.hermitian(), (matrix + matrix.conj().T) / 2)


def test_a_chosen_scale_and_a_sparse_matrix():
    block = encode(csr_array(np.eye(4, k=1)), scale=5)
    assert block.scale == 5
    assert_encodes(block, np.eye(4, k=1))


def test_the_matrix_is_copied():
    matrix = real(2, 1)
    block = encode(matrix)
    matrix[:] = 0
    assert_encodes(block, real(2, 1))


@pytest.mark.parametrize("weight", [1, -1, 0.25, 1j, -2 + 1j, np.float64(3), np.array(-0.5), 0])
def test_a_single_term_needs_no_more_ancillas(weight):
    block = weight * encode(real(2, 1))
    assert block.ancillas == 1
    assert_encodes(block, weight * real(2, 1))


@pytest.mark.parametrize("count", [2, 3, 5, 7])
def test_sums_share_their_ancillas(count):
    weights = complex_(count, 9)[0]
    matrices = [complex_(2, seed) for seed in range(count)]
    block = sum(weight * encode(matrix) for weight, matrix in zip(weights, matrices, strict=True))
    assert block.ancillas == 1 + (count - 1).bit_length()
    assert block.scale == pytest.approx(abs(weights) @ np.linalg.norm(matrices, 2, axis=(1, 2)))
    assert_encodes(block, np.tensordot(weights, matrices, 1))


def test_equal_terms_merge():
    a = encode(real(2, 1))
    assert (a + a / 2).ancillas == 1
    assert_encodes(a - a, np.zeros((2, 2)))
    assert_encodes(a - a + encode(np.eye(2)), np.eye(2))


def test_a_sum_of_three_unequal_terms_walks_to_the_chebyshev_polynomial():
    a, b, c = (hermitian(4, seed) for seed in range(3))
    block = 0.2 * encode(a) - 0.7 * encode(b) + 1.3 * encode(c)
    expected = chebyshev((0.2 * a - 0.7 * b + 1.3 * c) / block.scale, 3)
    assert_encodes(block.walk(3), expected)
    assert is_close(Emitted(block, emit="walk", steps=3).columns()[:4], expected)


def test_an_even_walk_keeps_padding_apart():
    matrix = hermitian(3, 1)
    block = encode(matrix)
    expected = block_diag(chebyshev(matrix / block.scale, 2) + matrix, -1)
    assert_encodes(block.walk(2) + block, expected)


def test_the_second_factor_of_a_tensor_product_has_the_low_qubits():
    a, b = complex_(3, 1), complex_(2, 2)
    assert_encodes(encode(a).tensor(encode(b)), np.kron(a, b))
    assert_encodes(encode(b).tensor(encode(a)), np.kron(b, np.pad(a, (0, 1))))


def test_a_tensor_product_is_never_multiplied_out():
    block = encode(real(2, 1))
    for _ in range(7):
        block = block.tensor(block)
    assert qasmgen.compile(block).qubits["anc"] == 128


def random_expression(rng, depth):
    """A block of two rows and its matrix."""
    if depth == 0:
        matrix = (real, complex_, hermitian)[rng.integers(3)](2, int(rng.integers(1000)))
        return encode(matrix), matrix
    (a, left), (b, right) = random_expression(rng, depth - 1), random_expression(rng, depth // 3)
    weight, levels = rng.choice([-0.5, 2, 1j, 1 - 2j]), rng.integers(2, size=2)
    steps, symmetrised = int(rng.integers(4)), (left + left.conj().T) / 2
    return [
        (weight * a + b, weight * left + right),
        (a @ b, left @ right),
        (b @ a, right @ left),
        (a.adjoint(), left.conj().T),
        (a.hadamard(b), left * right),
        (a.compressed_hadamard(b, levels), left * right[np.ix_(levels, levels)]),
        (a.hermitian(), symmetrised),
        (a.hermitian().walk(steps), chebyshev(symmetrised / a.scale, steps)),
    ][rng.integers(8)]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_random_expressions(seed):
    block, matrix = random_expression(np.random.default_rng(seed), 3)
    assert_encodes(block.hermitian(), (matrix + matrix.conj().T) / 2)
    assert_encodes(block, matrix, basis=("toffoli", "cx")[seed % 2])


def test_the_deepest_expression_compiles():
    a = block = encode(real(2, 1))
    with pytest.raises(QasmgenError, match="nests more than"):
        for _ in range(100):
            block = block @ a + a
    assert qasmgen.compile(block).scale == block.scale


A, WIDER = encode(real(2, 1)), encode(real(3, 1))
REFUSALS = {
    "shape": lambda: encode(np.ones((2, 3))),
    r"shape \(0,\)": lambda: encode([]),
    "not an array of numbers": lambda: encode([[1, 2], [3]]),
    "is not an array": lambda: encode("matrix.csv"),
    r"entry \[1, 0\] is not finite": lambda: encode([[1, 0], [np.nan, 1]]),
    "1,000,000 rows": lambda: encode(eye_array(10**6)),
    "outside 1e-150 to 1e150": lambda: encode([[1e308]]),
    "below the matrix's norm": lambda: encode(np.eye(2), scale=0.5),
    "scale is -1": lambda: encode(np.eye(2), scale=-1),
    "cannot add blocks of 2 and 3 rows": lambda: A + WIDER,
    "cannot multiply": lambda: A @ WIDER,
    "Hadamard product of": lambda: A.hadamard(WIDER),
    "ndarray, and not a block": lambda: np.eye(2) @ A,
    "int, and not a block": lambda: A + 1,
    "not a number": lambda: A * A,
    "weight is not finite": lambda: np.inf * A,
    "divided by 0": lambda: A / 0,
    "only a reflection": lambda: A.walk(),
    "steps is -1": lambda: A.hermitian().walk(-1),
    "one energy for each row": lambda: A.compressed_hadamard(WIDER, [0, 1, 2]),
    "state 1 has energy 3": lambda: A.compressed_hadamard(WIDER, [0, 3]),
    "state 0 has energy 0.5": lambda: A.compressed_hadamard(WIDER, [0.5, 1]),
    "hermitian": lambda: qasmgen.compile(A, emit="walk"),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_refusals(message):
    with pytest.raises(QasmgenError, match=message):
        REFUSALS[message]()
