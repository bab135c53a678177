"""Bad input gets one message, with its place and its cause."""

import gzip
import io
import json
import lzma
import pickle
import zipfile

import numpy as np
import pytest

from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.formats.loading import load
from qasmgen.inputs.parsing import limits
from tests.formats.samples import BQM, CSV, MATRIX_MARKET, SAMPLES, npy

CNF = SAMPLES["cnf"][0]
BANNER = "%%MatrixMarket matrix coordinate real "


def bqm(**changes):
    return json.dumps(BQM | changes)


def zipped(text):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("a.cnf", text)
    return stream.getvalue()


# The content, the line at fault, and words of the cause.
BAD_FILES = [
    ("", None, "empty"),
    ("\ufeff \r\n", None, "empty"),
    ("c nothing\n# here\n", None, "only comments"),
    ("<html>\n<title>Not found</title>\n", None, "not recognised"),
    (b"p cnf 1 1\n\0\0\0\0", 2, "binary"),
    (zipped(CNF), None, "archive"),
    (gzip.compress(CNF.encode(), mtime=0)[:-9], None, "truncated"),
    (lzma.compress(CNF.encode(), preset=0)[:-9], None, "truncated"),
    (CNF.encode("utf-16")[:-1], None, "truncated"),
    ("p cnf 3 2\n", 1, "truncated"),
    ("p cnf 3 2\n1 2 0\n-1 3", 3, "truncated"),
    ("p cnf 3 2\n1 2 0\n-1 3\n%\n0\n", 3, "truncated"),
    ("p cnf 3\n1 0\n", 1, "header"),
    ("p cnf 0 0\n", 1, "no variables"),
    ("p cnf -3 1\n1 0\n", 1, "negative"),
    ("c\r\rp cnf 3 1\r1 -4 0\r", 4, "'-4' is out of range"),
    ("p cnf 3 1\n1 x 0\n", 2, "'x' is not a number"),
    ("p cnf 3 1\n1 2.5 0\n", 2, "not a whole number"),
    ("p cnf 3 1\n18446744073709551617 0\n", 2, "too large"),
    ("p cnf 1 1\n1 0\np cnf 1 1\n1 0\n", 3, "second header"),
    ("p wcnf 2 1 9\n", 1, "truncated"),
    ("p wcnf 2 1 -9\n3 1 0\n", 1, "negative"),
    ("1 2 3 0\n-3 1 0\n", 2, "negative"),
    ("p cnf+ 3 2\n1 2 3 <= 1\n2 1 0\n", 1, "header 'p cnf+'"),
    ("h 1 2 0\n3 -1\n4 2 0\n", 2, "does not end with 0"),
    ("3 2\n", 1, "truncated"),
    ("3 2\n1 2 1\n2 3", 3, "truncated"),
    ("3 3\n1 2 1\n2 3 1", 3, "truncated"),
    ("3 2\n1 2 1\n0 3 1\n", 3, "'0' is out of range"),
    ("3 2\n1 2 1\n2 3 nan\n", 3, "'nan' is not a number"),
    ("3 2\n1 2 1\n2 3 1e999\n", 3, "1e100 or more"),
    ("3 2\n1 2 1\n2 3 0,5\n", 3, "'0,5' is not a number"),
    ("3 2\n1 2 1\n2 3 abc\n", 3, "'abc' is not a number"),
    ("3 2\n1 2 abc\n2 3 1\n", 2, "'abc' is not a number"),
    ("3 3\n1 2 1\n2 3 1 1\n1 3 1\n", 3, "found 4"),
    ("1 2 0.5\n2 3 0.5\n3 4", 3, "truncated"),
    ("1 2 0.5\n2 3 x\n", 2, "'x' is not a number"),
    ("1 2 0,5\n2 3 1,5\n", 1, "'0,5' is not a number"),
    ("# vartype=INTEGER\n0 1 2\n", None, "spins or bits"),
    ("p qubo 0 2 1 1\n0 0 1\n0 2 1\n", 3, "out of range"),
    ("2\n2 1\n1 2 9\n3 1\n1 1 5\n", None, "holds 2 instances"),
    ("p edge 2 1\ne 1 2\n", None, "how many colours"),
    (bqm()[:-20], 1, "truncated"),
    ('{"a": ' + "[" * 100_000, None, "nests too deeply"),
    ('{"nodes": []}', None, "not a dimod"),
    (bqm(version={"bqm_schema": "4.0.0"}), None, "schema"),
    (bqm(linear_biases=[1, 2]), None, "2 items where 3"),
    (bqm(quadratic_head=[0, 3]), None, "joins variables"),
    (bqm(offset=float("nan")), None, "nan"),
    (bqm(variable_labels=["a", "a", "b"]), None, "used twice"),
    ("n/a\n1\n2\n3\n", 2, "3 energies"),
    ("1\n2\ninf\n4\n", 3, "'inf' is not a number"),
    ("0,5\n1,7\n2,3\n3,1\n", 1, "2 cells"),
    ("1,,2,3,4\n", 1, "cell 2 is empty"),
    (",a,x\na,0,1\nb,1,0\n", 1, "names the state 'b'"),
    (CSV[:-5], 3, "2 cells"),
    (CSV + "0.2,0.3,0.5\n", 4, "4 rows of 3"),
    (CSV.replace("0.25,0.25", "0.25,"), 2, "cell 2 is empty"),
    (CSV.replace("0.1", "NaN"), 3, "cell 2 is 'NaN'"),
    (CSV.replace("0.1", "1_0"), 3, "cell 2 is '1_0'"),
    ("0,5;0.5\n0,5;0,5\n", 1, "both decimal commas and decimal points"),
    ("0;1.234\n1.234;7\n", 1, "thousands separator"),
    ("0 1 1\n1 0 1\n1 1 0\n", None, "ambiguous"),
    (MATRIX_MARKET[:-9], 9, "truncated"),
    (MATRIX_MARKET.replace("3 3 7", "3 4 7"), 3, "3 × 4"),
    (BANNER + "skew-symmetric\n2 2 1\n2 1 1\n", None, "is negative (-1)"),
    (BANNER + "diagonal\n2 2 1\n2 1 1\n", 1, "not supported"),
    (BANNER + "symmetric\n2 2 2\n2 1 1\n1 2 1\n", 4, "both sides"),
    (npy(np.eye(2))[:-1], None, "truncated"),
    (npy(np.eye(2))[:20], None, "truncated"),
    (npy(np.zeros((2, 2, 2))), None, "shape"),
    (npy(np.array([1j, 2])), None, "complex"),
]


