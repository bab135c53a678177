"""Pushes each control down to the gates that need it. In F† A F, only A does."""

from dataclasses import replace

import numpy as np

from qasmgen.ir import gates, nodes
from qasmgen.ir.gates import Op, Table, and_, ccx, crz, cx, each, gate, ry, unand
from qasmgen.ir.nodes import Circuit, Node
from qasmgen.ir.scratch import Scratch
from qasmgen.ir.substitution import Rule, substitute
from qasmgen.ir.traversal import map_children

_PHASE_GATES = {Op.S: np.pi / 2, Op.SDG: -np.pi / 2, Op.T: np.pi / 4, Op.TDG: -np.pi / 4}
_GAINS_A_CONTROL = {Op.X: Op.CX, Op.Z: Op.CZ, Op.H: Op.CH, Op.RY: Op.CRY, Op.RZ: Op.CRZ}


def push_controls(circuit: Circuit) -> Circuit:
    scratch = Scratch(max(circuit.next_placeholder, circuit.width))
    body = _Pusher(scratch).controlled(circuit.body, None)
    return replace(circuit, body=body, next_placeholder=scratch.next)


class _Pusher:
    def __init__(self, scratch: Scratch) -> None:
        self._scratch = scratch
        self._done: dict[tuple[Node, int | None], Node] = {}

    def controlled(self, node: Node, control: int | None) -> Node:
        if (node, control) not in self._done:
            pushed = self._free(node) if control is None else self._push(node, control)
            self._done[node, control] = pushed
        return self._done[node, control]

    def _free(self, node: Node) -> Node:
        if isinstance(node, nodes.Controlled):
            return self.controlled(node.body, node.control)
        if isinstance(node, nodes.Uncontrolled):
            return self.controlled(node.body, None)
        return map_children(node, lambda child: self.controlled(child, None))

    def _on_both(self, node: Node, first: int, second: int) -> Node:
        both = self._scratch.take(1)
        inner = self.controlled(node, int(both[0]))
        return nodes.Borrow(both, nodes.within(and_(first, second, both), inner))

    def _push(self, node: Node, control: int) -> Node:
        match node:
            case nodes.Gates():
                spare = self._scratch.take(1)
                table = substitute(node.table, _controlled_gates(control, int(spare[0])))
                is_used = gates.ARITY[node.table["op"]].max(initial=0) == 3
                return nodes.Borrow(spare, nodes.seq(table)) if is_used else nodes.seq(table)
            case nodes.Within():
                frame = self.controlled(node.frame, None)
                return nodes.Within(frame, self.controlled(node.action, control))
            case nodes.Controlled():
                return self._on_both(node.body, control, node.control)
            case nodes.Uncontrolled():
                return self.controlled(node.body, None)
            case nodes.Named():
                body = self.controlled(node.body, control)
                return replace(node, name=f"controlled_{node.name}", body=body)
            case nodes.Multiplex():
                angles = np.append(np.zeros_like(node.angles), node.angles)
                return replace(node, controls=np.append(node.controls, control), angles=angles)
            case nodes.Diagonal():
                phases = np.append(np.zeros_like(node.phases), node.phases)
                return nodes.Diagonal(np.append(node.qubits, control), phases)
            case nodes.Toggle():
                values = np.append(node.values, True)
                return nodes.Toggle(np.append(node.controls, control), values, node.target)
            case nodes.Select(control=None):
                return replace(node, control=control)
            case nodes.Select(control=int(other)):
                return self._on_both(replace(node, control=None), control, other)
            case nodes.Sequence() | nodes.Adjoint() | nodes.Repeat() | nodes.Borrow():
                return map_children(node, lambda child: self.controlled(child, control))
            case _:
                raise TypeError(f"{type(node).__name__} cannot be controlled")


def _controlled_gates(on: int, spare: int) -> dict[Op, Rule]:
    def phase(angle: float | np.ndarray) -> Table:
        return each(gates.rz(angle, on), gates.gphase(angle / 2))

    def with_control(op: Op) -> Rule:
        return lambda a, b, c, angle: gate(op, on, a, angle=angle)

    def phase_gate(turn: float) -> Rule:
        return lambda a, b, c, angle: each(crz(turn, on, a), phase(turn / 2))

    def halved(op: Op) -> Rule:
        return lambda a, b, c, angle: each(
            gate(op, on, b, angle=angle / 2), cx(a, b), gate(op, on, b, angle=-angle / 2), cx(a, b)
        )

    def through_spare(op: Op) -> Rule:
        return lambda a, b, c, angle: each(
            and_(on, a, spare), gate(op, spare, b, c), unand(on, a, spare)
        )

    return {
        **{op: with_control(gained) for op, gained in _GAINS_A_CONTROL.items()},
        **{op: phase_gate(turn) for op, turn in _PHASE_GATES.items()},
        **{op: halved(op) for op in (Op.CRY, Op.CRZ)},
        **dict.fromkeys((Op.CCX, Op.RCCX, Op.AND, Op.UNAND), through_spare(Op.CCX)),
        **dict.fromkeys((Op.CSWAP, Op.RCSWAP), through_spare(Op.CSWAP)),
        Op.GPHASE: lambda a, b, c, angle: phase(angle),
        Op.Y: lambda a, b, c, angle: each(gate(Op.SDG, a), cx(on, a), gate(Op.S, a)),
        Op.RX: lambda a, b, c, angle: each(gates.h(a), crz(angle, on, a), gates.h(a)),
        Op.CX: lambda a, b, c, angle: ccx(on, a, b),
        Op.CZ: lambda a, b, c, angle: each(gates.h(b), ccx(on, a, b), gates.h(b)),
        Op.CH: lambda a, b, c, angle: each(ry(np.pi / 4, b), ccx(on, a, b), ry(-np.pi / 4, b)),
        Op.SWAP: lambda a, b, c, angle: gate(Op.CSWAP, on, a, b),
    }
