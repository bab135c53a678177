"""Following a hint that names an option succeeds. test_misreadings.py follows `--format`."""

import warnings

import numpy as np
import pytest

from qasmgen.base.errors import QasmgenError, QasmgenWarning
from qasmgen.inputs.formats.loading import load, loads
from tests.formats.samples import SAMPLES, npy

FORMULA = "bits x\nenergy x\naccept min(1, exp(-beta * delta))"
WIDE = "p cnf 13 1\n1 0"
EVEN, UNEVEN = np.full((2, 2), 0.5), np.array([[0.5, 0.5], [0.1, 0.9]])
COUNTS = "From,To,Count\na,a,9\na,b,1\nb,a,5\nb,b,5"


# The input, the settings that fail or warn, the hint's words, and the settings that follow them.
@pytest.mark.parametrize(
    ("text", "before", "words", "after"),
    [
        (SAMPLES["col"][0], {}, "--colors", {"colors": 3}),
        (SAMPLES["orlib"][0], {}, "--instance", {"instance": 2}),
        ("8,2,0\n3,5,2\n0,1,9", {}, "--normalize rows", {"normalize": "rows"}),
        ("8,2,0\n3,5,2\n0,1,9", {}, "--normalize columns", {"normalize": "columns"}),
        ("ctmc\n0 1 3\n1 0 2\n1 1 1", {}, "--normalize rows", {"normalize": "rows"}),
        ("5,3,2\n2,5,3\n3,2,5", {"normalize": "rows"}, "--reversibilize", {"reversibilize": True}),
        ("0,1\n1,0", {}, "--lazy", {"lazy": True}),
        (WIDE, {"beta": 0}, "--lazy", {"lazy": True}),
        (WIDE, {"time": 2}, "--proposal quantum", {"proposal": "quantum"}),
        (WIDE, {"proposal": EVEN}, "--proposal quantum", {"proposal": "quantum"}),
        (FORMULA, {"proposal": EVEN}, "--accept glauber", {"accept": "glauber"}),
        ("bits x[2] ones 1", {"proposal": "quantum"}, "leave --proposal out", {"proposal": None}),
        ("bits x\nenergy x", {"define": {"n": 2}}, "leave -D out", {"define": None}),
        (npy([0, 1]), {"format": "cnf"}, "--format energies", {"format": "energies"}),
        ("a b\nb d", {}, "--format maxcut", {"format": "maxcut"}),
        ("a,a,0.5\na,b,0.5\nb,a,1", {}, "--format matrix", {"format": "matrix"}),
        (COUNTS, {"format": "matrix"}, "--normalize rows", {"normalize": "rows"}),
        (COUNTS, {"normalize": "columns"}, "--normalize rows", {"normalize": "rows"}),
        (FORMULA + "\nbits y", {"given": "y=1"}, "--accept metropolis", {"accept": "metropolis"}),
        ("bits x, yy\nenergy x", {"given": "y=1"}, "did you mean yy", {"given": "yy=1"}),
        ("bits x\nenergy x", {"proposal": "even"}, "uniform", {"proposal": "uniform"}),
        ("bits x\nenergy x", {"proposal": "even"}, "layden", {"proposal": "layden"}),
        ("bits x", {"proposal": [[0, 1], [0, 1]]}, "way back", {"proposal": [[0, 1], [0.1, 0.9]]}),
        ("bits x", {"proposal": UNEVEN, "accept": abs}, "--accept glauber", {"accept": "glauber"}),
        ("# ObjectiveOffset 1\n1 1\n1 1 2", {"format": "biqmac"}, "--format qs", {"format": "qs"}),
    ],
)
def test_a_hint_helps(text, before, words, after):
    with pytest.raises((QasmgenError, QasmgenWarning), match=words):
        loads(text, **before)
    assert loads(text, **before | after).origin.reading


def test_a_unitary_is_taken_as_a_proposal():
    unitary = np.array([[0.6, 0.8j], [0.8j, 0.6]])
    with pytest.raises(QasmgenError, match="--proposal"):
        load(unitary)
    assert np.array_equal(load([0, 1], proposal=unitary).proposal.matrix, unitary)


def test_three_lines_become_a_list_or_a_matrix_as_the_warning_says():
    text = "1 2 0\n0 1 2\n0 0 1"
    with pytest.raises(QasmgenWarning, match="# vartype=BINARY"):
        loads(text, format="qubo")
    assert "list" in loads("# vartype=BINARY\n" + text, format="qubo").origin.reading
    with pytest.raises(QasmgenWarning, match="put commas"):
        loads(text, format="ising")
    assert "3 fields" in loads(text.replace(" ", ","), format="ising").origin.reading


def test_an_option_that_would_be_refused_is_not_hinted():
    warnings.simplefilter("ignore", QasmgenWarning)
    ring = np.roll(np.eye(2049), 1, axis=1)
    for call in (lambda: load(ring), lambda: loads("bits x[13] ones 2", proposal=EVEN)):
        with pytest.raises(QasmgenError) as caught:
            call()
        assert "--" not in caught.value.hint
