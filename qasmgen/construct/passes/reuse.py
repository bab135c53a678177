"""Ancilla reuse: placeholders whose lifetimes do not overlap share a work qubit."""

from dataclasses import dataclass, field, replace

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.ir import gates
from qasmgen.ir.nodes import Borrow, Circuit, Gates, Measure, Node
from qasmgen.ir.traversal import children, map_children


def reuse_ancillas(circuit: Circuit) -> Circuit:
    """Adds the `work` register, before `clock`. Lifetimes nest, so it is used as a stack."""
    work = most_alive(circuit.body, {})
    registers = dict(circuit.registers)
    clock = registers.pop("clock", 0)
    first_work = sum(registers.values())
    numbers = np.arange(max(circuit.next_placeholder, circuit.width, 1), dtype=np.int32)
    numbers[first_work : circuit.width] += work
    body = _renumbered(circuit.body, numbers, _Lifetime(first_work))
    registers |= {"work": work, "clock": clock}
    return Circuit(registers, body, bit_registers=circuit.bit_registers)


def most_alive(node: Node, known: dict[Node, int]) -> int:
    """The most work placeholders that are in use at one time under `node`."""
    if node not in known:
        own = len(node.qubits) if isinstance(node, Borrow) else 0
        known[node] = own + max((most_alive(child, known) for child in children(node)), default=0)
    return known[node]


@dataclass
class _Lifetime:
    """The nodes renumbered under one stack of borrows. Another stack gives other qubits."""

    next_free: int
    done: dict[Node, Node] = field(default_factory=dict)
    inner: dict[bytes, "_Lifetime"] = field(default_factory=dict)


def _renumbered(node: Node, numbers: Ints, lifetime: _Lifetime) -> Node:
    done = lifetime.done
    if node not in done:
        match node:
            case Gates():
                done[node] = Gates(gates.relabel(node.table, numbers))
            case Measure():
                done[node] = replace(node, qubits=numbers[node.qubits])
            case Borrow() if len(node.qubits):
                numbers[node.qubits] = lifetime.next_free + np.arange(len(node.qubits))
                fresh = _Lifetime(lifetime.next_free + len(node.qubits))
                inner = lifetime.inner.setdefault(node.qubits.tobytes(), fresh)
                done[node] = _renumbered(node.body, numbers, inner)
            case Borrow():
                done[node] = _renumbered(node.body, numbers, lifetime)
            case _:
                done[node] = map_children(node, lambda child: _renumbered(child, numbers, lifetime))
    return done[node]
