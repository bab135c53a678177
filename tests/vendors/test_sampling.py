"""Each vendor runs programs that measure, and `decode` reads its results as they come."""

import itertools
import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import qasmgen
from qasmgen.ir import gates
from qasmgen.ir.gates import Op
from qasmgen.ir.nodes import Circuit, Measure, Named, Repeat, seq
from tests.qasm.samples import text_of

pytestmark = pytest.mark.slow

FIELDS, COUPLING = {"a": 1.0, "b": -0.5}, 0.25
CHAIN = qasmgen.ising(FIELDS, {("a", "b"): COUPLING})
"""No exchange or inversion of bits keeps its distribution."""
ENERGIES = {
    f"{(1 - a) // 2}{(1 - b) // 2}": FIELDS["a"] * a + FIELDS["b"] * b + COUPLING * a * b
    for a, b in itertools.product((1, -1), repeat=2)
}
WEIGHTS = {state: np.exp(-energy) for state, energy in ENERGIES.items()}
TOTAL = sum(WEIGHTS.values())
PROGRAMS = {
    "sample": {"emit": "sample"},
    "anneal": {"emit": "anneal", "error": 0.1},
    "search": {"emit": "search", "below": -0.5, "error": 0.3, "start": "direct"},
    "mean": {"emit": "mean", "of": "x[0]", "error": 0.4},
    "partition": {"emit": "partition", "error": 0.4},
    "erasing": {"emit": "anneal", "error": 0.2, "method": "coin", "uncompute": "measure"},
}
PACKAGES = {"qiskit": "qiskit_aer", "qir": "qdk"}
BRAKET = {"target": "braket", "measure": "last"}


@cache
def compiled(name, **options):
    return qasmgen.compile(CHAIN, **PROGRAMS[name], **options)


def check(name, found, program):
    if name in ("mean", "partition"):
        mean = sum(w * (1 - 2 * int(state[0])) for state, w in WEIGHTS.items()) / TOTAL
        exact = mean if name == "mean" else np.log(TOTAL)
        assert found.exact == pytest.approx(exact) and found.within > 0.85
        assert abs(found.estimate - exact) < 0.15 and found.interval[0] < exact < found.interval[1]
        return
    sought = {s: w for s, w in WEIGHTS.items() if name != "search" or ENERGIES[s] <= -0.5}
    shots, ideal = sum(found.counts.values()), qasmgen.run(program)
    assert found.success == pytest.approx(ideal.success, abs=2 / found.shots**0.5)
    assert ideal.total_variation < 0.05
    for state in WEIGHTS:
        chance = sought.get(state, 0) / sum(sought.values())
        allowed = 4 * np.sqrt(chance * (1 - chance) / shots) + ideal.total_variation
        assert abs(found.distribution.get(state, 0) - chance) <= allowed


@pytest.mark.parametrize(
    ("tool", "name", "options"),
    [
        *((tool, name, {}) for tool in ("qiskit", "qir") for name in PROGRAMS),
        *(("cirq", name, {}) for name in ("sample", "anneal", "mean", "partition")),
        *(("qdk", name, {"target": "qasm2"}) for name in ("sample", "anneal", "partition")),
        ("qdk", "erasing", {}),
        ("qir", "erasing", {"layout": "nested"}),
        *(("braket", name, BRAKET) for name in PROGRAMS if name != "erasing"),
        ("braket", "anneal", BRAKET | {"target": "braket-service"}),
        ("qiskit", "anneal", {"measure": "last"}),
    ],
    ids=lambda value: "-".join(value.values()) if isinstance(value, dict) else value,
)
def test_the_pages_lines_give_the_models_own_answer(page, tool, name, options):
    pytest.importorskip(PACKAGES.get(tool, tool))
    program = compiled(name, **options)
    program.write("out/last.qasm" if tool == "braket" else "out/anneal.qasm")
    check(name, page.samples(tool), program)


