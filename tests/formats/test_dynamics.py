"""Proposals and acceptance rules that the user supplies."""

import io
import math

import numpy as np
import pytest
from scipy.linalg import expm

from qasmgen.base.errors import QasmgenError, QasmgenWarning
from qasmgen.inputs.formats.loading import load
from qasmgen.model import birkhoff
from qasmgen.model.chain import TrotterProposal
from qasmgen.model.moves import Flip, apply_move
from tests.formats.samples import SAMPLES, energies, npy, states

LEVELS = [0, 3, 1, 7]
ONE_VERTEX = "p edge 1 0\n"
OWN_RULE = "bits x[2]\nenergy x[0] + 2 * x[1]\naccept 1 / (1 + exp(beta * delta))\n"


def matrix_of(moves, width):
    codes = np.array(states(width), dtype=bool)
    total = np.zeros((len(codes), len(codes)))
    for move, weight in zip(moves.moves, moves.weights, strict=True):
        total[apply_move(move, codes) @ (1 << np.arange(width)), np.arange(len(codes))] += weight
    return total


def symmetric_stochastic(size, density, seed):
    rng = np.random.default_rng(seed)
    weights = rng.random((size, size)) * (rng.random((size, size)) < density)
    weights = np.triu(weights + np.eye(size, k=1), 1)
    weights = (weights + weights.T) / (weights + weights.T).sum(axis=0).max()
    return weights + np.diag(np.maximum(1 - weights.sum(axis=0), 0))


def symmetric_unitary(size):
    generator = np.random.default_rng(0).normal(size=(size, size))
    return expm(1j * (generator + generator.T))


@pytest.mark.parametrize("width", [1, 2, 3, 5])
@pytest.mark.parametrize("density", [0, 0.3, 1])
def test_a_stochastic_proposal_is_split_into_moves_closed_under_inverse(width, density):
    proposal = symmetric_stochastic(1 << width, density, seed=width)
    moves = load(np.arange(1 << width), proposal=proposal).proposal
    assert np.allclose(matrix_of(moves, width), proposal, rtol=0, atol=1e-12)
    weights = dict(zip(moves.moves, moves.weights, strict=True))
    assert all(weights[move.inverse()] == weight for move, weight in weights.items())
    assert len(moves) <= 2 * np.count_nonzero(np.triu(proposal))


def test_a_triangle_needs_moves_that_are_not_their_own_inverse(read):
    triangle = (1 - np.eye(3)) / 2
    moves = read(ONE_VERTEX, colors=3, proposal=triangle).proposal
    assert {move.images for move in moves.moves} == {(1, 2, 0, 3), (2, 0, 1, 3)}


def test_flips_are_found_in_a_proposal(saved):
    path = saved("0,0.25,0,0.75\n0.25,0,0.75,0\n0,0.75,0,0.25\n0.75,0,0.25,0\n")
    chain = load(LEVELS, proposal=path)
    assert chain.proposal.moves == (Flip((0,)), Flip((0, 1)))
    assert np.allclose(chain.proposal.weights, [0.25, 0.75])
    assert chain.origin.paths == (str(path),)


def test_a_rounded_proposal_is_mended_with_a_warning():
    with pytest.warns(QasmgenWarning, match="only to within"):
        moves = load(LEVELS, proposal=(1 - np.eye(4)) * 0.3333).proposal
    assert np.allclose(matrix_of(moves, 2), (1 - np.eye(4)) / 3)


def test_a_disconnected_proposal_is_warned_about():
    with pytest.warns(QasmgenWarning, match="never leads from state 0 to state 2"):
        load(LEVELS, proposal=np.kron(np.eye(2), np.full((2, 2), 0.5)))


@pytest.mark.parametrize("most", [4, 8])
def test_a_proposal_of_too_many_permutations_stays_a_matrix(monkeypatch, most):
    monkeypatch.setattr(birkhoff, "MOST_TABLE_ENTRIES", 8 * most)
    proposal = symmetric_stochastic(8, 1, seed=0)
    assert np.allclose(load(np.arange(8), proposal=proposal).proposal.chances, proposal)


def test_a_unitary_proposal_from_any_file(saved):
    unitary, text = symmetric_unitary(4), io.StringIO()
    np.savetxt(text, unitary, delimiter=",")
    matlab = text.getvalue().replace("(", "").replace(")", "").replace("j", "i")
    for content in (npy(unitary), text.getvalue(), text.getvalue().replace(",", " "), matlab):
        found = load(LEVELS, proposal=saved(content)).proposal.matrix
        assert np.allclose(found, unitary, rtol=0, atol=1e-14)


