"""`decode` on counts that are written out here. tests/vendors has the vendors' own results."""

import itertools
import math

import numpy as np
import pytest

import qasmgen
from qasmgen import QasmgenError
from qasmgen.judge.execution.truth import shot_noise

CHAIN = qasmgen.ising({("a", 0): 1.0, "b": -0.5, 7: 0.25}, {("b", 7): 0.5})
NETWORK = """network weather { }
variable season { type discrete [ 3 ] { winter, spring, summer }; }
variable snow { type discrete [ 2 ] { yes, no }; }
probability ( season ) { table 0.4, 0.3, 0.3; }
probability ( snow | season ) { (winter) 0.5, 0.5; (spring) 0.1, 0.9; (summer) 0, 1; }
"""


@pytest.fixture(scope="module")
def direct():
    return qasmgen.compile(CHAIN, emit="sample")


@pytest.fixture(scope="module")
def walked():
    program = qasmgen.compile(
        qasmgen.ising({"a": 1.0, "b": -0.5}, {("a", "b"): 0.25}), emit="anneal"
    )
    assert "bit[2] fail;" in program.qasm
    return program


@pytest.fixture(scope="module")
def mean():
    return qasmgen.compile(CHAIN, emit="mean", of="x[0]", error=0.1)


@pytest.mark.parametrize(
    ("results", "order"),
    [
        ({"00 01": 2, "10 01": 1, "00 11": 1}, "qiskit"),
        ({"0001": 2.0, "1001": 1, "0011": np.int64(1), "1111": 0}, "qiskit"),
        ({"1000": 2, "1001": 1, "1100": 1}, "braket"),
        (["1000", "1001", "1000", "1100"], "braket"),
        (np.array([[1, 0, 0, 0], [1, 0, 0, 1], [1, 0, 0, 0], [1, 1, 0, 0]]), "braket"),
        ([("10", "00"), ("10", "01"), ("10", "00"), ("11", "00")], None),
        ([("00", "01"), ("10", "01"), ("00", "01"), ("00", "11")], "qiskit"),
        ([[["One", "Zero"], ["Zero"] * 2]] * 2 + [["11", "00"], [["Loss", "One"], "00"]], None),
        (
            {
                "out_1": [[0], [0], [0], [1]],
                "out_0": [[1]] * 4,
                "fail": np.diag([0, 1, 0, 0])[:, :2],
            },
            None,
        ),
    ],
)
def test_each_spelling_gives_the_same_samples(walked, results, order):
    found = qasmgen.decode(walked, results, order=order)
    assert (found.shots, found.success, found.counts) == (4, 0.75, {"10": 2, "11": 1})
    assert [(each["values"], each["energy"], each["count"]) for each in found.samples] == [
        ({"a": -1, "b": 1}, -1.75, 2),
        ({"a": -1, "b": -1}, -0.25, 1),
    ]


def test_brakets_columns_are_matched_by_qubit(direct):
    results = {"measurements": [[0, 1, 0]], "measuredQubits": [2, 0, 1]}
    assert qasmgen.decode(direct, results).counts == {"100": 1}


@pytest.mark.parametrize(
    ("results", "order", "cause"),
    [
        ({"001": 1}, None, "does not guess"),
        (["001"], None, "does not guess"),
        ([[0, 0, 1]], None, "does not guess"),
        ({"001": 1}, "ibm", "give one of qiskit, braket"),
        ({"0011": 1}, "qiskit", r"have 4 bits, and this program measures out\[3\]"),
        ({"001": 1, "01": 1}, "qiskit", "have 2 bits"),
        ({"0 01": 1}, "qiskit", r"have 2 \+ 1 bits"),
        ({"0x5": 1}, "qiskit", "not a bit string"),
        ({5: 1}, "qiskit", "not a bit string"),
        ([[0, 2, 1]], "qiskit", "not a bit string"),
        *(({"001": n}, "qiskit", "whole numbers") for n in (0.5, -1, "3", None, True, math.nan)),
        *((empty, "qiskit", "no shots") for empty in ({"001": 0}, [], {})),
        ({"meas": [[0, 0, 1]]}, None, r"have meas\[3\]"),
        ({"out": [[0, 2, 1]]}, None, "table of bits"),
        ({"counts": {"001": 1}}, "qiskit", "table of bits"),
        ({"measurements": [[0, 1, 0]], "measuredQubits": [0, 1, 5]}, None, "other qubits"),
        ({"measurements": [[0, 1]], "measuredQubits": [0, 1]}, None, "have 2 bits"),
        ([None], None, "not the result of a shot"),
        (3, None, "type int"),
    ],
)
def test_results_that_do_not_fit_are_refused(direct, results, order, cause):
    with pytest.raises(QasmgenError, match=cause):
        qasmgen.decode(direct, results, order=order)


