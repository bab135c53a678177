"""Each construction of the paper encodes Q, as a reflection, with the ancillas that it claims."""

import numpy as np
import pytest
from scipy.sparse import diags_array

import qasmgen
from qasmgen import QasmgenError
from qasmgen.construct.methods import spectral
from qasmgen.inputs.language.reader import read_chain
from qasmgen.model.chain import MatrixChain, TrotterProposal
from tests.analysis.reference import ising, listed, ring
from tests.blocks.emitted import Emitted, is_close
from tests.paper.models import BY_MOVES, CHAINS, discriminant, random_walk, states

pytestmark = pytest.mark.slow


def encoded(chain, method, tolerance=1e-9, **options):
    """The emitted block, having checked it."""
    emitted = Emitted(chain, method=method, **options)
    expected = np.zeros((1 << emitted.sys, len(states(chain))))
    expected[states(chain)] = discriminant(chain)
    assert is_close(emitted.matrix()[:, states(chain)], expected, tolerance)
    assert emitted.squares_to_identity()
    return emitted


def log2(count):
    return int(np.ceil(np.log2(count)))


@pytest.mark.parametrize("name", BY_MOVES)
def test_the_main_theorem(name):
    chain = CHAINS[name]()
    emitted = encoded(chain, "hadamard-svd")
    levels = round(np.ptp(listed(chain)[2][states(chain)]) / chain.energy.unit) + 1
    assert emitted.anc <= 2 * log2(len(chain.proposal)) + log2(levels) + 2
    assert emitted.scale <= 2 * levels
    assert emitted.program.error == 0


@pytest.mark.parametrize("name", CHAINS)
def test_szegedy(name):
    assert encoded(CHAINS[name](), "szegedy").scale == 1


@pytest.mark.parametrize("name", CHAINS)
def test_spectral(name):
    emitted = encoded(CHAINS[name](), "spectral")
    assert (emitted.scale, emitted.anc, emitted.work) == (1, 1, 0)


@pytest.mark.parametrize(
    ("name", "coins"), [("dense matrix", 0), ("sparse matrix", 0), ("flips", 1), ("trotter", 1)]
)
def test_szegedy_doubles_the_state(name, coins):
    qubits = qasmgen.compile(CHAINS[name](), method="szegedy").qubits
    assert qubits["anc"] == qubits["sys"] + coins


@pytest.mark.parametrize("method", ["hadamard-svd", "szegedy"])
@pytest.mark.parametrize("name", ["flips", "paired and not"])
def test_with_relative_phase_toffolis(name, method):
    encoded(CHAINS[name](), method, basis="cx")


@pytest.mark.parametrize("seed", range(4))
def test_sparse_matrices_of_uneven_degree(seed):
    chain = random_walk(17 + 3 * seed, 0.02 * seed, seed)
    emitted = encoded(chain, "szegedy", basis="toffoli" if seed else "cx")
    assert emitted.program.manifest["strategy"] == "sparse"


def test_a_sparse_matrix_costs_in_proportion_to_its_entries():
    def gate_count(size):
        path = diags_array([1.0, 1.0, 1.0], offsets=[-1, 0, 1], shape=(size, size))
        return sum(qasmgen.compile(qasmgen.load(path), method="szegedy").gates.values())

    assert gate_count(1024) < 50 * 1024
    assert gate_count(8192) < 50 * 8192


def test_a_hub_does_not_make_a_sparse_matrix_dear():
    star = np.zeros((256, 256))
    star[0] = star[:, 0] = 1
    program = qasmgen.compile(qasmgen.load(star))
    assert sum(program.gates.values()) < 100 * 256


def test_the_table_needs_no_work_qubits():
    emitted = encoded(CHAINS["sparse matrix"](), "szegedy", max_qubits=8)
    assert (emitted.program.manifest["strategy"], emitted.work) == ("table", 0)


def test_wide_weights_take_a_chain_of_coins():
    chain = ising(3, {(0, 1): 3001, (1, 2): -1700}, [5, 900, -1], beta=4e-4)
    emitted = encoded(chain, "szegedy")
    assert emitted.anc > emitted.sys + 1
    assert emitted.program.error == 0


@pytest.mark.parametrize(("method", "precision"), [("hadamard-svd", 0.4), ("szegedy", 1e-3)])
def test_the_error_bounds_what_rounding_does(method, precision):
    chain = ising(2, {(0, 1): np.pi / 10}, [np.sqrt(0.2), -np.e / 7])
    error = qasmgen.compile(chain, method=method, precision=precision).error
    assert 0 < error <= precision
    encoded(chain, method, tolerance=error, precision=precision)


def test_spectral_takes_256_states():
    assert qasmgen.compile(ring(8), method="spectral").qubits["anc"] == 1


def _huge_matrix():
    offsets = range(-9, 10)
    band = diags_array([1 / 19] * 19, offsets=offsets, shape=(1 << 16,) * 2, format="csc")
    return MatrixChain(band, tuple(range(1 << 16)))


@pytest.mark.parametrize(
    ("method", "make", "cause", "instead"),
    [
        ("spectral", lambda: ring(9), "has 512", "coin"),
        ("spectral", lambda: ring(500), "over a billion", "coin"),
        ("spectral", lambda: ring(40, proposal=TrotterProposal()), "at most 256", "szegedy"),
        ("spectral", lambda: random_walk(257, 0), "has 257", "szegedy"),
        ("hadamard-svd", lambda: ring(1100), "spans 1,101", "coin"),
        ("hadamard-svd", lambda: ising(2, {(0, 1): 10**30}, [1, 1]), "at most 1,024", "coin"),
        ("hadamard-svd", CHAINS["trotter"], "with moves", "szegedy"),
        ("hadamard-svd", CHAINS["five states"], "takes an energy", "szegedy"),
    ],
)
def test_a_refusal_names_a_method_that_fits(method, make, cause, instead):
    chain = make()
    with pytest.raises(QasmgenError, match=f"(?s){cause}.*--method {instead}"):
        qasmgen.compile(chain, method=method)
    assert qasmgen.compile(chain, method=instead).scale == 1


def test_a_matrix_with_too_many_entries_is_refused():
    with pytest.raises(QasmgenError, match="at most 4,096 states"):
        qasmgen.compile(_huge_matrix(), method="szegedy")


def test_spare_codes_do_not_count_as_states():
    moves = "move add(c[i], a) for i in range(3) for a in range(1, 5)"
    chain = read_chain(f"ints c[3] mod 5\nenergy c[0] * c[1]\n{moves}")
    assert [block.qubits for block in spectral.encodings(chain, 1e-9)] == [9]


def test_public_instances(corpus):
    svd = qasmgen.compile(qasmgen.load(corpus / "cnf/uf20-01.cnf"), method="hadamard-svd")
    assert svd.qubits["anc"] <= 19
    assert svd.scale <= 2 * 92
    szegedy = qasmgen.compile(qasmgen.load(corpus / "cnf/uf250-01.cnf"), method="szegedy")
    assert (szegedy.scale, szegedy.qubits["anc"]) == (1, 251)
    encoded(qasmgen.load(corpus / "matrix/karate.mtx"), "szegedy")
