import json
import re

import numpy as np
import pytest

import qasmgen
from qasmgen.api.plots.samples import samples_figure
from qasmgen.api.plots.style import render
from qasmgen.base.arrays import pack
from qasmgen.base.errors import QasmgenError
from qasmgen.judge.execution.running import run_text
from tests.programs.models import EXAMPLES, SMALL, manifest_of, ring, run


@pytest.fixture(scope="module")
def annealing():
    return SMALL.compile(emit="anneal", schedule=2)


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
    assert pack(result.codes).tolist() == [0, 2, 4, 6]
    assert np.allclose(result.chances, np.kron([np.cos(0.5) ** 2, np.sin(0.5) ** 2], [0.5] * 2))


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


def test_a_walk_on_too_many_states_is_refused():
    with pytest.raises(QasmgenError, match="24 bits is too large"):
        run(ring(24).compile(emit="anneal", gap=0.01, schedule=2))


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
        (lambda text: re.sub(r"out\[1\] =.*", "", text), "all of `out`"),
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
            qasmgen.run(annealing, **options)


def test_the_picture_shows_the_shots_beside_the_gibbs_distribution(annealing):
    result = run(annealing, shots=300)
    figure = samples_figure(result)
    by_state, by_energy = figure.axes
    codes = [
        int(label.get_text().replace("\n", "")[::-1], 2) for label in by_state.get_xticklabels()
    ]
    heights = [bar.get_height() for bar in by_state.patches]
    assert np.allclose(heights, result.counts[codes] / result.counts.sum())
    assert np.allclose(by_state.lines[0].get_ydata(), SMALL.gibbs()[codes])
    assert sum(bar.get_height() for bar in by_energy.patches) == pytest.approx(1)
    assert render(figure, ".png").startswith(b"\x89PNG")


def test_a_name_is_not_read_as_a_formula():
    result = run(SMALL.compile(emit="search", below=-2), path="folder/$\\no{$.qasm")
    assert b"no{" in render(samples_figure(result), ".svg")


def test_a_search_is_set_beside_the_chances_among_the_states_sought():
    found = qasmgen.run(SMALL.compile(emit="search", below=-1))
    gibbs = {state: SMALL.gibbs()[int(state[::-1], 2)] for state in found.gibbs}
    assert max(found.energies.values()) == -1
    assert found.gibbs == pytest.approx({s: p / sum(gibbs.values()) for s, p in gibbs.items()})


def test_spins_show_as_signs_and_python_gets_its_own_labels_back():
    chain = qasmgen.ising({(0, 1): 2, "b": -1}, {}, beta=1)
    found = qasmgen.run(qasmgen.compile(chain, emit="sample", error=1e-6))
    assert found.lines()[1].split()[:3] == ["−", "+", "-3"]
    assert next(iter(found.to_dict()["distribution"])) == "10"
    assert found.samples[0]["values"] == {(0, 1): -1, "b": 1}
    assert found.marginals[0, 1][-1] == pytest.approx(1 / (1 + np.exp(-4)))


def test_a_network_shows_its_own_names():
    chain = qasmgen.load(EXAMPLES / "clinic.bif", given={"cough": "yes"})
    found = qasmgen.run(qasmgen.compile(chain, emit="sample", error=1e-6))
    exact = qasmgen.analyze(chain, marginals=True).marginals
    assert found.marginals["fever"] == pytest.approx(exact["fever"])
    assert {"winter", "spring", "summer"} & set(found.lines()[1].split())
    assert "fever = mild" in [tick.get_text() for tick in found.plot().axes[0].get_xticklabels()]


@pytest.mark.parametrize("emit", ["sample", "state"])
def test_a_direct_program_runs_at_any_width(emit):
    fields, shots = np.linspace(-1, 1, 80), 4000
    path = qasmgen.ising({0: 0.7}, {(i, i + 1): h for i, h in enumerate(fields)}, beta=1)
    found = qasmgen.run(qasmgen.compile(path, emit=emit, error=1e-6), shots=shots)
    spins = found.to_sampleset().record
    bonds = spins.num_occurrences @ (spins.sample[:, 1:] * spins.sample[:, :-1]) / shots
    assert np.abs(bonds + np.tanh(fields)).max() < 4.5 / shots**0.5
    assert found.marginals[0][1] == pytest.approx(1 / (1 + np.exp(1.4)), abs=0.03)
    assert found.distribution == pytest.approx(found.gibbs, rel=1e-6, abs=0)
    assert found.total_variation is None and "too many to list" in str(found)


def test_a_wide_state_runs_though_it_clears_its_running_sums():
    chain = qasmgen.loads("bits x[26] ones 3\nenergy sum(i / 8 * x[i] for i in range(26))")
    program = qasmgen.compile(chain, emit="state", start="direct", error=1e-6)
    found = qasmgen.run(program)
    assert program.qubits["clock"] and len(found.distribution) == 2600
    assert found.total_variation < 1e-6


def test_phase_estimation_reads_the_walks_phases():
    # Q has the eigenvalues 1 and 0, and the state 0 has half of its weight on each.
    program = qasmgen.compile(qasmgen.load(np.full((2, 2), 0.5)), emit="phase", bits=2)
    found = qasmgen.run(program, state="0").estimates
    assert found == pytest.approx({-np.pi / 2: 0.25, 0: 0.5, np.pi / 2: 0.25})
    with pytest.raises(QasmgenError, match="needs a state"):
        qasmgen.run(program)


def test_estimates_are_shown_beside_the_exact_value():
    found = qasmgen.run(SMALL.compile(emit="mean", of="x[2]", error=0.1))
    exact = SMALL.gibbs()[4:].sum()
    assert found.exact == pytest.approx(exact)
    near = sum(p for value, p in found.estimates.items() if abs(value - exact) <= 0.1)
    assert found.within == pytest.approx(near) and near >= 0.95
    assert found.plot().axes[0].lines[0].get_xdata()[0] == pytest.approx(exact)
