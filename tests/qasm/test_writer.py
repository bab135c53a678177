import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qasmgen.base.errors import QasmgenError
from qasmgen.ir import gates
from qasmgen.ir.nodes import Circuit, Measure, Named, Repeat, seq
from qasmgen.output.qasm.expansion import flat_table, gate_count
from qasmgen.output.qasm.listing import Measurement
from qasmgen.output.qasm.reader import read_qasm
from qasmgen.output.qasm.rendering import angle_literal
from qasmgen.output.qasm.targets import TARGETS
from qasmgen.output.qasm.writer import write_qasm
from tests.qasm.samples import random_table, sample_circuit, table_of, text_of

every_form = pytest.mark.parametrize(
    ("target", "layout"),
    [
        (target, layout)
        for target in TARGETS
        if TARGETS[target].definition
        for layout in ("flat", "nested")
    ],
)


@every_form
@pytest.mark.parametrize("times", [0, 1, 6])
def test_a_text_reads_back_to_the_very_same_gates(target, layout, times):
    circuit = sample_circuit(target, times=times)
    listing = read_qasm(text_of(circuit, target, layout))
    assert listing.registers == circuit.registers
    assert np.array_equal(flat_table(listing), table_of(circuit))


@every_form
def test_measurements_read_back(target, layout):
    body = seq(Measure(np.array([2]), "fail", 1), Measure(np.array([1, 0]), "out"))
    circuit = Circuit({"sys": 2, "anc": 1}, body, bit_registers={"out": 2, "fail": 2})
    if target == "pennylane":
        with pytest.raises(QasmgenError, match="measures single qubits"):
            write_qasm(circuit, target=target, layout=layout, header=())
        return
    listing = read_qasm(text_of(circuit, target, layout))
    assert listing.bit_registers == circuit.bit_registers
    assert listing.body == (
        Measurement(2, "fail", 1),
        Measurement(1, "out", 0),
        Measurement(0, "out", 1),
    )


def test_the_nested_layout_defines_each_part_once_and_doubles_it():
    select = Named("select", seq(gates.cx(0, 2), gates.ry(1e-10, 2)))
    circuit = Circuit({"sys": 2, "anc": 1, "work": 0}, seq(gates.h(1), Repeat(select, 3)))
    assert text_of(circuit, layout="nested", header=["a walk"]).splitlines() == [
        "OPENQASM 3.0;",
        "// a walk",
        'include "stdgates.inc";',
        "",
        "gate select sys_0, anc_0 {",
        "  cx sys_0, anc_0;",
        "  ry(1.0e-10) anc_0;",
        "}",
        "",
        "gate select_x2 sys_0, anc_0 {",
        "  select sys_0, anc_0;",
        "  select sys_0, anc_0;",
        "}",
        "",
        "qubit[2] sys;",
        "qubit[1] anc;",
        "h sys[1];",
        "select_x2 sys[0], anc[0];",
        "select sys[0], anc[0];",
    ]


def test_a_billion_steps_are_written_and_counted_without_expansion():
    texts = [text_of(sample_circuit(times=times), layout="nested") for times in (0, 1, 10**9)]
    none, one, many = (gate_count(read_qasm(text)) for text in texts)
    assert many == none + 10**9 * (one - none)
    assert len(texts[2]) < 10_000


def test_tables_longer_than_a_chunk_on_registers_of_many_digits():
    rng = np.random.default_rng(1)
    template = random_table(rng, TARGETS["generic"].gate_names, range(3))
    table = gates.stamp(template, rng.integers(0, 400, (1000, 3)) * 3 + np.arange(3)).ravel()
    table["angle"] *= rng.normal(size=len(table)) * 10.0 ** rng.integers(-200, 200, len(table))
    part = seq(table)
    circuit = Circuit({"sys": 1100, "work": 100}, seq(part, part, part))
    assert np.array_equal(flat_table(read_qasm(text_of(circuit))), table_of(circuit))


def test_the_flat_text_is_never_held_whole():
    tracemalloc.start()
    chunks = write_qasm(sample_circuit(times=10**6), target="generic", layout="flat", header=())
    written = sum(map(len, chunks))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < written / 10


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_an_angle_reads_back_with_a_digit_on_each_side_of_its_point(angle):
    before, after = angle_literal(angle).split(".")
    assert float(angle_literal(angle)) == angle
    assert before[-1].isdigit() and after[0].isdigit()


@every_form
def test_a_users_text_stays_a_comment(target, layout):
    breaks = ["\n", "\r", "\r\n", "\v", "\f", "\x1c", "\x85", "\u2028", "\0", "\udc80", "*/", ";"]
    labels = [f"a{mark}x sys[0]; /* {{" for mark in breaks]
    circuit = Circuit({"sys": 1}, seq(*(Named(label, seq(gates.h(0))) for label in labels)))
    text = text_of(circuit, target, layout, header=labels)
    assert all(line.startswith("//") for line in text.splitlines() if "x sys[0]" in line)
    assert np.array_equal(flat_table(read_qasm(text)), table_of(circuit))


@pytest.mark.parametrize("name", ["x", "pi", "gate", "Phase", "sys", "sys_0", "2nd", "é"])
def test_a_part_is_never_named_like_something_else(name):
    text = text_of(Circuit({"sys": 1}, Named(name, seq(gates.h(0)))), layout="nested")
    given_name = read_qasm(text).body[0].definition.name
    assert given_name != name.lower()
    assert given_name.isascii() and given_name.isidentifier()
