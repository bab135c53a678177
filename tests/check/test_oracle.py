import itertools
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.sparse import csc_array

import qasmgen
from qasmgen.base.arrays import unpack
from qasmgen.inputs.formats.loading import load
from qasmgen.inputs.language.reader import read_chain
from qasmgen.judge.check.oracle import formulas
from qasmgen.judge.check.oracle.choice import oracle_for
from qasmgen.model.chain import (
    EnergyChain,
    MatrixChain,
    MatrixProposal,
    TrotterProposal,
    UnitaryProposal,
)
from qasmgen.model.energy import Energy, Terms
from qasmgen.model.formula import Formula
from qasmgen.model.moves import Moves
from qasmgen.model.space import Space
from tests.check.circuits import as_matrix


def matrix_of(model, degree=1, scale=1.0):
    """Over all codes, with zeros for those that are no states."""
    oracle = oracle_for(model)
    codes = unpack(np.arange(1 << oracle.space.width), oracle.space.width)
    states = np.flatnonzero(oracle.space.are_states(codes))
    columns = oracle.chebyshev_columns(codes[states], degree, scale)
    return as_matrix(columns.relabelled(states[columns.labels]), oracle.space.width)


def discriminant(proposal, energies, accept):
    transitions = proposal * accept(energies[:, None] - energies)
    transitions += np.diag(proposal.sum(axis=0) - transitions.sum(axis=0))
    return np.sqrt(transitions * transitions.T)


def metropolis(steps):
    return np.minimum(1, np.exp(-steps))


@pytest.fixture
def two_variables(tmp_path):
    (tmp_path / "two.cnf").write_text("p cnf 2 3\n1 0\n1 2 0\n-1 -2 0\n")
    return load(tmp_path / "two.cnf")


def test_a_known_matrix(two_variables):
    known = [
        [0, 0.183940, 0.303265, 0],
        [0.183940, 0.748393, 0, 0.303265],
        [0.303265, 0, 0.316060, 0.5],
        [0, 0.303265, 0.5, 0],
    ]
    assert np.abs(matrix_of(two_variables) - known).max() < 1e-6


@pytest.mark.parametrize("degree", [0, 2, 5])
def test_chebyshev_columns(two_variables, degree):
    values, vectors = np.linalg.eigh(matrix_of(two_variables) / 1.5)
    expected = vectors * np.cos(degree * np.arccos(values)) @ vectors.conj().T
    assert np.allclose(matrix_of(two_variables, degree, 1.5), expected, atol=1e-12)


@pytest.mark.parametrize(
    ("rule", "accept"),
    [
        ("metropolis", metropolis),
        ("glauber", lambda steps: 1 / (1 + np.exp(steps))),
        ("0.5 / (1 + exp(beta * delta))", lambda steps: 0.5 / (1 + np.exp(steps))),
    ],
)
def test_moves_on_variables_with_codes_to_spare(rule, accept):
    chain = read_chain(
        "ints c[2] mod 3\nbits b[1]\nenergy 0.3 * c[0] - c[0] * c[1] + 2 * b[0] * c[1]\n"
        "move add(c[0], 1) weight 1\nmove add(c[0], 2) weight 1\nmove swap(c[0], c[1]) weight 3\n"
        f"move flip(b[0]) weight 5\naccept {rule}\n"
    )
    proposal, energies = np.zeros((32, 32)), np.zeros(32)
    for u, v, b in itertools.product(range(3), range(3), range(2)):
        energies[u + 4 * v + 16 * b] = 0.3 * u - u * v + 2 * b * v
        ends = [((u + 1) % 3, v, b), ((u + 2) % 3, v, b), (v, u, b), (u, v, 1 - b)]
        for end, weight in zip(ends, [0.1, 0.1, 0.3, 0.5], strict=True):
            proposal[np.dot(end, [1, 4, 16]), u + 4 * v + 16 * b] += weight
    expected = discriminant(proposal, energies, accept)
    assert np.allclose(matrix_of(chain), expected, atol=1e-12)
    lazy = (expected + np.diag(proposal.sum(axis=0))) / 2
    assert np.allclose(matrix_of(replace(chain, lazy=True)), lazy, atol=1e-12)


def test_weights_too_wide_for_a_float_are_subtracted_exactly():
    weights = np.array([10**40, 10**40 + 3], dtype=object)
    table = Terms(np.zeros((2, 1, 1), dtype=int), np.array([[False], [True]]), weights)
    energy = Energy((table,), unit=Fraction(1, 3))
    chain = EnergyChain(Space.of_bits([0]), energy, Moves.single_flips(1))
    assert matrix_of(chain)[1, 0] == pytest.approx(np.exp(-0.5))


