"""Explicit transition matrices: orientation, ergodicity and reversibility."""

import io

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from qasmgen.base.errors import QasmgenError, QasmgenWarning
from qasmgen.inputs.formats.loading import load
from tests.formats.samples import ROWS

DRIFT = np.array([[0.1, 0.7, 0.2], [0.3, 0.1, 0.6], [0.5, 0.25, 0.25]])


def rows_of(chain):
    return chain.transitions.toarray().T


def by_rows(weights):
    return weights / weights.sum(axis=1, keepdims=True)


def stationary(rows):
    values, vectors = np.linalg.eig(rows.T)
    vector = vectors[:, values.real.argmax()].real
    return vector / vector.sum()


def symmetric(size, seed=0):
    weights = np.random.default_rng(seed).random((size, size))
    return weights + weights.T


@pytest.mark.parametrize(
    "given",
    [ROWS, ROWS.T, ROWS.tolist(), scipy.sparse.csr_matrix(ROWS), scipy.sparse.dok_array(ROWS)],
)
def test_rows_or_columns_may_sum_to_one(given):
    assert np.array_equal(rows_of(load(given)), ROWS)


def test_the_callers_matrix_is_left_alone():
    given = scipy.sparse.csc_array(symmetric(4))
    load(given, lazy=True)
    assert np.array_equal(given.toarray(), symmetric(4))


def test_symmetric_weights_are_a_random_walk():
    assert np.allclose(rows_of(load(symmetric(5))), by_rows(symmetric(5)), rtol=0, atol=1e-15)


def test_lazy():
    assert np.array_equal(rows_of(load(ROWS, lazy=True)), (ROWS + np.eye(3)) / 2)


@pytest.mark.parametrize(
    "text", ["1/2 1/2 0\n1/4 1/4 1/2\n0 1/10 9/10", "50%,50%,0\n25%,25%,50%\n0,10%,90%"]
)
def test_fractions_and_percentages(read, text):
    assert np.array_equal(rows_of(read(text)), ROWS)


@pytest.mark.parametrize("matrix", [ROWS, symmetric(4), np.array([[0, 3], [3, 1]])])
@pytest.mark.parametrize("container", [np.array, scipy.sparse.coo_array])
def test_matrix_market_as_scipy_writes_it(read, matrix, container):
    stream = io.BytesIO()
    scipy.io.mmwrite(stream, container(matrix))
    assert np.allclose(rows_of(read(stream.getvalue())), by_rows(matrix), rtol=0, atol=1e-15)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("digits", [3, 4, 6])
def test_a_rounded_matrix_is_mended_with_a_warning(seed, digits):
    exact = by_rows(symmetric(6, seed))
    with pytest.warns(QasmgenWarning, match="only to within"):
        rows = rows_of(load(exact.round(digits)))
    flows = stationary(rows)[:, None] * rows
    assert np.allclose(rows.sum(axis=1), 1, rtol=0, atol=1e-14)
    assert np.allclose(flows, flows.T, rtol=0, atol=1e-14)
    assert np.allclose(rows, exact, rtol=0, atol=2 * 10.0**-digits)


def test_an_irreversible_chain_names_its_worst_pair():
    rows = by_rows(np.random.default_rng(1).random((6, 6)))
    flows = stationary(rows)[:, None] * rows
    excess = flows - flows.T
    x, y = np.unravel_index(excess.argmax(), excess.shape)
    with pytest.raises(QasmgenError, match=f"worst pair is {x} and {y}.*{flows[x, y]:.6g}"):
        load(rows)


def test_a_slight_drift_is_not_taken_for_rounding():
    turn = np.roll(np.eye(3), 1, axis=1)
    with pytest.raises(QasmgenError, match="not reversible"):
        load(1 / 3 + 1e-7 * (turn - turn.T))


@pytest.mark.parametrize("size", [3, 64, 65, 150])
def test_reversibilize_takes_the_mean_with_the_time_reversal(size):
    weights = np.random.default_rng(size).random((size, size))
    rows = by_rows(weights * (weights > 0.8) + np.roll(np.eye(size), 1, axis=1))
    pi = stationary(rows)
    mean = (rows + rows.T * pi / pi[:, None]) / 2
    assert np.allclose(rows_of(load(rows, reversibilize=True)), mean, rtol=0, atol=1e-12)


@pytest.mark.slow
def test_a_stationary_weight_too_small_for_a_float():
    size = 3000
    rows = scipy.sparse.diags_array([0.9, 0.1], offsets=[-1, 1], shape=(size, size)).tolil()
    rows[0, 0], rows[-1, -1] = 0.9, 0.1
    assert abs(load(rows).transitions - rows.T).max() == 0


def test_period_two_is_warned_about():
    square = np.roll(np.eye(4), 1, axis=1) + np.roll(np.eye(4), -1, axis=1)
    with pytest.warns(QasmgenWarning, match="period 2"):
        load(square)
    assert rows_of(load(square, lazy=True))[0].tolist() == [0.5, 0.25, 0, 0.25]
    assert rows_of(load(1 - np.eye(3)))[0].tolist() == [0, 0.5, 0.5]


@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        (DRIFT, "not reversible"),
        ([[0.5, 0.5], [0, 1]], "state 1 is absorbing"),
        (np.kron(np.eye(2), np.ones((2, 2))), "state 2 cannot be reached from state 0"),
        ([[1, 1, 0], [1, 1, 0], [0, 0, 0]], "state 2 is absorbing"),
        ([[0.5, 0.4], [0.2, 0.8]], "row '0' sums to 0.9"),
        ([[-1, 1], [2, -2]], "negative"),
        ([[0, 1j], [1j, 0]], "complex"),
        ([[np.nan, 1], [1, 0]], "NaN"),
        (np.ones((2, 3)), "shape"),
        (scipy.sparse.eye_array(1), "fewer than two"),
        (scipy.sparse.coo_array((10**9, 10**9)), "limit"),
    ],
)
def test_refusals(matrix, words):
    with pytest.raises(QasmgenError, match=words):
        load(matrix)


def test_karate_club(corpus):
    degrees = scipy.io.mmread(corpus / "matrix/karate.mtx").toarray().sum(axis=0)
    chain = load(corpus / "matrix/karate.mtx")
    assert chain.state_labels == tuple(range(1, 35))
    assert np.allclose(stationary(rows_of(chain)), degrees / degrees.sum())


@pytest.mark.parametrize(
    ("name", "state"), [("JLT.csv", "7"), ("supermarket_transition_matrix.csv", "'checkout'")]
)
def test_absorbing_chains_are_refused(corpus, name, state):
    with pytest.raises(QasmgenError, match=f"state {state} is absorbing"):
        load(corpus / "matrix" / name, reversibilize=True)
