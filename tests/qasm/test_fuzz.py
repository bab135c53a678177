"""Any text gives a well-formed listing or a QasmgenError. Set QASMGEN_FUZZ for a longer run."""

import os
import random
import re

import numpy as np
import pytest

from qasmgen.base.errors import QasmgenError
from qasmgen.ir.gates import ARITY, HAS_ANGLE, Op
from qasmgen.output.qasm import reader
from qasmgen.output.qasm.expansion import callees_first
from qasmgen.output.qasm.listing import Call, Measurement
from tests.qasm.samples import PREAMBLE, sample_circuit, text_of

EFFORT = int(os.environ.get("QASMGEN_FUZZ", "1"))
FOREIGN = """gate g(u, v) c, d { ry(u / 2) c; barrier c; cx c, d; gphase(-v); }
qubit[2] a; qubit b; bit[2] c; /* note */ creg f[1];
inv @ pow(2) @ negctrl(1) @ g(pi, 1e-3) b, a[0], a[1]; U(sin(1), 2 ** 3, 0.5) a; // note
c = measure a; measure b -> f[0]; reset a;
"""
MEASURED = """def undo(qubit a, qubit w) { bit[1] scrap; h w; scrap[0] = measure w;
if (scrap == 1) z a; reset w; }
qubit[3] q; bit[1] scrap; undo(q[0], q[1]); h q[2]; scrap[0] = measure q[2];
if (scrap[0]) { cz q[0], q[1]; } if (scrap == 0) cx q[0], q[1]; reset q[2];
"""
CLASSICAL = """const int n = 3; qubit[n] q; let r = q[0:2:2] ++ q[{1}]; float a = 0.5;
def turn(qubit[2] b, uint[8] k) { for int i in [0:k] rx(i / 2.0) b[i % 2]; }
while (a < 1 && true) { a *= 2; if (!(n == 2)) turn(r[0:1], n); else h r[-1]; }
"""
SEEDS = [
    text_of(sample_circuit(times=0)),
    text_of(sample_circuit("qasm2"), "qasm2", "nested"),
    text_of(sample_circuit("pennylane"), "pennylane", "nested"),
    PREAMBLE + FOREIGN,
    "rz(0.5) $0; cx $0, $1; ctrl @ gphase(1) $2;",
    PREAMBLE + MEASURED,
    PREAMBLE + CLASSICAL,
]
TOKEN = re.compile(r"\d+\.\d+|\w+|\s+|.")
ODD = [*"{}()[];,@$=-^*/\"'\0\r\x1c\u00a0²٣π", "/*", "//", "0", "1e999", "1e308", "-1", "9" * 5000]
ODD += ["99999999999", "0.0", "gate ", "gphase", "ctrl @ ", "pow(0) @ ", "barrier ", "\udc80", "()"]


def mutated(rng):
    tokens = TOKEN.findall(rng.choice(SEEDS))
    for _ in range(rng.choice([1, 1, 2, 4])):
        place = rng.randrange(len(tokens))
        alike = [token for token in tokens if token[0].isalpha() == tokens[place][0].isalpha()]
        new = rng.choice([[], [rng.choice(ODD)], [rng.choice(alike)], [rng.choice(alike)]])
        tokens[place : place + rng.choice([0, 1, 1, 3])] = new
    return "".join(tokens[: rng.choice([None] * 9 + [rng.randrange(len(tokens))])])


def assert_well_formed(listing):
    for part in callees_first(listing):
        width = sum(listing.registers.values()) if part is listing else part.width
        for item in part.body:
            if isinstance(item, np.ndarray):
                assert np.isfinite(item["angle"]).all()
                assert not item["angle"][~HAS_ANGLE[item["op"]]].any()
                for op, operands, _ in item.tolist():
                    assert Op.X <= op <= Op.GPHASE or op == Op.ZERO
                    assert len({q for q in operands[: ARITY[op]] if 0 <= q < width}) == ARITY[op]
                    assert (operands[ARITY[op] :] == -1).all()
            elif isinstance(item, Call):
                assert len({q for q in item.qubits if 0 <= q < width}) == item.definition.width
            else:
                assert 0 <= item.qubit < width
            if isinstance(item, Measurement):
                assert 0 <= item.bit < listing.bit_registers[item.register]


@pytest.mark.parametrize(
    ("importer", "texts"), [(None, 600), ("openqasm3", 10), ("pyqasm", 10), ("qiskit", 10)]
)
def test_a_damaged_text_is_read_or_refused(importer, texts, monkeypatch):
    monkeypatch.setattr(reader, "LONGEST_FALLBACK", 0)
    rng, read = random.Random(5), 0
    for _ in range(texts * EFFORT):
        try:
            listing = reader.read_qasm(mutated(rng), path="a.qasm", importer=importer)
        except QasmgenError as refusal:
            assert str(refusal).startswith("a.qasm") and len(str(refusal)) < 1500
        else:
            assert_well_formed(listing)
            read += 1
    assert 0 < read < texts * EFFORT
