"""Moves every measurement after the last gate, for machines that cannot measure midway."""

from dataclasses import replace

import numpy as np

from qasmgen.ir import gates
from qasmgen.ir.nodes import Circuit, Measure, Node, Sequence, seq


def defer_measurements(circuit: Circuit) -> Circuit:
    """Replaces each early measurement by a CX to a fresh qubit of `clock`, measured at the end.

    The copy decoheres it exactly as the measurement would, so every outcome keeps its chance.
    """
    parts = list(circuit.body.parts) if isinstance(circuit.body, Sequence) else [circuit.body]
    last_gate = max((n for n, part in enumerate(parts) if not isinstance(part, Measure)), default=0)
    measures = [(n, part) for n, part in enumerate(parts) if isinstance(part, Measure)]
    last_read = {qubit: n for n, part in measures for qubit in part.qubits.tolist()}
    width, body, waiting = circuit.width, list[Node](), list[Measure]()
    for place, part in enumerate(parts):
        if not isinstance(part, Measure):
            body.append(part)
        elif place < last_gate or any(last_read[qubit] > place for qubit in part.qubits.tolist()):
            copies = np.arange(width, width := width + len(part.qubits))
            body.append(seq(gates.cx(part.qubits, copies)))
            waiting.append(replace(part, qubits=copies))
        else:
            waiting.append(part)
    # Some devices give bits in the order measured, so that must be the order of the registers.
    waiting.sort(key=lambda part: list(circuit.bit_registers).index(part.register))
    clock = circuit.registers.get("clock", 0) + width - circuit.width
    return replace(
        circuit, registers=circuit.registers | {"clock": clock}, body=seq(*body, *waiting)
    )
