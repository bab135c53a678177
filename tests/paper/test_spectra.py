"""What the paper says of the walk's spectrum, on the emitted walk of every method."""

from functools import cache

import numpy as np
import pytest
from scipy.linalg import null_space, orth

from tests.blocks.emitted import Emitted, is_close
from tests.paper.models import CHAINS, discriminant, transitions

pytestmark = pytest.mark.slow

AT_SCALE_1 = [
    ("coin", "flips"),
    ("coin", "glauber"),
    ("szegedy", "flips"),
    ("szegedy", "mixed moves"),
    ("szegedy", "unitary"),
    ("szegedy", "trotter"),
    ("szegedy", "dense matrix"),
    ("spectral", "flips"),
    ("spectral", "dense matrix"),
]
ABOVE_SCALE_1 = [("hadamard", "flips"), ("hadamard-svd", "birkhoff")]


@cache
def walk_of(method, name):
    return Emitted(CHAINS[name](), method=method, emit="walk")


@cache
def eigenphases(method, name):
    """Of the walk on the paper's subspace: the states with ancillas 0, and their images."""
    walk = walk_of(method, name)
    images = walk.columns()
    basis = orth(np.hstack([np.eye(*images.shape), images]), rcond=1e-6)
    basis[np.abs(basis) < 1e-14] = 0
    moved = walk.apply(basis)
    restricted = basis.conj().T @ moved
    assert is_close(basis @ restricted, moved), "the subspace is not invariant"
    return np.sort(np.angle(np.linalg.eigvals(restricted)))


def eigenvalues(name):
    """Of P, descending."""
    return np.sort(np.linalg.eigvals(transitions(CHAINS[name]())).real)[::-1]


@pytest.mark.parametrize(("method", "name"), AT_SCALE_1)
def test_eigenphases_at_scale_1(method, name):
    angles = np.arccos(eigenvalues(name)[1:])
    assert is_close(eigenphases(method, name), np.sort([0, *angles, *-angles]))


@pytest.mark.parametrize(("method", "name"), ABOVE_SCALE_1)
def test_eigenphases_above_scale_1(method, name):
    angles = np.arccos(eigenvalues(name) / walk_of(method, name).scale)
    assert is_close(eigenphases(method, name), np.sort([*angles, *-angles]))


@pytest.mark.parametrize(("method", "name"), AT_SCALE_1)
def test_the_stationary_state_is_the_fixed_point(method, name):
    matrix = transitions(CHAINS[name]())
    stationary = null_space(matrix - np.eye(len(matrix)), rcond=1e-12)
    state = np.sqrt(stationary / stationary.sum())
    image = walk_of(method, name).apply(state)
    assert is_close(image, np.pad(state, ((0, len(image) - len(state)), (0, 0))))


@pytest.mark.parametrize(("method", "name"), AT_SCALE_1)
def test_the_phase_gap_is_quadratically_larger(method, name):
    phase_gap = np.sort(np.abs(eigenphases(method, name)))[1]
    assert phase_gap >= np.sqrt(2 * (1 - eigenvalues(name)[1]))


@pytest.mark.parametrize(("method", "name"), ABOVE_SCALE_1)
def test_a_scale_above_1_loses_that_gap(method, name):
    phases, scale = eigenphases(method, name), walk_of(method, name).scale
    top, second = phases[phases > 0][:2]
    gap = 1 - eigenvalues(name)[1]
    assert second - top <= gap / np.sqrt(scale**2 - 1) < np.sqrt(2 * gap)


@pytest.mark.parametrize(("method", "name"), [("szegedy", "flips"), ("hadamard-svd", "one bit")])
def test_steps_give_the_chebyshev_polynomial(method, name):
    walk = Emitted(CHAINS[name](), method=method, emit="walk", steps=3)
    x = discriminant(CHAINS[name]()) / walk.scale
    assert is_close(walk.columns()[: len(x)], 4 * x @ x @ x - 3 * x)
