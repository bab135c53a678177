"""What each IR node means, as plain linear algebra that shares nothing with the passes."""

import numpy as np

from qasmgen.ir import nodes
from qasmgen.ir.gates import Op, gate
from tests.dense import apply_table


def number_in(qubits, rows):
    return sum((rows >> int(q) & 1) << place for place, q in enumerate(qubits)) + 0 * rows


def acting_case(code, count):
    """A bit of the code is ignored where setting it would pass the last case."""
    case = 0
    for bit in reversed(range(max(count - 1, 0).bit_length())):
        if code >> bit & 1 and case | 1 << bit < count:
            case |= 1 << bit
    return case


def apply(node, states, undo=False):
    rows = np.arange(len(states))
    match node:
        case nodes.Sequence():
            for part in reversed(node.parts) if undo else node.parts:
                states = apply(part, states, undo)
            return states
        case nodes.Within():
            return apply(node.frame, apply(node.action, apply(node.frame, states), undo), True)
        case nodes.Adjoint():
            return apply(node.body, states, not undo)
        case nodes.Named() | nodes.Borrow() | nodes.Uncontrolled():
            return apply(node.body, states, undo)
        case nodes.Repeat():
            return apply(nodes.Sequence((node.body,) * node.times), states, undo)
        case nodes.Controlled():
            is_on = (rows >> node.control & 1 == 1)[:, None]
            return np.where(is_on, apply(node.body, states, undo), states)
        case nodes.Gates():
            return apply_table(undone(node.table) if undo else node.table, states)
        case nodes.Diagonal():
            phases = node.phases[number_in(node.qubits, rows)]
            return np.exp((-1j if undo else 1j) * phases)[:, None] * states
        case nodes.Toggle():
            holds = number_in(node.controls, rows) == sum(
                int(value) << place for place, value in enumerate(node.values)
            )
            toggled = -states if node.target is None else states[rows ^ 1 << node.target]
            return np.where(holds[:, None], toggled, states)
        case nodes.Multiplex():
            op = Op.RY if node.axis == "y" else Op.RZ
            bodies = [gate([op], node.target, angle=angle) for angle in node.angles]
            return by_case(bodies, number_in(node.controls, rows), states, undo)
        case nodes.Select():
            cases = np.array([acting_case(c, node.count) for c in number_in(node.index, rows)])
            if node.control is not None:
                cases[rows >> node.control & 1 == 0] = -1
            bodies = [activated(node.table[node.cases == case]) for case in range(node.count)]
            return by_case(bodies, cases, states, undo)


def by_case(bodies, cases, states, undo):
    result = np.array(states, dtype=complex)
    for case, body in enumerate(bodies):
        if len(body):
            result[cases == case] = apply(nodes.Gates(body), states, undo)[cases == case]
    return result


def activated(table):
    """The rows of a `Select` once their flag is known to be 1."""
    rows = []
    for op, qubits, angle in table.tolist():
        if nodes.ACTIVE in qubits:
            op = Op[Op(op).name.removeprefix("R")[1:]]
        rows.append((op, ([q for q in qubits if q != nodes.ACTIVE] + [-1])[:3], angle))
    return np.array(rows, dtype=table.dtype)


def undone(table):
    swapped = {Op.S: Op.SDG, Op.SDG: Op.S, Op.T: Op.TDG, Op.TDG: Op.T}
    swapped |= {Op.AND: Op.UNAND, Op.UNAND: Op.AND}
    rows = [(swapped.get(op, op), qubits, -angle) for op, qubits, angle in table.tolist()]
    return np.array(rows[::-1], dtype=table.dtype)


def image(circuit, states):
    """Where `states` go with all further qubits 0, having checked that they return to 0."""
    width = max(circuit.width, circuit.next_placeholder)
    padded = np.zeros((1 << width, states.shape[1]), dtype=complex)
    padded[: len(states)] = states
    result = apply(circuit.body, padded)
    assert np.abs(result[len(states) :]).max(initial=0) < 1e-10, "work was left dirty"
    return result[: len(states)]


def random_states(rng, width, count=2):
    return rng.normal(size=(1 << width, count)) + 1j * rng.normal(size=(1 << width, count))
