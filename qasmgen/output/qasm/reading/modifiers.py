"""`inv`, `pow`, `ctrl` and `negctrl`: each makes a new definition, with its exact phase.

A listing has no spare qubits, so multi-controlled gates are decomposed without ancillas. This is
meant for checking a text, and makes no effort to be short.
"""

from collections.abc import Callable, Sequence
from math import pi

import numpy as np

from qasmgen.base.errors import QasmgenError
from qasmgen.ir import gates
from qasmgen.ir.gates import KINDS, ROW, Op, Table
from qasmgen.output.qasm.expansion import callees_first, flat_table
from qasmgen.output.qasm.listing import Call, Definition
from qasmgen.output.qasm.reading.allowance import STEP, GateAllowance
from qasmgen.output.qasm.reading.library import Row, row

MOST_MODIFIERS = 32
MOST_CONTROLS = 24
MOST_POWER_BITS = 64

_PHASE_GATES = {Op.S: pi / 2, Op.SDG: -pi / 2, Op.T: pi / 4, Op.TDG: -pi / 4}


class Modifiers:
    """Applies modifiers to the gates of one text, and keeps each definition that it makes."""

    def __init__(self, allowance: GateAllowance) -> None:
        self._allowance = allowance
        self._made: dict[str, dict[Definition, Definition]] = {}

    def apply(self, kind: str, argument: float | None, gate: Definition) -> Definition:
        if kind == "inv":
            return self._inverse(gate)
        count = 1 if argument is None else int(argument)
        if kind == "pow":
            if count != argument or count.bit_length() > MOST_POWER_BITS:
                raise QasmgenError(f"pow({argument}) is not a whole power below 2^64")
            return self._power(gate if count >= 0 else self._inverse(gate), abs(count))
        if argument not in (None, count) or not 1 <= count <= MOST_CONTROLS:
            raise QasmgenError(f"{kind}({argument}) is not from 1 to {MOST_CONTROLS} controls")
        controlled = self._controlled(gate, count)
        if kind == "ctrl":
            return controlled
        flips = gates.x(np.arange(count))
        return Definition(
            f"neg{controlled.name}", controlled.width, (flips, *controlled.body, flips)
        )

    def _inverse(self, gate: Definition) -> Definition:
        return self._rebuilt(gate, "inv", 0, gates.inverse, order=-1)

    def _controlled(self, gate: Definition, count: int) -> Definition:
        def controlled_table(table: Table) -> Table:
            rows: list[Row] = []
            for op, operands, angle in table.tolist():
                qubits = [qubit + count for qubit in operands.tolist() if qubit >= 0]
                added = controlled_gate(Op(op), [*range(count), *qubits], angle)
                self._allowance.spend(len(added) * STEP // 10)
                rows += added
            return np.array(rows, dtype=ROW)

        return self._rebuilt(gate, f"ctrl({count})", count, controlled_table, order=1)

    def _rebuilt(
        self, gate: Definition, label: str, added: int, change: Callable[[Table], Table], order: int
    ) -> Definition:
        """Copies `gate` and all it calls, with `added` qubits in front and each table changed."""
        made = self._made.setdefault(label, {})
        for part in callees_first(gate) if gate not in made else ():
            self._allowance.spend(len(part.body))
            if isinstance(part, Definition) and part not in made:
                body: list[Table | Call] = []
                for item in part.body[::order]:
                    if isinstance(item, Call):
                        self._allowance.spend(STEP + len(item.qubits))
                        qubits = np.concatenate([np.arange(added), item.qubits + added])
                        body.append(Call(made[item.definition], qubits))
                    else:
                        self._allowance.spend(len(item))
                        body.append(change(item))
                made[part] = Definition(f"{label} @ {part.name}", part.width + added, tuple(body))
        return made[gate]

    def _power(self, gate: Definition, times: int) -> Definition:
        name = f"pow({times}) @ {gate.name}"
        if gate.width == 0:
            angle = float(flat_table(gate)["angle"].sum()) % (2 * pi) * times
            return Definition(name, 0, (gates.gphase([angle]),))
        self._allowance.spend(STEP * times.bit_length() + gate.width)
        qubits = np.arange(gate.width)
        calls = []
        for digit in range(times.bit_length()):
            call = Call(gate, qubits)
            if times >> digit & 1:
                calls.append(call)
            gate = Definition(name, gate.width, (call, call))
        return Definition(name, gate.width, tuple(calls))


def controlled_gate(op: Op, qubits: list[int], angle: float) -> list[Row]:
    """Applies `op` to the last of `qubits` (a swap to the last two) where the others are 1."""
    *controls, target = qubits
    match op:
        case Op.ZERO:
            raise QasmgenError("a subroutine that measures cannot be controlled")
        case Op.GPHASE:
            return _phase(angle, qubits)
        case Op.Z | Op.CZ:
            return [row(Op.CZ, *qubits)] if len(qubits) == 2 else _phase(pi, qubits)
        case Op.X | Op.CX | Op.CCX if len(controls) <= 2:
            return [row(Op.CX if len(controls) == 1 else Op.CCX, *qubits)]
        case Op.X | Op.CX | Op.CCX:
            return [row(Op.H, target), *_phase(pi, qubits), row(Op.H, target)]
        case Op.Y:
            return [row(Op.SDG, target), *controlled_gate(Op.X, qubits, 0), row(Op.S, target)]
        case Op.H | Op.CH:
            there, back = (row(Op.RY, target, angle=turn) for turn in (pi / 4, -pi / 4))
            return [there, *controlled_gate(Op.X, qubits, 0), back]
        case Op.RX:
            return [row(Op.H, target), *_rotation(Op.RZ, angle, qubits), row(Op.H, target)]
        case _ if op in _PHASE_GATES:
            return _phase(_PHASE_GATES[op], qubits)
        case _ if KINDS[op].targets == 2:
            frame = row(Op.CX, target, controls[-1])
            return [frame, *controlled_gate(Op.X, qubits, 0), frame]
        case _:
            return _rotation(Op.RY if op in (Op.RY, Op.CRY) else Op.RZ, angle, qubits)


def _phase(angle: float, qubits: Sequence[int]) -> list[Row]:
    """Multiplies by e^(i·angle) where all of `qubits` are 1."""
    if not qubits:
        return [row(Op.GPHASE, angle=angle)]
    return _rotation(Op.RZ, angle, qubits) + _phase(angle / 2, qubits[:-1])


def _rotation(op: Op, angle: float, qubits: Sequence[int]) -> list[Row]:
    """A controlled rotation: two halves, which cancel unless a Toffoli reverses the second."""
    if len(qubits) == 1:
        return [row(op, *qubits, angle=angle)]
    if len(qubits) == 2:
        return [row(Op.CRY if op == Op.RY else Op.CRZ, *qubits, angle=angle)]
    first, second, *rest = qubits
    flip = row(Op.CCX, first, second, rest[-1])
    return [*_rotation(op, angle / 2, rest), flip, *_rotation(op, -angle / 2, rest), flip]
