"""A program written against release 0.2.0: it uses what that manual added to the one before.

It holds the promise that such programs keep working, so it may grow but is never changed to pass.
"""

import json
import math
import pickle
import shlex
from pathlib import Path

import numpy as np
import pytest

import qasmgen
from qasmgen.cli.main import main

FILES = {
    "f.cnf": "p cnf 2 3\n1 0\n1 2 0\n-1 -2 0\n",
    "counts.csv": ",sun,rain\nsun,9,1\nrain,5,5\n",
    "p.tra": "2 4\n0 0 0.9\n0 1 0.1\n1 0 0.5\n1 1 0.5\n",
    "f.qs": "2 2\n1 1 -1\n1 2 2\n",
    "ones.chain": "bits x[3] ones 1\nenergy x[0]\n",
    "order.chain": "permutation p[3]\nenergy p[0]\n",
    "ring.chain": "spins s[40]\nenergy -sum(s[i] * s[(i + 1) % 40] for i in range(40))\nbeta 0.2\n",
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


@pytest.fixture
def command(capsys):
    def run(line):
        assert main([*shlex.split(line), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.mark.parametrize(
    ("words", "key", "value"),
    [
        ("counts.csv --normalize rows", "one_sided_gap", 0.6),
        ("counts.csv --normalize columns", "one_sided_gap", 5 / 14 + 1 / 6),
        ("p.tra --format tra", "one_sided_gap", 0.6),
        ("f.qs --format qs", "ground_energy", -1),
        ("ones.chain", "states", 3),
        ("order.chain", "states", 6),
        ("f.cnf --scan random", "ground_energy", 0),
        ("f.cnf --scan systematic --seconds 0 --seed 1", "scan", "systematic"),
    ],
)
def test_analyze_takes_the_new_inputs(command, words, key, value):
    assert command(f"analyze {words}")[key] == pytest.approx(value)


@pytest.mark.parametrize(
    "words",
    [
        "f.cnf --method heat-bath --scan random",
        "f.cnf --scan systematic --emit walk --steps 2",
        "f.cnf --method coin --uncompute measure --controlled",
        "f.cnf --target braket-service",
        "counts.csv --normalize rows --emit search --marked rain",
        "ones.chain --emit anneal --seconds 1 --seed 2",
    ],
)
def test_compile_then_prove(command, words):
    command(f"compile {words} -o a.qasm")
    report = command("verify a.qasm --prove")
    assert report["proved"] and all(check["proved"] for check in report["checks"])


@pytest.mark.slow
def test_monte_carlo_stands_in_for_a_gap_and_a_schedule(command):
    estimates = command("analyze ring.chain --accept glauber --seconds 2")["estimates"]
    exact = 40 * math.log(2 * math.cosh(0.2))
    assert estimates["log_partition"]["value"] == pytest.approx(exact, abs=0.1)
    keys = "log_partition mean_energy one_sided_gap symmetric_gap lowest_energy lowest_state"
    assert set(keys.split()) <= set(estimates)
    words = "--scan systematic --emit anneal --gap estimate --schedule estimate --seconds 2"
    assert command(f"compile ring.chain {words}")["algorithm"]["assumed"] == ["gap", "schedule"]


def test_the_functions_that_make_a_chain():
    settings = {"beta": 0.7, "accept": "glauber", "scan": "random", "lazy": False, "negate": False}
    pair = qasmgen.ising(h={"a": 0.5}, J={("a", "b"): -1}, offset=1, **settings)
    bits = qasmgen.qubo(Q={(0, 0): -1, (0, 1): 2}, offset=1, **settings)
    text = qasmgen.loads(text=FILES["f.cnf"], format="cnf", **settings)
    assert pair.variables == ("a", "b")
    for chain, ground_energy in ((pair, -0.5), (bits, 0), (text, 0)):
        assert qasmgen.analyze(chain=chain, progress=False).ground_energy == ground_energy
        moves, gibbs = chain.transition_matrix().toarray(), chain.gibbs_distribution()
        assert np.allclose(moves @ gibbs, gibbs)
        assert np.allclose(chain.discriminant().toarray(), np.sqrt(moves * moves.T))


def test_every_result_prints_pickles_and_gives_its_json():
    chain = qasmgen.load("f.cnf")
    program = qasmgen.compile(chain, emit="anneal", uncompute="gates", seed=1, progress=False)
    samples = qasmgen.run(program=program, shots=100, seed=1, top=2, progress=False)
    assert samples.success >= 0.5 and samples.total_variation <= 0.05
    assert samples.energies["10"] == 0 and 0 < sum(samples.counts.values()) <= samples.shots
    assert samples.gibbs["10"] == pytest.approx(1 / (1 + 2 * math.exp(-1) + math.exp(-2)))
    comparison = qasmgen.compare(chain, uncompute="measure", seconds=0, seed=1)
    assert comparison.cheapest in comparison.rows
    state = qasmgen.analyze(chain, state="00")
    assert state.energy == 2
    report = qasmgen.verify(program, prove=True, progress=False)
    for result in (program, samples, comparison, state, report, qasmgen.analyze(chain)):
        copy = pickle.loads(pickle.dumps(result))
        assert json.dumps(copy.to_dict()) == json.dumps(result.to_dict())
        assert result.lines() and str(result)


@pytest.mark.slow
def test_estimate(command):
    cost = command("estimate f.cnf --method coin --emit walk --steps 9 --hardware slow-1e-4")
    circuit = command("compile f.cnf --method coin --emit walk --steps 9")
    assert (cost["steps"], cost["classical"], cost["assumed"]) == (9, None, [])
    assert cost["qubits"] == sum(circuit["qubits"].values())
    assert cost["toffolis"] == sum(circuit["gates"].get(name, 0) for name in ("ccx", "cswap"))
    assert cost["toffolis"] == sum(part["toffolis"] for part in cost["parts"].values())
