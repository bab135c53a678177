"""A program written against release 0.1.0: every name, keyword and flag of its manual.

It holds the promise that such programs keep working, so it may grow but is never changed to pass.
"""

import json
import math
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import qasmgen
from qasmgen.cli.main import main

FILES = {
    "f.cnf": "p cnf 2 3\n1 0\n1 2 0\n-1 -2 0\n",
    "f.wcnf": "p wcnf 2 2 9\n9 1 2 0\n3 -1 0\n",
    "cut.txt": "3 2\n1 2 1\n2 3 2\n",
    "spins.txt": "0 1 -1\n1 1 0.5\n",
    "f.coo": "# vartype=BINARY\n0 1 2\n0 0 -1\n",
    "f.qubo": "p qubo 0 2 1 1\n0 0 -1\n0 1 2\n",
    "f.sparse": "2 2\n1 1 -1\n1 2 2\n",
    "many.txt": "2\n2 2\n1 1 1\n1 2 2\n2 1\n1 2 -3\n",
    "f.col": "p edge 2 1\ne 1 2\n",
    "levels.txt": "0\n3\n1\n2\n",
    "p.csv": "0.9,0.1\n0.5,0.5\n",
    "round.csv": "0.5,0.3,0.2\n0.2,0.5,0.3\n0.3,0.2,0.5\n",
    "ring.csv": "0,0.5,0,0.5\n0.5,0,0.5,0\n0,0.5,0,0.5\n0.5,0,0.5,0\n",
    "f.chain": "param n = 2\nspins s[n]\nenergy -sum(s[i] * s[i + 1] for i in range(n - 1))\n",
    "f.json": json.dumps(
        {
            "type": "BinaryQuadraticModel",
            "version": {"bqm_schema": "3.0.0"},
            "use_bytes": False,
            "variable_labels": ["a", "b"],
            "variable_type": "BINARY",
            "offset": 1.0,
            "linear_biases": [1.0, -1.0],
            "quadratic_biases": [2.0],
            "quadratic_head": [0],
            "quadratic_tail": [1],
        }
    ),
}
PASSES = "synthesis prepare controls multiplex select toggle reuse basis phase unfold cancel"
MANIFEST_KEYS = """format version method emit beta accept scale error strategy is_reflection qubits
    gates depth variables options algorithm"""
ANALYSIS_KEYS = """reading states log2_states qubits one_sided_gap two_sided_gap gap_uncertainty
    irreducible ergodic variables terms moves beta accept energy_bounds ground_energy ground_states
    ground_examples log_partition notes scales phase_gaps"""