@pytest.mark.parametrize("emit", ["block", "walk", "phase", "reflect", "state"])
def test_a_program_that_measures_nothing_compiles_to_qir(page, emit):
    openqasm = pytest.importorskip("qdk.openqasm")
    options = {"phase": {"bits": 2}, "walk": {"steps": 3}, "reflect": {"error": 0.5}}.get(emit, {})
    options |= (
        {"method": "coin", "uncompute": "measure", "layout": "nested"} if emit != "state" else {}
    )
    program = qasmgen.compile(CHAIN, emit=emit, **options)
    assert "call void @__quantum__qis__" in str(openqasm.compile(program.qasm))


def test_the_pages_commands_write_what_its_lines_read(page):
    page.run("The example")
    page.run("Sampling")
    assert qasmgen.verify("out/anneal.qasm").proved and qasmgen.verify("out/last.qasm").proved


@pytest.mark.parametrize("name", ["anneal", "search", "mean"])
def test_no_gate_follows_a_measurement_that_comes_last(name):
    early, last = compiled(name), compiled(name, measure="last")
    tail = last.qasm[last.qasm.index("\nout[0] = ") :].split(";")[:-1]
    assert last.qasm.count("= measure") == len(tail) and all("= measure" in line for line in tail)
    assert qasmgen.verify(last).proved
    found, wanted = qasmgen.run(last), qasmgen.run(early)
    assert found.success == pytest.approx(wanted.success)
    assert found.distribution == pytest.approx(wanted.distribution)


def in_one_register(source):
    """Moves the bits of `fail` and `scrap` to the end of `out`, as the page says."""
    sizes = {name: int(size) for size, name in re.findall(r"^bit\[(\d+)\] (\w+);", source, re.M)}
    starts = dict(zip(sizes, itertools.accumulate(sizes.values(), initial=0), strict=False))
    source = re.sub(r"^bit\[.*\n", "", source, flags=re.M)
    source = source.replace(";", f";\nbit[{sum(sizes.values())}] out;", 1)
    return re.sub(r"(fail|scrap)\[(\d+)\]", lambda m: f"out[{starts[m[1]] + int(m[2])}]", source)


def by_braket(source, shots):
    from braket.devices import LocalSimulator
    from braket.ir.openqasm import Program

    np.random.seed(1)
    return LocalSimulator().run(Program(source=in_one_register(source)), shots=shots).result()


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("anneal", {"target": "braket-service"}),
        ("erasing", {"target": "braket", "layout": "nested"}),
    ],
)
def test_brakets_simulator_measures_midway(name, options):
    pytest.importorskip("braket")
    program = compiled(name, **options)
    check(name, qasmgen.decode(program, by_braket(program.qasm, 60)), program)


def erasing_circuit():
    step = Named("step", seq(gates.ccx(0, 1, 2), gates.gate(Op.ERASE, 0, 1, 2)))
    ending = gates.h([0, 1]), gates.x(1), Measure(np.array([2]), "fail")
    body = seq(gates.h([0, 1]), Repeat(step, 2), *ending, Measure(np.arange(2), "out"))
    return Circuit({"sys": 2, "work": 1}, body, bit_registers={"out": 2, "fail": 1})


@pytest.mark.parametrize(
    ("tool", "target", "layout"),
    [
        *((tool, "generic", "flat") for tool in ("qiskit", "cirq", "qdk", "qir")),
        *(("qdk", "qasm2", "flat"), ("qir", "generic", "nested"), ("braket", "braket", "flat")),
    ],
)
def test_a_correction_acts_on_the_right_outcome(page, tool, target, layout):
    """Without it, three shots in eight would differ."""
    pytest.importorskip(PACKAGES.get(tool, tool))
    compiled("erasing").write("out/anneal.qasm")
    Path("out/anneal.qasm").write_text(text := text_of(erasing_circuit(), target, layout))
    if tool == "braket":
        assert (by_braket(text, 100).measurements[:, :3] == [0, 1, 0]).all()
    else:
        found = page.samples(tool)
        assert found.counts == {"01": found.shots}


def test_a_subroutine_for_braket_sees_no_global_variable():
    text = text_of(erasing_circuit(), "braket", "nested")
    bodies = re.findall(r"^def .*?^}", text, re.M | re.S)
    assert any("scrap" in body for body in bodies)
    for body in bodies:
        assert set(re.findall(r"(\w+)\[0\]", body)) <= set(re.findall(r"bit\[1\] (\w+);", body))
