"""Run an emitted text as Qiskit reads it, with Qiskit's gate matrices, on sparse columns."""

import re
import warnings
from collections import Counter

import numpy as np
from qiskit import qasm3
from qiskit.exceptions import ExperimentalWarning

SCRAP = "bit[1] scrap;"
CONDITION = "if (scrap == 1) "
DECLARATION = re.compile(r"OPENQASM|include|qubit|bit")
DEFINITION = re.compile(r"(?ms)^(?:gate|def) (\w+)([^{]*)\{(.*?)^\}")
OPERAND = re.compile(r"\w+(?:\[\d+\])?")


def flattened(text):
    """Qiskit reads no subroutine, so each call is replaced by its body."""
    defined = {}

    def inlined(lines):
        for line in map(str.strip, lines):
            name, *operands = OPERAND.findall(line) or [None]
            if name in defined:
                formals, body = defined[name]
                actual = dict(zip(formals, operands, strict=True))
                yield from re.sub(r"\w+", lambda m, a=actual: a.get(m[0], m[0]), body).splitlines()
            elif name and not line.startswith("//") and line != SCRAP:
                yield line

    for name, formals, body in DEFINITION.findall(text):
        formals = [word for word in OPERAND.findall(formals) if word != "qubit"]
        defined[name] = formals, "\n".join(inlined(body.splitlines()))
    return [*inlined(DEFINITION.sub("", text).splitlines()), SCRAP]


class Run:
    """The columns of `inputs`, basis states, where every bit of `fail` reads 0."""

    def __init__(self, text, inputs, rng):
        lines = flattened(text)
        phase = sum(float(line[7:-2]) for line in lines if line.startswith("gphase"))
        lines = [line for line in lines if not line.startswith("gphase")]
        body = [line for line in lines if not DECLARATION.match(line)]
        distinct = list(dict.fromkeys(line.removeprefix(CONDITION) for line in body))
        # Qiskit's quick parser takes no `if` and no `reset`, so those two are read here.
        known = "\n".join([*filter(DECLARATION.match, lines), *distinct])
        with warnings.catch_warnings(action="ignore", category=ExperimentalWarning):
            circuit = qasm3.loads_experimental(known.replace("reset ", "id "))
        steps = dict(zip(distinct, circuit.data, strict=True))
        self.width, self.columns, self.rng = circuit.num_qubits, len(inputs), rng
        keys = [row | column << self.width for column, row in enumerate(inputs)]
        self.keys = np.array(keys, dtype=np.int64 if self.width < 50 else object)
        self.amplitudes = np.full(len(inputs), np.exp(1j * phase))
        self.tally, self.scrap, self.out = Counter(), None, []
        for line in body:
            is_correction = line.startswith(CONDITION)
            step = steps[line.removeprefix(CONDITION)]
            qubits = [circuit.find_bit(qubit).index for qubit in step.qubits]
            self.tally[step.name] += not is_correction
            if step.name == "measure":
                self._measure(qubits[0], line.partition("[")[0])
            elif line.startswith("reset"):
                assert np.ptp(self.keys >> qubits[0] & 1) == 0, "a reset with no measurement"
                self.keys &= ~(1 << qubits[0])
            elif self.scrap or not is_correction:
                self._apply(step.matrix, qubits)

    def entries(self):
        """The column, the row and the value of each."""
        return (
            (self.keys >> self.width).astype(int),
            self.keys & (1 << self.width) - 1,
            self.amplitudes,
        )

    def _measure(self, qubit, register):
        if register == "out":
            self.out.append(qubit)
            return
        outcome = int(self.rng.integers(2)) if register == "scrap" else 0
        is_kept = self.keys >> qubit & 1 == outcome
        self.keys, self.amplitudes = self.keys[is_kept], self.amplitudes[is_kept]
        if register == "scrap":
            self.scrap = outcome
            self.amplitudes *= np.sqrt(2)

    def _apply(self, matrix, qubits):
        assert not set(qubits) & set(self.out), "a gate after the last measurement"
        spread = np.zeros(1, dtype=self.keys.dtype)
        local = 0
        for place, qubit in enumerate(qubits):
            spread = np.concatenate([spread, spread | 1 << qubit])
            local = local | (self.keys >> qubit & 1).astype(int) << place
        rest = self.keys & ~spread[-1]
        if np.count_nonzero(matrix) == len(matrix):
            rows = np.abs(matrix).argmax(axis=0)[local]
            self.keys, self.amplitudes = rest | spread[rows], self.amplitudes * matrix[rows, local]
            return
        rest, group = np.unique(rest, return_inverse=True)
        values = np.zeros((len(rest), len(matrix)), dtype=complex)
        values[group, local] = self.amplitudes
        values = values @ matrix.T
        is_kept = np.abs(values) > 1e-13
        self.keys, self.amplitudes = (rest[:, None] | spread)[is_kept], values[is_kept]
