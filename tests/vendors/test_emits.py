"""Every --emit, at a high β, for every target in that target's own simulator."""

import json
import re
from collections import Counter
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import qasmgen
from qasmgen.ir import gates
from qasmgen.ir.gates import Op
from qasmgen.ir.nodes import Circuit, Measure, Named, Repeat, seq
from qasmgen.output.qasm.expansion import flat_table
from qasmgen.output.qasm.reader import read_qasm
from tests.dense import apply_table
from tests.qasm.samples import text_of

pytestmark = pytest.mark.filterwarnings("ignore:This is an experimental")

BETA = 2.5
CHAIN = qasmgen.loads("p cnf 2 3\n1 0\n1 2 0\n-1 -2 0\n", beta=BETA)
UNITARY = {
    "block": {},
    "walk": {"steps": 2},
    "phase": {"bits": 2},
    "reflect": {"error": 0.5},
}
SAMPLING = {"anneal": {"error": 0.3}, "search": {"below": 0, "error": 0.3}}
SIMULATORS = [
    "qiskit-fast",
    "cirq",
    "qdk",
    "qdk-qasm2",
    "braket",
    "braket-service",
    "pennylane",
    "pytket",
]
SAMPLERS = [
    ("Qiskit", "qiskit_aer", "generic"),
    ("Cirq", "cirq", "generic"),
    ("the QDK", "qdk", "generic"),
    ("the QDK", "qdk", "qasm2"),
    ("Braket", "braket", "braket"),
    ("Braket", "braket", "braket-service"),
]


def compiled(emit, **options):
    settings = (UNITARY | SAMPLING)[emit]
    return qasmgen.compile(CHAIN, method="coin", emit=emit, **settings, **options)


@cache
def expected_state(emit):
    """By a plain simulator, from a text that verifies. `work` ends as 0 and is left out."""
    program = compiled(emit)
    assert qasmgen.verify(program).ok
    sizes = program.manifest["qubits"]
    start = np.eye(1, 1 << sum(sizes.values())).T
    return without_work(apply_table(flat_table(read_qasm(program.qasm)), start), sizes)


def without_work(state, sizes):
    low = 1 << sizes["sys"] + sizes["anc"]
    return np.reshape(state, (-1, 1 << sizes.get("work", 0), low))[:, 0]


@pytest.mark.parametrize("emit", UNITARY)
@pytest.mark.parametrize("vendor", SIMULATORS, indirect=True)
def test_a_unitary_program_makes_the_same_state(page, vendor, emit):
    program = compiled(emit, target=vendor.target, layout=vendor.layouts[-1])
    sizes = program.manifest["qubits"]
    found = without_work(page.state(vendor, program.qasm, sizes), sizes)
    assert np.allclose(found, expected_state(emit), rtol=0, atol=1e-9)


def file_for(section):
    return "out/anneal-braket.qasm" if section == "Braket" else "out/anneal.qasm"


@pytest.mark.parametrize("emit", SAMPLING)
@pytest.mark.parametrize(("section", "package", "target"), SAMPLERS)
def test_a_program_that_measures_samples_what_run_says(page, section, package, target, emit):
    pytest.importorskip(package)
    program = compiled(emit, target=target)
    assert qasmgen.verify(program).ok
    program.write(file_for(section))
    np.random.seed(1)  # Braket's simulator takes no seed of its own.
    counts = Counter(page.run(f"Sampling in {section}")["samples"])
    expected, shots = qasmgen.run(program).to_dict()["distribution"], counts.total()
    assert shots > 25
    for state in counts.keys() | expected.keys():
        chance = expected.get(state, 0)
        assert abs(counts[state] - shots * chance) <= 4 * np.sqrt(shots * chance * (1 - chance)) + 1


