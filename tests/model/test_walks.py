"""Walks with forbidden states or Hastings' rule: the emitted text against the definition."""

import itertools
import json
import math

import numpy as np
import pytest
from scipy.linalg import expm

import qasmgen
from qasmgen.base.arrays import unpack
from qasmgen.model import layden
from qasmgen.model.matrices import dense_departures, departures
from qasmgen.model.scan import scanned
from qasmgen.model.state_moves import are_joined, check_joined
from qasmgen.model.violations import violations
from tests.by_qiskit import Run

RULES = {"metropolis": lambda ratio: min(ratio, 1), "glauber": lambda ratio: ratio / (1 + ratio)}
GATE = "bits a, b, c\nrequire c == (a or b)\nenergy 0.7 * a - 0.4 * b + 0.2 * c"
GATE_ENERGIES = {0b000: 0, 0b101: 0.9, 0b110: -0.2, 0b111: 0.5}
PACK = "bits x[3]\nrequire 2 * x[0] + 3 * x[1] + 4 * x[2] <= 5\nenergy -x[0] - 2 * x[1] - x[2]"
PACK_ENERGIES = {0: 0, 1: -1, 2: -2, 3: -3, 4: -1}
UNEVEN = "ints c mod 3\nenergy c / 2\nmove add(c, 1) weight 3\nmove add(c, -1)"
LOPSIDED = np.array([[1, 5, 2, 2], [3, 1, 6, 0], [1, 4, 0, 5], [0, 0, 7, 3]]) / 10


def by_flips(masks, size=8):
    return sum(np.eye(size)[np.arange(size) ^ mask] for mask in masks) / len(masks)


def discriminant(energies, proposal, beta=1.0, accept="metropolis"):
    """Q on the codes that `energies` lists, where `proposal[x, y]` leads from x to y."""
    chances = np.zeros(proposal.shape)
    for x, y in itertools.permutations(energies, 2):
        if proposal[x, y] and proposal[y, x]:
            ratio = math.exp(beta * (energies[x] - energies[y])) * proposal[y, x] / proposal[x, y]
            chances[x, y] = proposal[x, y] * RULES[accept](ratio)
    chances += np.diag(1 - chances.sum(axis=1))
    return np.sqrt(chances * chances.T)[:, list(energies)]


def assert_encodes(chain, states, wanted, **options):
    """The columns of the allowed states are right, and lead to no forbidden code."""
    program = qasmgen.compile(chain, emit="block", **options)
    sizes = program.to_dict()["qubits"]
    columns, rows, values = Run(program.qasm, list(states), None).entries()
    block, inside = np.zeros(wanted.shape, complex), rows >> sizes["sys"] == 0
    block[rows[inside], columns[inside]] = values[inside]
    assert np.abs(program.scale * block - wanted).max() < 2e-9
    return program


@pytest.mark.parametrize(
    ("method", "beta", "accept"),
    [
        ("coin", 1, "metropolis"),
        ("coin", 0, "glauber"),
        ("coin", 300, "metropolis"),
        ("spectral", 0.01, "glauber"),
        pytest.param("szegedy", 2, "glauber", marks=pytest.mark.slow),
    ],
)
def test_a_move_into_a_forbidden_state_is_rejected(method, beta, accept):
    chain = qasmgen.loads(PACK, beta=beta, accept=accept)
    with np.errstate(all="ignore"):
        wanted = discriminant(PACK_ENERGIES, by_flips([1, 2, 4]), beta, accept)
    assert_encodes(chain, PACK_ENERGIES, wanted, method=method)


def test_default_moves_pass_an_or_gate():
    wanted = discriminant(GATE_ENERGIES, by_flips([0b001, 0b010, 0b100, 0b101, 0b110]))
    assert_encodes(qasmgen.loads(GATE), GATE_ENERGIES, wanted, method="coin")