def test_unitary_proposals(two_variables):
    energies, x = np.array([2.0, 0, 1, 1]), np.array([[0, 1], [1, 0]])
    mixer = expm(-0.25j * 0.8 * (np.kron(x, np.eye(2)) + np.kron(np.eye(2), x)))
    unitary = np.linalg.matrix_power(mixer @ np.diag(np.exp(-0.5j * energies)) @ mixer, 3)
    expected = discriminant(np.abs(unitary) ** 2, energies, metropolis)
    for proposal in (UnitaryProposal(unitary), TrotterProposal(0.8, 1.5, 3)):
        found = matrix_of(replace(two_variables, proposal=proposal))
        assert np.allclose(found, expected, atol=1e-12)


def test_an_explicit_matrix():
    weights = np.array([[1.0, 2, 0], [2, 0, 3], [0, 3, 4]])
    chain = MatrixChain(csc_array(weights / weights.sum(axis=0)), ("a", "b", "c"))
    roots = np.sqrt(weights.sum(axis=0))
    assert np.allclose(matrix_of(chain), np.pad(weights / np.outer(roots, roots), (0, 1)))


@pytest.mark.parametrize("most_rows_kept", [0, 256])
def test_every_operation_of_a_formula(monkeypatch, most_rows_kept):
    monkeypatch.setattr(formulas, "_MOST_ROWS_KEPT", most_rows_kept)
    rng = np.random.default_rng(0)
    a, b, c = (rng.normal(size=(n, n)) + 1j * rng.normal(size=(n, n)) for n in (8, 4, 2))
    fa, fb, fc = (Formula("matrix", numbers=m) for m in (a, b, c))
    places = rng.integers(4, size=8)
    product = Formula("product", (fa, Formula("tensor", (fb, fc))))
    entrywise = Formula("hadamard", (fa, Formula("lookup", (fb,), places + 0j)))
    total = Formula("sum", (product, entrywise), np.array([2j, -1]))
    t = 2j * a @ np.kron(b, c) - a * b[np.ix_(places, places)]
    assert np.allclose(matrix_of(Formula("adjoint", (total,))), t.conj().T)
    h = (t + t.conj().T) / 100
    fifth = Formula("chebyshev", (Formula("hermitian", (total,)),), np.array([5, 50 + 0j]))
    assert np.allclose(matrix_of(fifth), 16 * h @ h @ h @ h @ h - 20 * h @ h @ h + 5 * h)


def test_extreme_states_reach_the_steepest_steps():
    chain = read_chain("spins s[30]\nenergy sum(s[0] * s[i] for i in range(1, 30))\n")
    found = oracle_for(chain).extreme_states(np.random.default_rng(0).random((2, 30)) < 0.5)
    assert sorted((found[:, 1:] == found[:, :1]).sum(axis=1)) == [0, 29]


def test_hastings_rule():
    rng, energies = np.random.default_rng(0), np.array([0.0, 3, 1, 2])
    chances = rng.random((4, 4)) * (np.arange(16).reshape(4, 4) != 3)
    chances /= chances.sum(axis=1, keepdims=True)
    chain = read_chain("bits b[2]\nenergy 3 * b[0] + b[1] - 2 * b[0] * b[1]\nbeta 0.7\n")
    chain = replace(chain, proposal=MatrixProposal(chances))
    flows = np.exp(-0.7 * energies)[:, None] * chances
    leaving = np.minimum(flows, flows.T) / np.exp(-0.7 * energies)[:, None]
    leaving += np.diag(1 - leaving.sum(axis=1))
    assert np.allclose(matrix_of(chain), np.sqrt(leaving * leaving.T), atol=1e-12)
    assert qasmgen.verify(qasmgen.compile(chain)).proved


def test_a_move_into_a_forbidden_state_is_rejected(monkeypatch):
    chain = read_chain("bits b[2]\nenergy b[0] - b[1]\nrequire b[0] + b[1] < 2\n")
    proposal = np.array([[0, 1, 1], [1, 1, 0], [1, 0, 1]]) / 2
    expected = discriminant(proposal, np.array([0.0, 1, -1]), metropolis)
    assert np.allclose(matrix_of(chain), np.pad(expected, (0, 1)), atol=1e-12)
    assert qasmgen.verify(qasmgen.compile(chain)).proved
    monkeypatch.setattr("qasmgen.model.walked._EXPONENT", 3)
    assert qasmgen.verify(qasmgen.compile(replace(chain)))["forbidden"].status == "failed"