def test_a_rounded_unitary_is_mended_with_a_warning():
    with pytest.warns(QasmgenWarning, match="nearest unitary"):
        found = load(LEVELS, proposal=symmetric_unitary(4).round(5)).proposal.matrix
    assert np.array_equal(found, found.T)
    assert np.allclose(found @ found.conj(), np.eye(4), rtol=0, atol=1e-14)
    assert np.allclose(found, symmetric_unitary(4), rtol=0, atol=2e-5)


def test_a_unitary_leaves_spare_codes_alone(read):
    found = read(ONE_VERTEX, colors=3, proposal=symmetric_unitary(3)).proposal.matrix
    assert found[3].tolist() == [0, 0, 0, 1]


def test_the_quantum_proposal():
    assert load(LEVELS, proposal="quantum").proposal == TrotterProposal()
    chain = load(LEVELS, proposal="quantum", strength=0.3, time=2, trotter_steps=5)
    assert chain.proposal == TrotterProposal(strength=0.3, time=2.0, steps=5)


@pytest.mark.parametrize(
    ("proposal", "words"),
    [
        (np.eye(4)[[1, 2, 3, 1]], "has no inverse .* from state 0 to state 1"),
        (symmetric_unitary(4) * [1, 1, 1, 1j], "not symmetric"),
        (np.ones((4, 4)), "neither stochastic nor unitary"),
        (np.eye(8), "8 × 8, and the chain has 4 states"),
        ("absent.csv", "absent.csv: the file cannot be read"),
    ],
)
def test_a_bad_proposal(proposal, words):
    with pytest.raises(QasmgenError, match=words):
        load(LEVELS, proposal=proposal)


def test_a_proposal_that_does_not_suit_the_chain(refusal):
    assert "not states" in refusal(ONE_VERTEX, colors=3, proposal="quantum").cause
    assert "not one" in refusal(ONE_VERTEX, colors=3, proposal=np.full((4, 4), 0.25)).cause
    assert "at most 12 bits" in refusal("p cnf 40 0\n", proposal=np.eye(2)).cause


def test_a_files_own_rule_does_not_carry_over_to_other_moves(read, refusal):
    assert "its own moves" in refusal(OWN_RULE, proposal="quantum").cause
    assert read(OWN_RULE, proposal="quantum", accept="glauber").acceptance.name == "glauber"


def test_lazy_accepts_half_as_often():
    chances = load(LEVELS, beta=0.5, lazy=True).accept_chance(np.array([-1.0, 2.0]))
    assert np.allclose(chances, [0.5, math.exp(-1) / 2])


def test_a_chain_that_never_rejects_has_period_two():
    with pytest.warns(QasmgenWarning, match="period 2"):
        load(LEVELS, beta=0)
    assert load(LEVELS, beta=0, accept="glauber").beta == 0


def smooth(delta, beta):
    """Neither Metropolis nor Glauber."""
    return (1 + math.exp(min(2 * beta * delta, 700))) ** -0.5


@pytest.mark.parametrize("proposal", [None, "quantum"])
@pytest.mark.parametrize(
    "text", [SAMPLES["wcnf"][0], SAMPLES["ising"][0], "1 2 0.123456789\n2 3 -1.5\n3 3 0.777\n"]
)
def test_an_own_rule_is_known_at_every_step(read, text, proposal):
    chain = read(text, beta=0.3, accept=smooth, proposal=proposal)
    values = energies(chain)
    pairs = [(x, y) for x in range(8) for y in range(8) if proposal or x ^ y in (1, 2, 4)]
    steps = np.array([float(values[y] - values[x]) for x, y in pairs])
    wanted = [smooth(step, 0.3) for step in steps]
    assert np.allclose(chain.accept_chance(steps), wanted, rtol=1e-13, atol=0)


def test_an_own_rule_may_take_the_step_alone():
    chain = load(LEVELS, beta=2, accept=lambda delta: smooth(delta, 2))
    assert chain.accept_chance(np.array([3.0])) == smooth(3, 2)


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (lambda delta: 0.5, "breaks detailed balance at Δ = 1"),
        (lambda delta: smooth(delta, 1.000001), "breaks detailed balance"),
        (lambda delta: smooth(delta, 1) * (1 + (delta == 6)), "balance at Δ = 6"),
        (lambda delta: math.exp(-delta / 2), "gives 20.08"),
        (lambda delta: math.nan, "gives nan"),
        (lambda delta: 0 / delta, "failed at Δ = 0"),
        (lambda: 1, "failed"),
    ],
)
def test_a_bad_rule(rule, words):
    with pytest.raises(QasmgenError, match=words):
        load(LEVELS, accept=rule)


def test_too_many_steps_for_an_own_rule(refusal):
    star = "".join(f"0 {leaf} {math.sqrt(leaf)}\n" for leaf in range(1, 30))
    assert "too many ways" in refusal(star, accept=smooth).cause
