"""Reads a text with Qiskit's importers, and converts their circuit to a listing."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from qasmgen.base.errors import QasmgenError
from qasmgen.ir import gates
from qasmgen.output.qasm.importers.reference import parse_tree
from qasmgen.output.qasm.importers.refusals import refusals_of
from qasmgen.output.qasm.listing import Listing, Measurement, Reset
from qasmgen.output.qasm.reading.corrections import Step, correction, with_gates_for_scrap
from qasmgen.output.qasm.reading.library import NAMES, library_gate
from qasmgen.output.qasm.reading.source import declares_version_2
from qasmgen.output.qasm.targets import SCRAP


def read_by_qiskit(text: str) -> Listing:
    import qiskit_qasm3_import
    from qiskit import qasm2

    tree = None if declares_version_2(text) else parse_tree(text)
    with refusals_of("qiskit"):
        if tree is None:
            extended = qasm2.LEGACY_CUSTOM_INSTRUCTIONS
            circuit = qasm2.loads(text, include_path=(), custom_instructions=extended)
        else:
            circuit = qiskit_qasm3_import.convert(tree)
        body = with_gates_for_scrap(list(_statements(circuit, list(range(circuit.num_qubits)))))
    registers = {register.name: register.size for register in circuit.qregs}
    if sum(registers.values()) != circuit.num_qubits:  # lone qubits, or aliases
        registers = {"q": circuit.num_qubits}
    bits = {register.name: register.size for register in circuit.cregs if register.name != SCRAP}
    return Listing(registers, bits, body)


def _statements(circuit: Any, wires: list[int]) -> Iterator[Step]:
    if circuit.global_phase:
        yield gates.gphase([float(circuit.global_phase)])
    for item in circuit.data:
        qubits = [wires[circuit.find_bit(qubit).index] for qubit in item.qubits]
        if item.is_standard_gate() and item.name in NAMES:
            (table,) = library_gate(item.name, [float(angle) for angle in item.params]).body
            assert isinstance(table, np.ndarray)
            yield gates.relabel(table, np.array(qubits))
        elif item.name == "if_else" and isinstance(item.operation.condition, tuple):
            tested, value = item.operation.condition
            is_bit = not hasattr(tested, "size")
            register = circuit.find_bit(tested).registers[0][0] if is_bit else tested
            name = register.name if register.size == 1 else ""
            for block, outcome in zip(item.operation.blocks, (value, 1 - value), strict=False):
                yield correction(name, outcome, list(_statements(block, qubits)))
        elif getattr(item.operation, "definition", None) is not None:
            yield from _statements(item.operation.definition, qubits)
        elif item.name == "measure" and (places := circuit.find_bit(item.clbits[0]).registers):
            register, bit = places[0]
            yield Measurement(qubits[0], register.name, bit)
        elif item.name == "reset":
            yield Reset(qubits[0])
        elif item.name != "barrier":
            raise QasmgenError(
                f"Qiskit's instruction `{item.name}` cannot be checked",
                hint="a text must come down to gates, measure into a register, and reset",
            )
