"""Builds a Qiskit circuit straight from a lowered one, with no text in between."""

import hashlib
import json
from collections.abc import Iterator
from itertools import chain
from typing import Any

from qasmgen.base.errors import QasmgenError
from qasmgen.base.extras import require
from qasmgen.ir.counts import gate_counts
from qasmgen.ir.gates import KINDS, Op, Table
from qasmgen.ir.nodes import Circuit, Gates, Measure, Named, Node, Repeat, Sequence
from qasmgen.ir.traversal import children
from qasmgen.output.manifest.document import manifest_to_dict
from qasmgen.output.manifest.record import Manifest
from qasmgen.output.qasm.fit import erases
from qasmgen.output.qasm.targets import SCRAP, STANDARD_NAMES

MOST_GATES = 20_000_000
FINGERPRINT_KEY = "qasmgen"
"""The entry of a circuit's metadata that identifies the program. Qiskit's results carry it."""

_ROWS_AT_ONCE = 1 << 16


def to_qiskit(circuit: Circuit) -> Any:
    """Builds a flat `QuantumCircuit` with the registers and the gates of the text."""
    if (count := gate_counts(circuit.body).total()) > MOST_GATES:
        raise QasmgenError(
            f"the program has {count:,} gates, and at most {MOST_GATES:,} are handed to Qiskit",
            hint="compile one step, and repeat it in Qiskit",
        )
    builder = _QiskitCircuit(circuit)
    builder.add(circuit.body, builder.result)
    return builder.result


def fingerprint(manifest: Manifest) -> str:
    """Hashes a program's model and options, so that `decode` can refuse another's results."""
    entry = manifest_to_dict(manifest, with_model=True)
    options = entry["options"] | dict.fromkeys(("target", "layout"))
    parts = [options, *map(entry.get, ("emit", "beta", "variables", "model"))]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


class _QiskitCircuit:
    def __init__(self, circuit: Circuit) -> None:
        qiskit = require("qiskit.circuit", extra="qiskit", purpose="to_qiskit")
        library = require("qiskit.circuit.library", extra="qiskit", purpose="to_qiskit")
        standard = library.get_standard_gate_name_mapping()
        self._classes = {op: standard[name].base_class for op, name in STANDARD_NAMES.items()}
        self._qiskit = qiskit
        self._bits = {
            name: qiskit.ClassicalRegister(size, name)
            for name, size in (circuit.bit_registers | {SCRAP: int(erases(circuit))}).items()
            if size
        }
        self.result = qiskit.QuantumCircuit(
            *(qiskit.QuantumRegister(n, name) for name, n in circuit.registers.items() if n),
            *self._bits.values(),
        )
        self._qubits = list(self.result.qubits)
        self._parts: dict[Node, Any] = {}

    def add(self, node: Node, built: Any) -> None:
        match node:
            case Gates():
                # `_append` is Qiskit's documented way round the checks of `append`.
                for instruction in self._instructions(node.table):
                    built._append(instruction)
            case Measure():
                for bit, qubit in enumerate(node.qubits.tolist(), node.first_bit):
                    built.measure(qubit, self._bits[node.register][bit])
            case Named():
                if node not in self._parts:
                    self._parts[node] = self.result.copy_empty_like()
                    self.add(node.body, self._parts[node])
                built.compose(self._parts[node], inplace=True, copy=False)
            case Repeat() | Sequence():
                for _ in range(node.times if isinstance(node, Repeat) else 1):
                    for child in children(node):
                        self.add(child, built)
            case _:
                raise TypeError(f"{type(node).__name__} was not lowered")

    def _instructions(self, table: Table) -> Iterator[Any]:
        """The table's Qiskit instructions. Equal gates share one, since making them is slow."""
        for start in range(0, len(table), _ROWS_AT_ONCE):
            part = table[start : start + _ROWS_AT_ONCE]
            columns = (part["op"], *part["qubits"].T, part["angle"])
            rows = list(zip(*(column.tolist() for column in columns), strict=True))
            made = {row: self._make(Op(row[0]), row[1:4], row[4]) for row in set(rows)}
            yield from chain.from_iterable(map(made.__getitem__, rows))

    def _make(self, op: Op, operands: tuple[int, ...], angle: float) -> list[Any]:
        qubits = [self._qubits[qubit] for qubit in operands if qubit >= 0]
        if op == Op.ERASE:
            return self._erasure(*qubits)
        gate = self._classes[op](angle) if KINDS[op].has_angle else self._classes[op]()
        return [self._qiskit.CircuitInstruction(gate, qubits)]

    def _erasure(self, first: Any, second: Any, both: Any) -> list[Any]:
        scrap = self._bits[SCRAP]
        circuit = self._qiskit.QuantumCircuit([first, second, both], scrap)
        circuit.h(both)
        circuit.measure(both, scrap[0])
        with circuit.if_test((scrap, 1)):
            circuit.cz(first, second)
        circuit.reset(both)
        return list(circuit.data)