@pytest.mark.parametrize(
    ("section", "package", "target", "layout"),
    [(*sampler, "flat") for sampler in SAMPLERS[:-1]]
    + [("the QDK", "qdk", "generic", "nested"), ("Braket", "braket", "braket", "nested")],
)
def test_a_correction_acts_on_the_right_outcome(page, section, package, target, layout):
    """Without it, three shots in eight would differ."""
    pytest.importorskip(package)
    step = Named("step", seq(gates.ccx(0, 1, 2), gates.gate(Op.ERASE, 0, 1, 2)))
    ending = (
        gates.h([0, 1]),
        gates.x(1),
        Measure(np.array([2]), "fail"),
        Measure(np.arange(2), "out"),
    )
    body = seq(gates.h([0, 1]), Repeat(step, 2), *ending)
    circuit = Circuit({"sys": 2, "work": 1}, body, bit_registers={"out": 2, "fail": 1})
    Path(file_for(section)).write_text(text_of(circuit, target, layout))
    Path(f"{file_for(section)}.json").write_text(json.dumps({"qubits": circuit.registers}))
    samples = page.run(f"Sampling in {section}")["samples"]
    assert set(samples) == {"01"} and len(samples) >= 100


@pytest.mark.parametrize(
    "options", [{"target": "qasm2"}, {"uncompute": "measure", "layout": "nested"}]
)
def test_the_qdk_samples_the_gibbs_distribution(page, options):
    pytest.importorskip("qdk")
    qasmgen.compile(CHAIN, method="coin", emit="anneal", **options).write("out/anneal.qasm")
    samples = page.run("Sampling in the QDK")["samples"]
    gibbs = 1 / (1 + 2 * np.exp(-BETA) + np.exp(-2 * BETA))
    assert samples.count("10") / len(samples) == pytest.approx(gibbs, abs=0.1)


@pytest.mark.parametrize("layout", ["flat", "nested"])
def test_pennylane_undoes_ands_by_measurement(layout):
    qml = pytest.importorskip("pennylane")
    program = compiled("walk", target="pennylane", layout=layout, uncompute="measure")
    assert "undo_and(" in program.qasm
    sizes = program.manifest["qubits"]
    wires = [f"{name}[{index}]" for name, size in sizes.items() for index in range(size)][::-1]

    @qml.qnode(qml.device("default.qubit", wires=wires), mcm_method="tree-traversal")
    def chances():
        qml.from_qasm3(program.qasm)()
        return qml.probs(wires=wires)

    assert np.allclose(without_work(chances(), sizes), np.abs(expected_state("walk")) ** 2)


def test_pytket_reads_wide_bit_registers_and_corrections(page):
    pytest.importorskip("pytket")
    chain = qasmgen.ising(dict.fromkeys(range(33), 1), {}, beta=0.01)
    options = {"emit": "anneal", "gap": 0.5, "schedule": 1, "error": 0.5, "uncompute": "measure"}
    program = qasmgen.compile(chain, target="qasm2", **options)
    program.write("out/qasm2.qasm")
    (line,) = re.findall(r"^circuit = .*qasm2.*", page.text, flags=re.M)
    exec(f"from pytket.qasm import circuit_from_qasm\n{line}", names := {})
    kinds = Counter(command.op.type.name for command in names["circuit"].get_commands())
    assert len(names["circuit"].get_c_register("out")) == 33
    assert kinds["Conditional"] == kinds["Reset"] == program.qasm.count("\nreset") > 0


@pytest.mark.parametrize("emit", ["walk", "anneal"])
def test_the_service_gets_one_register_of_each_kind_and_no_definition(page, emit):
    program = compiled(emit, target="braket-service")
    words = Counter(re.findall(r"^(qubit|bit|gate|def|if|include)\b", program.qasm, flags=re.M))
    assert words == Counter(qubit=1, bit=int(emit == "anneal"))
    program.write(path := Path("out/service.qasm"))
    assert qasmgen.verify(path).ok
    path.write_text(re.sub(r"^cnot .*\n", "", program.qasm, count=1, flags=re.M))
    assert not qasmgen.verify(path).ok
