"""Every unitary --emit, at a high β, for every target in that target's own simulator."""

import re
from collections import Counter
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import qasmgen
from qasmgen.output.qasm.expansion import flat_table
from qasmgen.output.qasm.reader import read_qasm
from tests.dense import apply_table
from tests.vendors.conftest import VENDORS

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:This is an experimental")]

BETA = 2.5
CHAIN = qasmgen.loads("p cnf 2 3\n1 0\n1 2 0\n-1 -2 0\n", beta=BETA)
UNITARY = {
    "walk": {"method": "coin", "steps": 2},
    "phase": {"method": "coin", "bits": 2},
    "reflect": {"error": 0.5},
    "state": {},
}
SIMULATORS = ["qiskit-fast", "cirq", "qdk", "braket", "pennylane", "pytket"]


def compiled(emit, **options):
    return qasmgen.compile(CHAIN, emit=emit, **UNITARY.get(emit, {}) | options)


@cache
def expected_state(emit):
    """By a plain simulator, from a text that verifies. `work` ends as 0 and is left out."""
    program = compiled(emit)
    assert qasmgen.verify(program).ok
    sizes = program.manifest["qubits"]
    start = np.eye(1, 1 << sum(sizes.values())).T
    return without_work(apply_table(flat_table(read_qasm(program.qasm)), start), sizes)


def without_work(state, sizes):
    low = 1 << sizes["sys"] + sizes.get("anc", 0)
    return np.reshape(state, (-1, 1 << sizes.get("work", 0), low))[:, 0]


@pytest.mark.parametrize(
    ("vendor", "emit"),
    [(vendor, emit) for vendor in SIMULATORS for emit in ("phase", "reflect", "state")]
    + [("qdk-qasm2", "reflect"), ("braket-service", "state")],
    indirect=["vendor"],
)
def test_a_unitary_program_makes_the_same_state(page, vendor, emit):
    program = compiled(emit, target=vendor.target, layout=vendor.layouts[-1])
    sizes = program.manifest["qubits"]
    found = without_work(page.state(vendor, program.qasm, sizes), sizes)
    assert np.allclose(found, expected_state(emit), rtol=0, atol=1e-9)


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


def test_pennylane_runs_a_sampler_that_measures_all_of_sys():
    qml = pytest.importorskip("pennylane")
    program = compiled("sample", target="pennylane", error=1e-6)
    assert qasmgen.verify(program).proved

    @qml.qnode(qml.device("default.qubit"), mcm_method="tree-traversal")
    def chances():
        qml.from_qasm3(program.qasm)()
        return qml.probs(wires=["sys[1]", "sys[0]"])

    weights = np.exp(-BETA * np.array([2, 0, 1, 1]))
    assert np.allclose(chances(), weights / weights.sum(), atol=1e-6)


@pytest.mark.parametrize("options", [{"emit": "mean", "of": "energy"}, {"emit": "partition"}])
def test_pytket_makes_the_state_that_an_estimate_measures(page, options):
    pytest.importorskip("pytket")
    program = qasmgen.compile(CHAIN, target="qasm2", error=0.5, **options)
    gates, *measured = program.qasm.split("\nmeasure clock[")
    state = page.state(VENDORS["pytket"], re.sub("creg.*", "", gates), program.qubits)
    clock = np.arange(len(state)) >> sum(program.qubits.values()) - program.qubits["clock"]
    found = Counter()
    for number, chance in zip(clock, np.abs(state) ** 2, strict=True):
        found["".join(str(number >> int(m.split("]")[0]) & 1) for m in measured)] += chance
    wanted = qasmgen.run(program).distribution
    assert {bits: found[bits] for bits in wanted} == pytest.approx(wanted)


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
    program = compiled(emit, method="coin", target="braket-service")
    words = Counter(re.findall(r"^(qubit|bit|gate|def|if|include)\b", program.qasm, flags=re.M))
    assert words == Counter(qubit=1, bit=int(emit == "anneal"))
    program.write(path := Path("out/service.qasm"))
    assert qasmgen.verify(path).ok
    path.write_text(re.sub(r"^cnot .*\n", "", program.qasm, count=1, flags=re.M))
    assert not qasmgen.verify(path).ok