@pytest.mark.parametrize("accept", RULES)
@pytest.mark.slow
def test_hastings_rule(accept):
    energies = dict(enumerate([0, 1.5, -0.5, 0.25]))
    wanted = discriminant(energies, LOPSIDED, accept=accept)
    for written in (LOPSIDED, LOPSIDED.T):
        chain = qasmgen.load(list(energies.values()), proposal=written, accept=accept)
        assert_encodes(chain, energies, wanted)
    energies, steps = {0: 0, 1: 0.5, 2: 1}, np.zeros((4, 4))
    steps[:3, :3] = 0.75 * np.roll(np.eye(3), 1, axis=1) + 0.25 * np.roll(np.eye(3), -1, axis=1)
    wanted = discriminant(energies, steps, accept=accept)
    assert_encodes(qasmgen.loads(UNEVEN, accept=accept), energies, wanted)
    given = qasmgen.loads(UNEVEN + "\nbits b\nmove flip(b) weight 4", accept=accept, given="b=1")
    assert_encodes(given, energies, discriminant(energies, steps / 2, accept=accept))


def test_a_move_with_no_way_back_is_never_accepted():
    text = "ints c mod 5\nenergy c\nmove add(c, k) for k in [1, -1, 2]"
    with pytest.warns(qasmgen.QasmgenWarning, match="no way back"):
        chain = qasmgen.loads(text)
    assert chain.transition_matrix()[2, 0] == chain.transition_matrix()[0, 2] == 0


def laydens_proposal(energies):
    """The paper's average, by Gauss's rule over its two settings."""
    size, spins = len(energies), len(energies).bit_length() - 1
    mixer = by_flips([1 << bit for bit in range(spins)], size) * spins
    problem = np.diag(energies - energies.mean())
    problem *= np.linalg.norm(mixer) / np.linalg.norm(problem)
    total = np.zeros((size, size))
    strengths, times = (zip(*np.polynomial.legendre.leggauss(n), strict=True) for n in (16, 64))
    for (g, first), (t, second) in itertools.product(strengths, times):
        gamma = 0.425 + 0.175 * g
        unitary = expm(-1j * (11 + 9 * t) * ((1 - gamma) * problem + gamma * mixer))
        total += first * second / 4 * np.abs(unitary) ** 2
    return total


@pytest.mark.slow
def test_laydens_averaged_proposal():
    energies = np.random.default_rng(0).normal(size=8).round(2)
    chain = qasmgen.load(energies, proposal="layden")
    proposal = layden.averaged_proposal(chain.space, chain.energy)
    assert np.abs(proposal - laydens_proposal(energies)).max() < 1e-3
    assert_encodes(chain, range(8), discriminant(dict(enumerate(energies)), proposal))


@pytest.mark.parametrize(
    "condition",
    [
        "sum((i - 5) * x[i] for i in range(16)) <= 30",
        "2 <= sum(x) < 15",
        "sum(i * x[i] for i in range(16)) == 31",
        "x[i] and x[i + 1] or x[i + 2] for i in range(14)",
        "x[i] == x[i + 1] for i in range(0, 15, 2)",
    ],
)
def test_the_penalty_is_0_on_just_the_allowed_states(condition):
    space = qasmgen.loads(f"bits x[16]\nrequire {condition}\nmove flip(x[0])").space
    rng = np.random.default_rng(0)
    near = space.random_states(300, rng) ^ (rng.random((300, 16)) < 0.08)
    codes = np.vstack([near, unpack(np.array([0, 1, 65535]), 16)])
    penalty = violations(space)
    values = np.array([penalty.value(level) for level in penalty.levels(codes)])
    assert np.array_equal(np.minimum(values, 1), ~space.are_states(codes))
    assert 0 < np.count_nonzero(values) < len(codes)