def test_the_distances_are_those_from_the_definition(direct):
    energies = {}
    for a, b, c in itertools.product((1, -1), repeat=3):
        energies["".join("01"[s < 0] for s in (a, b, c))] = a - b / 2 + c / 4 + b * c / 2
    gibbs = np.exp(-np.array(list(energies.values())))
    gibbs /= gibbs.sum()
    draws = np.random.default_rng(1).multinomial(200, gibbs, size=20_000)
    distances = np.abs(draws / 200 - gibbs).sum(axis=1) / 2
    found = qasmgen.decode(direct, dict(zip(energies, draws[0], strict=True)), order="braket")
    assert found.total_variation == pytest.approx(distances[0])
    assert found.shot_noise == pytest.approx(distances.mean(), rel=0.01)
    assert found.marginals["a", 0][-1] == pytest.approx(draws[0, 4:].sum() / 200)
    assert shot_noise(np.array([0.5, 0.5]), 1) == pytest.approx(0.5)


def test_shots_in_the_wrong_order_get_a_warning():
    program = qasmgen.compile(qasmgen.ising({0: 2, 1: -2}, {}), emit="sample")
    with pytest.warns(qasmgen.QasmgenWarning, match="order of the bits"):
        qasmgen.decode(program, {"10": 97, "00": 3}, order="qiskit")


@pytest.mark.slow
def test_samples_become_a_table_and_a_sampleset(direct):
    import dimod.testing

    found = qasmgen.decode(direct, {"101": 3, "001": 1}, order="braket")
    table, sampleset = found.to_dataframe(), found.to_sampleset()
    assert list(table.columns) == [("a", 0), "b", 7, "energy", "probability", "count"]
    assert table.loc["101"].tolist() == [-1, 1, -1, -2.25, 0.75, 3]
    model = dimod.BQM({("a", 0): 1.0, "b": -0.5, 7: 0.25}, {("b", 7): 0.5}, 0, "SPIN")
    dimod.testing.assert_sampleset_energies(sampleset, model)
    assert sampleset.vartype is dimod.SPIN and sampleset.first.num_occurrences == 3


def test_a_code_that_is_no_state_does_not_count():
    chain = qasmgen.loads(NETWORK)
    counts = {"01" + "1": 6, "11" + "1": 1, "01" + "0": 1}
    found = qasmgen.decode(qasmgen.compile(chain, emit="sample"), counts, order="braket")
    values = {"season": "summer", "snow": "no"}
    assert found.success == 0.75 and [each["values"] for each in found.samples] == [values]
    assert "2 gave a state that the model forbids" in str(found)
    sampleset = found.to_sampleset()
    assert sampleset.info["values"]["season"][sampleset.first.sample["season"]] == "summer"


def test_a_matrix_gives_its_own_labels(tmp_path):
    (path := tmp_path / "a.csv").write_text(",sun,rain\nsun,0.9,0.1\nrain,0.5,0.5\n")
    found = qasmgen.decode(
        qasmgen.compile(qasmgen.load(path), emit="sample"), ["1"], order="qiskit"
    )
    assert found.samples[0]["values"] == {"state": "rain"}
    assert found.total_variation == pytest.approx(5 / 6)


@pytest.mark.slow
def test_shots_that_all_fail_leave_no_samples(walked):
    found = qasmgen.decode(walked, {"01 00": 5}, order="qiskit")
    assert (found.success, found.samples, found.total_variation) == (0, [], None)
    assert "0 of 5 shots count" in str(found) and not found.to_dict()["counts"]
    assert found.to_dataframe().empty and not len(found.to_sampleset()) and found.plot().axes


@pytest.mark.slow
@pytest.mark.parametrize(("shots", "noise"), [(1, 0), (2, 0), (200, 0), (200, 0.3), (200, 1)])
def test_the_interval_holds_the_true_mean_under_noise_too(mean, shots, noise):
    exact, rng, ideal = -math.tanh(1), np.random.default_rng(1), qasmgen.run(mean).distribution
    width = len(next(iter(ideal)))
    readings = [f"{number:0{width}b}" for number in range(1 << width)]
    chances = (1 - noise) * np.array([ideal.get(r, 0) for r in readings]) + noise / len(readings)
    tries = [
        qasmgen.decode(mean, rng.choice(readings, shots, p=chances).tolist(), order="braket")
        for _ in range(20 if shots < 3 else 3)
    ]
    misses = sum(not found.interval[0] <= exact <= found.interval[1] for found in tries)
    assert misses <= (3 if shots == 1 else 0)
    if shots > 2 and noise < 1:
        assert all(abs(found.estimate - exact) < 0.03 for found in tries)
        assert all(np.ptp(found.interval) < 0.3 for found in tries)