@pytest.mark.parametrize(("content", "line", "words"), BAD_FILES, ids=[c[2] for c in BAD_FILES])
def test_a_bad_file(refusal, tmp_path, content, line, words):
    error = refusal(content)
    assert words in error.cause
    assert (error.path, error.line) == (str(tmp_path / "input"), line)


def test_a_caret_marks_the_word(refusal):
    assert str(refusal("p cnf 3 1\n1 -4 0\n")).splitlines()[1:3] == ["  | 1 -4 0", "  |   ^"]


@pytest.mark.parametrize("name", ["absent.cnf", ".", "a\0b"])
def test_a_path_that_cannot_be_read(tmp_path, name):
    with pytest.raises(QasmgenError, match="cannot be read"):
        load(tmp_path / name)


def test_an_ambiguous_file_takes_its_extension_or_a_format(read):
    text = "0 1 1\n1 0 1\n1 1 0\n"
    assert read(text, "triangle.tsv").state_labels == (0, 1, 2)
    assert read(text, format="matrix").state_labels == (0, 1, 2)


def test_an_extension_is_not_overruled_by_a_shape_that_could_be_either(refusal):
    assert "neither its rows nor" in refusal("1 2 3\n4 5 6\n7 8 9\n", "counts.tsv").cause
    assert "p cnf" in refusal("1 2 3 0\n2 -3 0\n", "headless.cnf").cause
    assert "spins or bits" in refusal("0 1 2\n1 2 3\n", "unmarked.qubo").cause


