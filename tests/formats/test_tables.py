"""A transition matrix as people have it: labelled, decorated, or rounded to a few digits."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest
import scipy.io

from qasmgen.base.errors import QasmgenError, QasmgenWarning
from qasmgen.inputs.formats.loading import load
from tests.formats.test_matrices import by_rows, rows_of, stationary
from tests.formats.test_misreadings import lines

P = [[0.9, 0.1], [0.3, 0.7]]


@pytest.mark.parametrize(
    "text",
    [
        ",to_b,to_a / from_a,0.1,0.9 / from_b,0.7,0.3",
        ",toB,toA / fromA,0.1,0.9 / fromB,0.7,0.3",
        ",B (next),A (next) / a,0.1,0.9 / b,0.7,0.3",
        '"","X2","X1" / "1",0.1,0.9 / "2",0.7,0.3',
        ",V1,V2 / a,0.9,0.1 / b,0.3,0.7",
        "0.9,0.1,a / 0.3,0.7,b",
        "b,a,state / 0.1,0.9,a / 0.7,0.3,b",
        "2,1,state / 0.1,0.9,1 / 0.7,0.3,2",
        "0.9,0.1,dry for long / 0.3,0.7",
        ",a,b,remarks / a,0.9,0.1,checked / b,0.3,0.7,checked",
        ",b,a,remarks / a,0.1,0.9, / b,0.7,0.3,see the notes",
        "a,b,note / 0.9,0.1,first / 0.3,0.7,second",
        ",a,b / a,0.9,0.1 / b,0.3,0.7 / Total,1.2,0.8",
        ",a,b,Sum / a,0.9,0.1,1 / b,0.3,0.7,1",
        "0.9,0.1 / 0.3,0.7 / 1.2,0.8",
        "0.9,0.1 / 0.3,0.7 / Total,0.8",
        ",a,all / a,0.9,0.1 / all,0.3,0.7",
        "[[0.9,0.1],[0.3,0.7]]",
        "P = np.array([[0.9, 0.1], /  [0.3, 0.7]])",
        "[[0.9 0.1] /  [0.3 0.7]]",
        "P = [0.9 0.1; 0.3 0.7];",
        "```csv / 0.9,0.1 / 0.3,0.7 / ```",
        "| | a | b | / |---|--:|--:| / | a | 0.9 | 0.1 | / | b | 0.3 | 0.7 |",
    ],
)
def test_a_table_gives_the_chain_of_the_clean_one(read, text):
    assert rows_of(read(lines(text))).tolist() == P


def test_the_margins_of_a_crosstab_are_no_state(read):
    table = pd.crosstab(pd.Series([*"aaabb"]), pd.Series([*"aabab"]), margins=True)
    assert np.allclose(rows_of(read(table.to_csv())), [[2 / 3, 1 / 3], [0.5, 0.5]])


@pytest.mark.parametrize("columns", [["b", "a"], ["to b", "to a"]])
def test_a_data_frame_is_read_as_its_csv_is(read, columns):
    frame = pd.DataFrame([[0.1, 0.9], [0.7, 0.3]], index=["a", "b"], columns=columns)
    for chain in (load(frame), read(frame.to_csv())):
        assert (chain.state_labels, rows_of(chain).tolist()) == (("a", "b"), P)


def test_a_data_frame_may_name_only_its_columns():
    assert load(pd.DataFrame(P, columns=["y", "x"])).state_labels == ("y", "x")


def test_labels_that_do_not_match_get_a_warning(read):
    frame = pd.DataFrame(P, index=["a", "b"], columns=["y", "x"])
    for source in (lambda: load(frame), lambda: read(frame.to_csv())):
        with pytest.warns(QasmgenWarning, match="these do not match"):
            assert rows_of(source()).tolist() == P


@pytest.mark.parametrize(
    "text",
    [
        "0.63,0.25,0.12 / 0.29,0.42,0.29 / 0.14,0.29,0.57",
        "0.25000000,0.25000000,0.50000000 / 0.20000000,0.20000000,0.60000000 / "
        "0.33333333,0.50000000,0.16666667",
    ],
)
def test_rounding_is_judged_by_the_digits_written(read, text):
    with pytest.warns(QasmgenWarning, match="rounding of its entries"):
        rows = rows_of(read(lines(text)))
    assert np.allclose(rows, np.loadtxt(io.StringIO(lines(text)), delimiter=","), atol=0.005)


@pytest.mark.parametrize("form", ["%.2f", "%.8f", "%.3g", "%.2e"])
@pytest.mark.parametrize("size", [3, 12])
@pytest.mark.slow
def test_every_rounded_reversible_chain_is_taken(read, form, size):
    warnings.simplefilter("ignore", QasmgenWarning)
    rng = np.random.default_rng(size)
    for _ in range(15):
        weights = rng.random((size, size))
        exact = by_rows(weights + weights.T)
        rows = rows_of(read("\n".join(",".join(form % x for x in row) for row in exact)))
        flows = stationary(rows)[:, None] * rows
        assert np.allclose(flows, flows.T, rtol=0, atol=1e-13)
        assert np.allclose(rows, exact, rtol=0, atol=0.015)


@pytest.mark.parametrize(
    "text",
    [
        "0.5,0.3,0.2 / 0.2,0.5,0.3 / 0.3,0.2,0.5",
        "0.490,0.260,0.250 / 0.250,0.490,0.260 / 0.260,0.250,0.490",
        "0.99,0.01,0 / 0,0.99,0.01 / 0.01,0,0.99",
    ],
)
def test_a_drift_is_no_rounding(read, text):
    with pytest.raises(QasmgenError, match=r"(?s)not reversible.*--reversibilize"):
        read(lines(text))
    rows = rows_of(read(lines(text), reversibilize=True))
    assert np.allclose(rows, rows.T)


def test_noise_from_floating_point_is_zero(read):
    rows = rows_of(read(lines("0.5,0.5,-1e-17 / 0.25,0.5,0.25 / 0,0.5,0.5")))
    assert 1 - np.sort(np.linalg.eigvals(rows))[-2] == pytest.approx(0.5)


def test_unsigned_integers_as_scipy_writes_them(read):
    stream = io.BytesIO()
    scipy.io.mmwrite(stream, np.array([[1, 3], [3, 1]], dtype=np.uint64))
    assert b"unsigned-integer" in stream.getvalue()
    assert rows_of(read(stream.getvalue())).tolist() == [[0.25, 0.75], [0.75, 0.25]]
