from functools import reduce

import numpy as np
import pytest
from scipy.linalg import block_diag, dft, expm, hadamard
from scipy.stats import special_ortho_group, unitary_group

from qasmgen.construct.passes.pipeline import lower
from qasmgen.ir import gates
from qasmgen.ir.nodes import Circuit, Controlled, Unitary
from tests.dense import apply_table
from tests.flatten import flat_tables


def lowered(node, width):
    return gates.join(*flat_tables(lower(Circuit({"sys": width}, node), "cx").body))


def matrix_of(node, width):
    """One more qubit, at 0, may carry the global phase."""
    return apply_table(lowered(node, width), np.eye(2 << width, 1 << width))[: 1 << width]


def cx_count(matrix):
    width = len(matrix).bit_length() - 1
    return int((lowered(Unitary(np.arange(width), matrix), width)["op"] == gates.Op.CX).sum())


def generic(size, rng):
    return unitary_group.rvs(size, random_state=rng) if size > 1 else np.array([[1j]])


def rotation(size, rng):
    return special_ortho_group.rvs(size, random_state=rng) if size > 1 else np.eye(1)


def with_spectrum(basis, values):
    return basis * values @ basis.conj().T


def near_identity(size, rng, distance, is_real):
    generator = rng.normal(size=(size, size)) + (0 if is_real else 1j) * rng.normal(size=size)
    return expm(distance * (generator - generator.conj().T))


def mirrored(matrix):
    return matrix * np.append(-1, np.ones(len(matrix) - 1))


KINDS = {
    "generic": generic,
    "rotation": rotation,
    "mirror": lambda n, rng: mirrored(rotation(n, rng)),
    "minus identity": lambda n, rng: -np.eye(n),
    "fourier": lambda n, rng: dft(n, scale="sqrtn"),
    "hadamard": lambda n, rng: hadamard(n) / np.sqrt(n),
    "shift": lambda n, rng: np.roll(np.eye(n), 1, axis=0),
    "permutation": lambda n, rng: np.eye(n)[rng.permutation(n)],
    "monomial": lambda n, rng: np.eye(n)[rng.permutation(n)] * 1j ** rng.integers(4, size=n),
    "reflection": lambda n, rng: with_spectrum(generic(n, rng), rng.choice([-1, 1], n)),
    "real reflection": lambda n, rng: with_spectrum(rotation(n, rng), rng.choice([-1, 1], n)),
    "diffusion": lambda n, rng: np.eye(n) - 2 / n,
    "padded": lambda n, rng: block_diag(generic(n // 2 + 1, rng), np.eye(n // 2 - 1)),
    "real padded": lambda n, rng: block_diag(rotation(n - 1, rng), 1),
    "multiplexed": lambda n, rng: block_diag(generic(n // 2, rng), generic(n // 2, rng)),
    "real multiplexed": lambda n, rng: block_diag(*(mirrored(rotation(n // 2, rng)) for _ in "ab")),
    "crossed": lambda n, rng: block_diag(rotation(n // 2, rng), rotation(n // 2, rng))[::-1],
    "tensor": lambda n, rng: np.kron(generic(n // 2, rng), generic(2, rng)),
    **{
        f"{distance} from identity, {'real' if is_real else 'complex'}": (
            lambda n, rng, args=(distance, is_real): near_identity(n, rng, *args)
        )
        for distance in (1e-4, 1e-8, 1e-12)
        for is_real in (False, True)
    },
}


@pytest.mark.parametrize("kind", KINDS)
def test_the_gates_equal_the_matrix_with_its_phase(kind):
    rng = np.random.default_rng(1)
    for width in (1, 2, 3, 4):
        matrix = KINDS[kind](1 << width, rng).astype(complex)
        assert np.abs(matrix_of(Unitary(np.arange(width), matrix), width) - matrix).max() < 1e-11


@pytest.mark.parametrize("kind", KINDS)
def test_under_a_control(kind):
    matrix = KINDS[kind](8, np.random.default_rng(2)).astype(complex)
    found = matrix_of(Controlled(3, Unitary(np.arange(3), matrix)), 4)
    assert np.abs(found - block_diag(np.eye(8), matrix)).max() < 1e-11


@pytest.mark.parametrize("n", [2, 3, 4, 5])
def test_cx_counts(n):
    rng = np.random.default_rng(n)
    assert cx_count(generic(1 << n, rng)) == (22 * 4**n - 72 * 2**n + 80) // 48
    assert cx_count(rotation(1 << n, rng)) == (19 * 4**n - 48 * 2**n - 16) // 48


def test_structure_is_cheaper():
    rng = np.random.default_rng(3)
    assert cx_count(reduce(np.kron, [generic(2, rng) for _ in range(5)])) == 0
    assert cx_count(np.diag(np.exp(1j * rng.normal(size=32)))) == 30
    assert cx_count(KINDS["multiplexed"](32, rng)) == 2 * 95 + 16
