"""The IR as indented text, for `--dump-after`."""

from collections.abc import Iterator

import numpy as np

from qasmgen.base.arrays import Floats, Ints
from qasmgen.ir import nodes
from qasmgen.ir.gates import HAS_ANGLE, NO_QUBIT, Op, Table
from qasmgen.ir.nodes import ACTIVE, Circuit, Node
from qasmgen.ir.traversal import children

_MOST_ROWS = 24
_MOST_NUMBERS = 8


def format_circuit(circuit: Circuit) -> str:
    """Long tables and lists are cut short, and a named part is shown in full once."""
    printer = _Printer(circuit)
    sizes = ", ".join(f"{name}[{size}]" for name, size in circuit.registers.items() if size)
    return "\n".join([f"circuit {sizes}", *_indented(printer.lines(circuit.body))])


def _indented(lines: Iterator[str]) -> Iterator[str]:
    return ("  " + line for line in lines)


def _numbers(values: Floats) -> str:
    shown = ", ".join(f"{value:.4g}" for value in values[:_MOST_NUMBERS])
    return f"[{shown}{f', … {len(values):,} in all' if len(values) > _MOST_NUMBERS else ''}]"


class _Printer:
    def __init__(self, circuit: Circuit) -> None:
        self._registers = circuit.registers
        self._shown: set[Node] = set()

    def lines(self, node: Node) -> Iterator[str]:
        match node:
            case nodes.Gates():
                yield from self._rows(node.table)
            case nodes.Sequence():
                for part in node.parts:
                    yield from self.lines(part)
            case nodes.Within():
                yield "within"
                yield from _indented(self.lines(node.frame))
                yield "do"
                yield from _indented(self.lines(node.action))
            case nodes.Select():
                control = "" if node.control is None else f" if {self._qubit(node.control)}"
                yield f"select {self._qubits(node.index)} among {node.count:,}{control}"
                yield from _indented(self._rows(node.table, node.cases))
            case nodes.Named() if node in self._shown:
                yield f"{node.name}, as above"
            case _:
                self._shown.add(node)
                yield self._heading(node)
                for child in children(node):
                    yield from _indented(self.lines(child))

    def _heading(self, node: Node) -> str:
        match node:
            case nodes.Controlled():
                return f"if {self._qubit(node.control)}"
            case nodes.Uncontrolled():
                return "uncontrolled"
            case nodes.Repeat():
                return f"repeat {node.times:,}"
            case nodes.Named():
                return f"{node.name}:"
            case nodes.Borrow():
                return f"borrow {self._qubits(node.qubits)}"
            case nodes.Prepare():
                return f"prepare {self._qubits(node.qubits)} = {_numbers(node.amplitudes)}"
            case nodes.Multiplex():
                turn = f"r{node.axis} {self._qubit(node.target)}"
                return f"multiplex {turn} on {self._qubits(node.controls)} {_numbers(node.angles)}"
            case nodes.Diagonal():
                return f"diagonal {self._qubits(node.qubits)} {_numbers(node.phases)}"
            case nodes.Unitary():
                return f"unitary {self._qubits(node.qubits)}"
            case nodes.Toggle():
                effect = "negate" if node.target is None else f"toggle {self._qubit(node.target)}"
                values = "".join(str(int(value)) for value in node.values)
                return f"{effect} if {self._qubits(node.controls)} = {values}"
            case nodes.Measure():
                bits = f"{node.register}[{node.first_bit}…]"
                return f"measure {self._qubits(node.qubits)} to {bits}"
            case _:
                return "adjoint"

    def _rows(self, table: Table, cases: Ints | None = None) -> Iterator[str]:
        for place, (op, qubits, angle) in enumerate(table[:_MOST_ROWS].tolist()):
            case = "" if cases is None else f"{cases[place]}: "
            name = Op(op).name.lower() + (f"({angle:.6g})" if HAS_ANGLE[op] else "")
            operands = ", ".join(self._qubit(qubit) for qubit in qubits if qubit != NO_QUBIT)
            yield f"{case}{name} {operands}".rstrip()
        if len(table) > _MOST_ROWS:
            yield f"… {len(table):,} gates in all"

    def _qubits(self, qubits: Ints) -> str:
        runs = np.split(qubits, np.flatnonzero(np.diff(qubits) != 1) + 1)
        ends = [dict.fromkeys((run[0], run[-1])) for run in runs if len(run)]
        return "(" + ", ".join("…".join(map(self._qubit, run)) for run in ends) + ")"

    def _qubit(self, qubit: int) -> str:
        if qubit == ACTIVE:
            return "active"
        for name, size in self._registers.items():
            if qubit < size:
                return f"{name}[{qubit}]"
            qubit -= size
        return f"%{qubit}"