ROW_KEYS = """fits method strategy option qubits scale gates toffolis cx rotations depth phase_gap
    gates_per_phase_gap"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


@pytest.fixture
def command(capsys):
    def run(line, status=0):
        assert main([*shlex.split(line), "--json"]) == status
        return json.loads(capsys.readouterr().out)

    return run


def has(entry, keys):
    return set(keys.split()) <= set(entry)


@pytest.mark.parametrize(
    ("words", "ground_energy"),
    [
        ("f.cnf --format cnf --beta 0.5 --accept glauber --lazy", 0),
        ("f.wcnf --format wcnf --accept metropolis", 0),
        ("cut.txt --format maxcut", -3),
        ("spins.txt --format ising --negate", -1.5),
        ("f.coo --format coo", -1),
        ("f.qubo --format qubo", -1),
        ("f.sparse --format biqmac", -1),
        ("many.txt --format orlib --instance 1", -5),
        ("f.json --format bqm", 0),
        ("f.col --format col --colors 3", 0),
        ("levels.txt --format energies --proposal ring.csv", 0),
        ("f.chain --format chain -D n=3", -2),
        ("f.cnf --proposal quantum --strength 0.8 --time 2 --trotter-steps 3", 0),
    ],
)
def test_analyze_reads_each_format(command, words, ground_energy):
    facts = command(f"analyze {words}")
    assert has(facts, ANALYSIS_KEYS)
    assert facts["ground_energy"] == ground_energy


def test_analyze(command):
    assert command("analyze p.csv --format matrix")["one_sided_gap"] == pytest.approx(0.6)
    assert command("analyze round.csv --reversibilize")["one_sided_gap"] == pytest.approx(0.75)
    assert command("analyze f.cnf --state 00") == {"state": "00", "energy": 2}
    command("analyze f.cnf --plot a.svg")
    assert Path("a.svg").read_text().startswith("<?xml")


@pytest.mark.parametrize(
    "words",
    [
        *(f"--method {m}" for m in ("auto", "hadamard", "hadamard-svd", "szegedy", "spectral")),
        *(f"--target {name}" for name in ("generic", "braket", "pennylane", "qasm2")),
        "--method coin --emit block --optimize gates --basis cx --layout flat",
        "--emit walk --steps 3 --optimize qubits --basis toffoli --layout nested",
        "--method coin --basis clifford+t --precision 0.01 --max-qubits 12 --max-gates 100000",
        "--emit phase --bits 2",
        "--emit reflect --error 0.1 --gap 0.2",
        "--emit anneal --error 0.1 --gap 0.2 --schedule 2",
        "--emit search --below 0 --gap 0.2 --schedule 0.5,1 --overlap 0.4",
    ],
)
def test_compile_then_verify(command, words):
    manifest = command(f"compile f.cnf {words} -o a.qasm")
    assert has(manifest, MANIFEST_KEYS)
    assert has(json.loads(Path("a.qasm.json").read_text()), f"{MANIFEST_KEYS} model")
    report = command("verify a.qasm --seconds 20 --seed 1")
    assert (report["ok"], report["verdict"], report["global_phase"]) == (True, "passed", None)
    assert has(report["checks"][0], "check status detail covered exhaustive deviation tolerance")


def test_compile_writes_where_it_is_told(capsys):
    assert main(["compile", "f.cnf", "--verify"]) == 0
    capsys.readouterr()
    assert main(["compile", "f.cnf", "--output", "-"]) == 0
    assert capsys.readouterr().out == Path("out/f.qasm").read_text()
    for name in (*PASSES.split(), "adjoint", "wrapping"):
        assert main(["compile", "f.cnf", "--dump-after", name]) == 0


@pytest.mark.parametrize("importer", ["qiskit", "pyqasm", "openqasm3"])
def test_verify_with_an_importer(command, importer):
    command("compile p.csv -o a.qasm")
    assert command(f"verify a.qasm --manifest a.qasm.json --importer {importer}")["ok"]


def test_compare(command):
    words = "--basis cx --precision 1e-6 --max-qubits 30 --max-gates 100000 --plot c.png"
    table = command(f"compare f.cnf {words}")
    assert has(table, "reading methods")
    rows = {row["method"]: row for row in table["methods"]}
    for method in ("hadamard", "hadamard-svd", "coin", "szegedy", "spectral"):
        assert has(rows[method], ROW_KEYS)
    misfits = [row for row in command("compare p.csv")["methods"] if not row["fits"]]
    assert has(misfits[0], "method reason")


def test_run(command):
    plan = command("compile f.cnf --emit search --below 0 -o a.qasm")["algorithm"]
    assert has(plan, "steps error success assumed schedule gaps overlaps filters overlap rounds")
    run = command("run a.qasm --manifest a.qasm.json --shots 50 --seed 2 --top 1 --plot r.png")
    assert has(run, "success distribution gibbs energies total_variation shots counts variables")
    assert run["distribution"] == {"10": pytest.approx(1)}


def test_exit_statuses(command):
    refusal = command("compile nothing.cnf", status=2)
    assert refusal["ok"] is False
    assert has(refusal["refusal"], "cause path line hint")
    command("compile f.cnf -o a.qasm")
    Path("a.qasm").write_text(Path("a.qasm").read_text() + "x sys[0];\n")
    assert command("verify a.qasm", status=1)["verdict"] == "failed"


def test_standard_input_and_the_version():
    def printed(*words):
        line = [sys.executable, "-m", "qasmgen", *words]
        return subprocess.run(line, input=FILES["f.cnf"], text=True, capture_output=True).stdout

    assert printed("--version") == f"qasmgen {qasmgen.__version__}\n"
    assert json.loads(printed("analyze", "-", "--json"))["states"] == 4


def test_load():
    import dimod
    import networkx
    from scipy.sparse import csr_array

    chains = [
        qasmgen.load(source="f.cnf", beta=0.5, accept="glauber", lazy=True, format="cnf"),
        qasmgen.load(Path("f.col"), colors=3),
        qasmgen.load("many.txt", instance=2, negate=True),
        qasmgen.load("round.csv", reversibilize=True),
        qasmgen.load("f.chain", define={"n": 3}),
        qasmgen.load("f.cnf", proposal="quantum", strength=0.8, time=2, trotter_steps=1),
        qasmgen.load([0, 1], proposal=[[0, 1], [1, 0]], accept=lambda d: 1 / (1 + math.exp(d))),
        qasmgen.load([0, 1], accept=lambda d, beta: min(1, math.exp(-beta * d))),
        qasmgen.load(np.array([[0.9, 0.1], [0.5, 0.5]])),
        qasmgen.load(csr_array([[0.9, 0.1], [0.5, 0.5]])),
        qasmgen.load(dimod.BQM({"a": 1}, {("a", "b"): -1}, 0, "SPIN")),
        qasmgen.load(networkx.path_graph(3)),
    ]
    widths = [qasmgen.compile(chain).qubits["sys"] for chain in chains]
    assert widths == [2, 4, 2, 2, 3, 2, 1, 1, 1, 1, 2, 3]


def test_a_program_and_its_report():
    chain = qasmgen.load("f.cnf")
    program = qasmgen.compile(
        source=chain,
        method="coin",
        emit="walk",
        steps=2,
        optimize="gates",
        max_qubits=20,
        basis="cx",
        target="generic",
        layout="flat",
        precision=1e-6,
        max_gates=10_000,
        bits=None,
        error=None,
        below=None,
        gap=None,
    )
    assert isinstance(program, qasmgen.Program)
    assert (program.scale, program.error) == (1, 0)
    assert 0 < program.depth <= sum(program.gates.values())
    assert has(program.manifest, MANIFEST_KEYS)
    assert json.loads(json.dumps(program.manifest))["emit"] == "walk"
    assert program.to_qiskit().num_qubits == sum(program.qubits.values())
    program.write(path="a.qasm")
    assert Path("a.qasm").read_text() == program.qasm
    report = qasmgen.verify(program="a.qasm", manifest=None, importer=None, seconds=20, seed=3)
    assert report and report.ok and report.to_dict()["verdict"] == report.verdict == "passed"
    assert report.lines()[-1].startswith("verified") and report.global_phase is None
    assert report["block"].exhaustive and report["block"].covered == 4
    assert qasmgen.verify(program, manifest=Path("a.qasm.json")).ok
    settings = {"error": 0.1, "gap": 0.2, "schedule": [0.5, 1], "overlap": 0.4, "below": 0.5}
    assert qasmgen.compile(chain, emit="search", **settings).manifest["options"]["below"] == 0.5
    assert qasmgen.compile(chain, emit="phase", bits=3).qubits["clock"] == 3


def test_the_algebra():
    a = qasmgen.encode(np.array([[1, 2j], [0, 1]]), scale=3)
    b = qasmgen.encode(matrix=[[1.0, 0.5], [0.5, 1.0]])
    assert isinstance(a, qasmgen.BlockEncoding)
    assert (a.qubits, a.ancillas, a.scale, a.size, a.error) == (1, 1, 3, 2, 0)
    assert b.is_reflection and not a.is_reflection
    blocks = [
        sum([0.5 * a, -b, a / 2]) - b @ a.adjoint(),
        a.tensor(b) + a.hadamard(b).tensor(b),
        a.compressed_hadamard(b, [0, 1]),
        a.hermitian().walk(2),
    ]
    assert all(qasmgen.verify(qasmgen.compile(block)).ok for block in blocks)
    assert qasmgen.verify(qasmgen.compile(b, emit="walk", steps=3, basis="cx")).ok


def test_refusals_and_warnings():
    Path("bad.cnf").write_text("p cnf 2 1\n1 x 0\n")
    with pytest.raises(qasmgen.QasmgenError) as caught:
        qasmgen.load("bad.cnf")
    assert (caught.value.path, caught.value.line) == ("bad.cnf", 2)
    assert caught.value.cause and caught.value.hint
    with pytest.raises(qasmgen.QasmgenError):
        qasmgen.compile(qasmgen.load("f.cnf"), methd="coin")
    with pytest.warns(qasmgen.QasmgenWarning):
        qasmgen.load("f.cnf", beta=0)
