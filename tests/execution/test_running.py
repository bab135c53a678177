import json
import re
from dataclasses import replace

import numpy as np
import pytest

from qasmgen.api.plots.samples import samples_figure
from qasmgen.api.plots.style import render
from qasmgen.base.errors import QasmgenError
from qasmgen.judge.execution.running import run_text
from tests.programs.models import SMALL, Model, manifest_of, ring, run


@pytest.fixture(scope="module")
def annealing():
    return SMALL.compile(emit="anneal", schedule=2)


def by_aer(text, shots):
    """How often a shot counted and read each number."""
    aer = pytest.importorskip("qiskit_aer")
    from qiskit import qasm3, transpile

    simulator = aer.AerSimulator(method="statevector", shot_branching_enable=True)
    circuit = transpile(qasm3.loads(text), simulator, optimization_level=0)
    names = [register.name for register in reversed(circuit.cregs)]
    counts = np.zeros(1 << circuit.cregs[names[::-1].index("out")].size)
    result = simulator.run(circuit, shots=shots, seed_simulator=1).result()
    for key, count in result.get_counts().items():
        read = dict(zip(names, key.split(), strict=True))
        counts[int(read["out"], 2)] += count * ("1" not in read["fail"])
    return counts


@pytest.mark.parametrize(
    "options", [{"emit": "anneal", "schedule": 2}, {"emit": "search", "below": -1}]
)
def test_aer_samples_the_same_from_the_same_text(options):
    program = Model(2, ((1, (0,)), (-2, (0, 1))), 0.3).compile(**options)
    result, shots = run(program), 2000
    wanted = shots * result.success * result.chances
    assert len(program.manifest["algorithm"].get("rounds", [1])) == 1
    assert (np.abs(by_aer(program.qasm, shots) - wanted) <= 4 * np.sqrt(wanted)).all()


def test_the_gates_of_the_file_are_what_runs(annealing):
    flipped = annealing.qasm.replace("out[0] =", "x sys[0];\nout[0] =")
    chances = run_text(flipped, manifest_of(annealing)).chances
    assert np.allclose(chances, run(annealing).chances[np.arange(8) ^ 1])


def test_a_reset_and_an_early_measurement_end_interference(annealing):
    head = annealing.qasm[: annealing.qasm.index("\nuniform ")]
    body = """
        h sys[0]; cx sys[0], sys[1]; reset sys[0]; h sys[1];
        ry(1.0) sys[2]; out[2] = measure sys[2]; h sys[2];
        ry(2.0) anc[0]; fail[0] = measure anc[0]; out[0] = measure sys[0]; out[1] = measure sys[1];
    """
    result = run_text(head + body, manifest_of(annealing))
    assert result.success == pytest.approx(np.cos(1) ** 2)
    assert np.allclose(result.chances, np.kron([np.cos(0.5) ** 2, np.sin(0.5) ** 2], [0.5, 0] * 2))


def test_the_result_lists_variable_zero_first(annealing):
    result = run(annealing, shots=2000, seed=5)
    entry = json.loads(json.dumps(result.to_dict()))
    assert next(iter(entry["distribution"])) == "011"
    assert sum(entry["distribution"].values()) == pytest.approx(1)
    assert entry["gibbs"]["011"] == pytest.approx(SMALL.gibbs()[0b110])
    assert sum(entry["counts"].values()) == pytest.approx(2000 * entry["success"], abs=90)
    headings, rows = result.rows(2)
    assert headings == ["x[0]", "x[1]", "x[2]", "energy", "probability", "Gibbs", "shots"]
    assert [row[:4] for row in rows] == [["0", "1", "1", "-2"], ["0", "1", "0", "-1"]]


def test_shots_follow_the_seed(annealing):
    first, again, other = (run(annealing, shots=500, seed=seed).counts for seed in (1, 1, 2))
    assert first.tolist() == again.tolist() != other.tolist()


def test_what_is_too_large_is_refused_unread():
    wide = ring(24).compile(emit="anneal", gap=0.01, schedule=2)
    with pytest.raises(QasmgenError, match="24 bits is too large"):
        run_text("not read", manifest_of(wide))
    long = replace(manifest_of(SMALL.compile(emit="anneal")), gates={"cx": 10**12})
    with pytest.raises(QasmgenError, match="too long"):
        run_text("not read", long)


def test_a_text_that_is_longer_than_its_manifest_says_is_refused_early(annealing):
    doubling = "gate g0 a, b { h a; cx a, b; ry(0.3) b; }" + "".join(
        f"gate g{i + 1} a, b {{ g{i} a, b; g{i} b, a; }}" for i in range(40)
    )
    text = annealing.qasm.replace("\nout[0] =", f"\n{doubling} g40 sys[0], sys[1]; out[0] =")
    with pytest.raises(QasmgenError, match="too long"):
        run_text(text, manifest_of(annealing))


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda text: text.replace("fail[1] =", "fail[0] ="), r"fail\[0\] twice"),
        (lambda text: re.sub(r"out\[1\] =.*", "", text), "all of `sys`"),
        (lambda text: text + "qubit[1] more;", "qubits, and its manifest"),
        (
            lambda text: text.replace("\nout[0] =", "\nbit[1] c; c[0] = measure sys[0]; out[0] ="),
            "c",
        ),
        (
            lambda text: text.replace("fail[1] =", "x anc[0]; fail[1] = measure anc[0]; //"),
            "no shot",
        ),
    ],
)
def test_a_text_that_does_not_fit_its_manifest_is_refused(annealing, edit, message):
    with pytest.raises(QasmgenError, match=f"a.qasm: .*{message}"):
        run_text(edit(annealing.qasm), manifest_of(annealing), path="a.qasm")


def test_bad_requests_are_refused(annealing):
    with pytest.raises(QasmgenError, match="measures nothing"):
        run(SMALL.compile(emit="reflect"))
    for options in ({"shots": -1}, {"shots": 1.5}, {"shots": 10**30}, {"seed": -1}):
        with pytest.raises(QasmgenError, match=f"--{next(iter(options))} is"):
            run(annealing, **options)


def test_the_picture_shows_the_shots_beside_the_gibbs_distribution(annealing):
    result = run(annealing, shots=300)
    figure = samples_figure(result)
    by_state, by_energy = figure.axes
    codes = [int(label.get_text()[::-1], 2) for label in by_state.get_xticklabels()]
    heights = [bar.get_height() for bar in by_state.patches]
    assert np.allclose(heights, result.counts[codes] / result.counts.sum())
    assert np.allclose(by_state.lines[0].get_ydata(), SMALL.gibbs()[codes])
    assert sum(bar.get_height() for bar in by_energy.patches) == pytest.approx(1)
    assert render(figure, ".png").startswith(b"\x89PNG")


def test_a_name_is_not_read_as_a_formula():
    result = run(SMALL.compile(emit="search", below=-2), path="folder/$\\no{$.qasm")
    assert b"no{" in render(samples_figure(result), ".svg")