def random_network(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.choice([2, 2, 3, 4], 5)
    scopes = [rng.permutation(5)[: rng.integers(2, 4)] for _ in range(4)]
    tables = [rng.random(sizes[scope]) < 0.6 for scope in scopes]
    words = ["MARKOV", 5, *sizes, 4, *(n for scope in scopes for n in (len(scope), *scope))]
    words += [n for table in tables for n in (table.size, *table.ravel() * 1)]
    every = itertools.product(*map(range, sizes))
    pairs = list(zip(scopes, tables, strict=True))
    count = sum(all(table[tuple(np.array(x)[scope])] for scope, table in pairs) for x in every)
    return " ".join(map(str, words)), count


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.slow
def test_default_moves_connect_a_random_network(seed):
    text, count = random_network(seed)
    if not count:
        with pytest.raises(qasmgen.QasmgenError, match="no state meets"):
            qasmgen.loads(text)
        return
    chain = qasmgen.loads(text)
    reach = np.linalg.matrix_power((np.eye(count) + chain.transition_matrix().toarray()) / 2, 1024)
    assert reach.min() > 0
    assert are_joined(chain.space, chain.proposal)


def test_default_moves_connect_a_wide_model():
    gates = "bits a[40], b[40], c[40]\nrequire c[i] == (a[i] != b[i]) for i in range(40)"
    chain = qasmgen.loads(gates)
    assert are_joined(chain.space, chain.proposal)
    assert {len(move.bits) for move in chain.proposal.moves} == {1, 2}


@pytest.mark.parametrize("others", [1, 70])
@pytest.mark.slow
def test_a_chain_in_pieces_is_refused_with_two_states(others):
    text = f"{GATE}\nbits z[{others}]\nmove flip(v) for v in z\nmove flip(v) for v in [a, b, c]\n"
    with pytest.raises(
        qasmgen.QasmgenError, match=r"pieces.*a=0, b=0, c=0.*a=., b=., c=1"
    ) as error:
        qasmgen.compile(qasmgen.loads(text), emit="walk")
    assert "--emit sample --start direct" in error.value.hint
    assert qasmgen.compile(qasmgen.loads(text), emit="sample", start="direct").qasm
    assert qasmgen.compile(qasmgen.loads(text + "move flip(a, c)"), emit="walk").qasm


@pytest.mark.slow
def test_a_wide_equation_gets_exchanges_or_is_refused():
    chain = qasmgen.loads("bits x[40]\nrequire sum(x) == 20")
    assert sum(len(move.bits) == 2 for move in chain.proposal.moves) == 40 * 39 // 2
    frozen = qasmgen.loads("bits x[40]\nrequire sum(x) == 20\nmove flip(v) for v in x")
    with pytest.raises(qasmgen.QasmgenError, match=r"in pieces.*x\[39\]=.*x\[39\]="):
        check_joined(frozen.space, frozen.proposal)


@pytest.mark.slow
def test_a_connection_that_is_not_shown_gets_a_warning():
    chain = qasmgen.loads("bits x[60]\nrequire 20 <= sum(x) <= 30")
    with pytest.warns(qasmgen.QasmgenWarning, match="cannot tell whether the moves connect"):
        check_joined(chain.space, chain.proposal)


@pytest.mark.parametrize(
    ("text", "settings", "least_format"),
    [
        (GATE, {}, 3),
        (UNEVEN, {}, 3),
        ("spins s[2]\nenergy s[0] * s[1]", {"proposal": "layden"}, 3),
        ("ints c[2] mod 3\nrequire c[0] == c[1]\nenergy c[0]", {}, 3),
        ("bits x[3] ones 1\nrequire x[0] == 0\nenergy x[1]", {}, 3),
        ("bits x[4] ones 2\nenergy x[1]", {"given": "x[0]=1"}, 2),
        (GATE, {"given": "a=1,c=1"}, 1),
        ("MARKOV 1 3 1 1 0 3 1 2 3", {}, 1),
    ],
)
@pytest.mark.slow
def test_a_stored_walk_verifies_with_the_oldest_format(tmp_path, text, settings, least_format):
    chain = qasmgen.loads(text, **settings)
    qasmgen.compile(chain, emit="walk", method="spectral").write(path := tmp_path / "w.qasm")
    assert json.loads((tmp_path / "w.qasm.json").read_text())["format"] == least_format
    assert qasmgen.verify(path).ok


@pytest.mark.parametrize("scan", [None, "random", "systematic"])
def test_dense_departures_are_the_sparse_ones(scan):
    chain = qasmgen.loads("ints c[2] mod 3\nbits b\nenergy c[0] * c[1] - b * c[0]", lazy=True)
    chain = scanned(chain, systematic=scan == "systematic") if scan else chain
    assert np.allclose(dense_departures(chain), departures(chain).toarray(), rtol=1e-13, atol=0)
