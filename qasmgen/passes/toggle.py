"""Many-controlled toggles become Toffolis, with one clean work qubit or else an idle one."""

from functools import cache

import numpy as np

from qasmgen.circuits.conjunction import toggle
from qasmgen.ir import gates
from qasmgen.ir.gates import Op, Table
from qasmgen.ir.nodes import Borrow, Circuit, Node, Toggle, seq
from qasmgen.ir.scratch import Scratch
from qasmgen.ir.traversal import rewrite_with_work


def decompose_toggles(circuit: Circuit) -> Circuit:
    def rule(node: Node, scratch: Scratch, room: float) -> Node:
        return _decompose(node, scratch, room, circuit.width) if isinstance(node, Toggle) else node

    return rewrite_with_work(circuit, rule)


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
