"""Decomposes many-controlled X and Z gates into Toffolis, with one clean or borrowed qubit."""

from functools import cache

import numpy as np

from qasmgen.construct.circuits.conjunction import toggle
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table
from qasmgen.ir.nodes import Borrow, Circuit, Node, Toggle, seq, within
from qasmgen.ir.scratch import Scratch, rewrite_with_work


def decompose_toggles(circuit: Circuit, *, measures: bool = False) -> Circuit:
    def rule(node: Node, scratch: Scratch, room: float) -> Node:
        if not isinstance(node, Toggle):
            return node
        return (_by_ands if measures else _decompose)(node, scratch, room, circuit.width)

    return rewrite_with_work(circuit, rule)


def _by_ands(node: Toggle, scratch: Scratch, room: float, width: int) -> Node:
    """Combines pairs of controls into free work qubits, by ANDs that a measurement can undo."""
    wanted = max(len(node.controls) - (2 if node.target is None else 1), 0)
    fresh = scratch.take(wanted if wanted <= room else max(int(room) - 1, 0))
    queue, used = np.append(node.controls, fresh), 2 * len(fresh)
    tree = gates.and_(queue[0:used:2], queue[1:used:2], fresh)
    rest = Toggle(queue[used:], np.ones(len(queue) - used, np.bool_), node.target)
    frame = gates.join(gates.x(node.controls[~node.values]), tree)
    return Borrow(fresh, within(frame, _decompose(rest, scratch, room - len(fresh), width)))


def _decompose(node: Toggle, scratch: Scratch, room: float, width: int) -> Node:
    around = gates.x(node.controls[~node.values])
    operands = node.controls if node.target is None else np.append(node.controls, node.target)
    if node.target is None:
        if len(operands) <= 2:
            op = (Op.GPHASE, Op.Z, Op.CZ)[len(operands)]
            negate = gates.gate(op, *operands, angle=0.0 if len(operands) else np.pi)
            return seq(gates.join(around, negate, around))
        around = gates.join(around, gates.h(operands[-1]))
    borrowed, taken = scratch.take(0), set(operands.tolist())
    helper = next((qubit for qubit in range(width) if qubit not in taken), gates.NO_QUBIT)
    if len(operands) > 3 and (room >= 1 or helper == gates.NO_QUBIT):
        borrowed = scratch.take(1)
        helper = int(borrowed[0])
    template = _template(len(operands) - 1, helper_is_clean=len(borrowed) == 1)
    middle = gates.stamp(template, np.append(operands, helper)[None])
    return Borrow(borrowed, seq(gates.join(around, middle, gates.inverse(around))))


@cache
def _template(controls: int, *, helper_is_clean: bool) -> Table:
    return toggle(np.arange(controls), controls, controls + 1, helper_is_clean=helper_is_clean)
