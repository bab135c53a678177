"""SELECT unrolling: unary iteration, with one work qubit for each level of the tree of cases.

Where there are too few work qubits for that, a many-controlled X selects each subtree in place of
the upper levels.
"""

import numpy as np

from qasmgen.base.arrays import Bits, Ints, bits_for, unpack
from qasmgen.construct.circuits.conjunction import toggle
from qasmgen.construct.circuits.unary import ALWAYS, in_order, iterate
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.ir.nodes import Borrow, Circuit, Gates, Node, Select, seq, within
from qasmgen.ir.scratch import Scratch, rewrite_with_work


def unroll_selects(circuit: Circuit) -> Circuit:
    def rule(node: Node, scratch: Scratch, room: float) -> Node:
        return _unroll(node, scratch, room, circuit.width) if isinstance(node, Select) else node

    return rewrite_with_work(circuit, rule)


def _unroll(node: Select, scratch: Scratch, room: float, width: int) -> Node:
    if not len(node.table):
        return seq()
    height = bits_for(node.count)
    if node.control is None and height == 0:
        one = scratch.take(1)
        return Borrow(one, within(gates.x(one), iterate(node, one[:0], int(one[0]))[0]))
    needed = height if node.control is not None else height - 1
    if needed > max(room, 1):
        return _by_subtrees(node, scratch, max(int(room), 1) - 1, width)
    work = scratch.take(needed)
    if node.control is not None:
        return Borrow(work, Gates(iterate(node, work, node.control)[0]))
    return Borrow(work, Gates(iterate(node, np.append(work, node.index[needed]), ALWAYS)[0]))


def _by_subtrees(select: Select, scratch: Scratch, height: int, width: int) -> Node:
    """Visits subtrees in Gray-code order, where one toggle can leave one and enter the next."""
    upper = select.index[height : bits_for(select.count)]
    controls = upper if select.control is None else np.append(upper, select.control)
    idle = [qubit for qubit in range(min(len(controls) + 1, width)) if qubit not in controls]
    work = scratch.take(1 + max(height, not idle))
    flag, is_clean = int(work[-1]), len(work) > 1
    helper = int(work[0]) if is_clean else idle[0]

    body, subtrees = iterate(select, work[:height], flag)
    roots = np.unique(select.cases >> height)
    roots = roots[np.argsort(_gray_ranks(roots, len(upper)))]
    places = np.arange(len(controls))
    is_outer = places >= len(upper)
    values = unpack(roots, len(controls)) | is_outer
    tested = (((roots[:, None] >> places | 1) << places + height) < select.count) | is_outer
    changes = values[1:] != values[:-1]
    is_merged = (changes.sum(axis=1) == 1) & (tested[1:] == tested[:-1]).all(axis=1)
    entering = tested.copy()
    entering[1:][is_merged] &= ~changes[is_merged]
    leaves = ~np.append(is_merged, False)

    moments = 3 * _gray_ranks(roots, len(upper))
    timed = [(3 * _gray_ranks(subtrees, len(upper)) + 1, body)]
    every_moment = np.append(moments, moments[leaves] + 2)
    every_value, every_test = (
        np.vstack([values, values[leaves]]),
        np.vstack([entering, tested[leaves]]),
    )
    for count in np.unique(every_test.sum(axis=1)).tolist():
        rows = every_test.sum(axis=1) == count
        runs = _toggles(controls, every_value[rows], every_test[rows], flag, helper, is_clean)
        timed.append((every_moment[rows], runs))
    return Borrow(work, Gates(in_order(timed)[1]))


def _toggles(
    controls: Ints, values: Bits, tested: Bits, flag: int, helper: int, helper_is_clean: bool
) -> Table:
    """A many-controlled X on `flag` for each row. All rows test equally many controls."""
    shape = len(tested), int(tested[0].sum())
    chosen = controls[np.nonzero(tested)[1]].reshape(shape)
    zeros = gates.where(~values[tested].reshape(shape), gates.x(chosen))
    template = toggle(np.arange(shape[1]), shape[1], shape[1] + 1, helper_is_clean=helper_is_clean)
    wires = np.hstack([chosen, np.tile([flag, helper], (len(chosen), 1))])
    return gates.each(zeros, gates.stamp(template, wires), zeros)


def _gray_ranks(codes: Ints, width: int) -> Ints:
    """The position of each code in the Gray-code sequence."""
    for shift in range(bits_for(width)):
        codes = codes ^ codes >> (1 << shift)
    return codes