@pytest.mark.parametrize(
    ("name", "settings", "words"),
    [
        ("cnf", {"beta": -1}, "--beta is -1"),
        ("cnf", {"beta": float("nan")}, "--beta is nan"),
        ("cnf", {"beta": float("inf")}, "--beta is inf"),
        ("cnf", {"beta": "1"}, "--beta is"),
        ("cnf", {"accept": "always"}, "--accept is"),
        ("cnf", {"format": "sat"}, "--format is"),
        ("cnf", {"format": "biqmac"}, "expected the header"),
        ("cnf", {"lazy": "no"}, "--lazy is"),
        ("cnf", {"colors": 3}, "--colors has no meaning"),
        ("cnf", {"instance": 1}, "--instance has no meaning"),
        ("cnf", {"reversibilize": True}, "--reversibilize has no meaning"),
        ("cnf", {"define": {"n": 3}}, "-D has no meaning"),
        ("cnf", {"strength": 0.0}, "without --proposal quantum"),
        ("cnf", {"proposal": "quantum", "trotter_steps": 0}, "--trotter-steps is"),
        ("col", {"colors": 1}, "--colors is"),
        ("col", {"colors": 2.5}, "--colors is"),
        ("orlib", {"instance": 3}, "holds 2 instances"),
        ("orlib", {"instance": 0}, "--instance is"),
        ("matrix", {"beta": 0}, "--beta has no meaning"),
        ("matrix", {"accept": "glauber"}, "--accept has no meaning"),
        ("matrix", {"negate": True}, "--negate has no meaning"),
        ("matrix", {"proposal": np.eye(3)}, "--proposal has no meaning"),
    ],
)
def test_a_bad_setting(refusal, name, settings, words):
    assert words in refusal(CSV if name == "matrix" else SAMPLES[name][0], **settings).cause


@pytest.mark.parametrize(
    ("content", "settings"),
    [
        ("p cnf 99999999999 1\n1 0\n", {}),
        ("p cnf 3 99999999999\n1 0\n", {}),
        ("h 99999999999 0\n", {}),
        ("99999999999 1\n1 2 1\n", {}),
        ("p qubo 0 99999999999 1 0\n0 0 1\n", {}),
        ("p edge 2 1\ne 1 2\n", {"colors": 10**12}),
        (BANNER + "general\n999999 999999 1\n1 1 1\n", {}),
        (gzip.compress(bytes(1 << 20)) * (1 + (limits.MOST_BYTES >> 20)), {}),
        (b"1" + b"\n" * (limits.MOST_TERMS + 1), {}),
        (b"1 " * (limits.MOST_WORDS + 1), {}),
        (b"1\n" * (limits.MOST_LISTED_ENERGIES + 1), {}),
        (b"1," * (2 * limits.MOST_LISTED_ENERGIES), {}),
        ((b"1," * 2300 + b"\n") * 2300, {}),
    ],
    ids=range(13),
)
@pytest.mark.slow
def test_past_a_limit(refusal, content, settings):
    assert "than the limit of" in refusal(content, **settings).cause


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_nothing_is_unpickled(refusal, tmp_path):
    trap = Trap(tmp_path / "sprung")
    assert "never unpickles" in refusal(npy(np.array([trap, trap]))).cause
    refusal(pickle.dumps(trap), "input.npy")
    assert not trap.path.exists()


def test_a_message_holds_no_control_characters(refusal):
    message = str(refusal(",a\x1b[2J,b\na\x1b[2J,1,0\nb,0.5,0.5\n", "two\nlines\x1b[31m"))
    assert "absorbing" in message
    assert "\x1b" not in message
    assert len(message.splitlines()) == 2
