"""A plain state-vector simulator for gate tables, sharing nothing with the package's own."""

import numpy as np

from qasmgen.ir.gates import Op

X = np.array([[0, 1], [1, 0]])
Y = np.array([[0, -1j], [1j, 0]])
Z = np.diag([1, -1])
FIXED = {
    "x": X,
    "y": Y,
    "z": Z,
    "h": (X + Z) / np.sqrt(2),
    "s": np.diag([1, 1j]),
    "sdg": np.diag([1, -1j]),
    "t": np.diag([1, np.exp(0.25j * np.pi)]),
    "tdg": np.diag([1, np.exp(-0.25j * np.pi)]),
}
AXES = {"rx": X, "ry": Y, "rz": Z}
SAME_AS = {"rcswap": "cswap", **dict.fromkeys(("rccx", "and", "unand", "erase"), "ccx")}


def apply_table(table, states):
    """The columns of `states` after the gates. Qubit 0 is the lowest bit of a row's number."""
    states = np.array(states, dtype=complex)
    rows = np.arange(len(states))
    for op, operands, angle in table.tolist():
        name = SAME_AS.get(Op(op).name.lower(), Op(op).name.lower())
        if op == Op.AND:
            assert_is_zero(states, operands[2])
        if name == "gphase":
            states *= np.exp(1j * angle)
            continue
        qubits = [int(q) for q in operands if q >= 0]
        assert len(set(qubits)) == len(qubits)
        on = rows
        while name.startswith("c"):
            name, on = name[1:], on[on >> qubits.pop(0) & 1 == 1]
        low = on[on >> qubits[0] & 1 == 0]
        high = low | 1 << qubits[0]
        if name == "swap":
            low = low[low >> qubits[1] & 1 == 1]
            high, matrix = low ^ (1 << qubits[0] | 1 << qubits[1]), X
        elif name in AXES:
            matrix = np.cos(angle / 2) * np.eye(2) - 1j * np.sin(angle / 2) * AXES[name]
        else:
            matrix = FIXED[name]
        a, b = states[low], states[high]
        states[low] = matrix[0, 0] * a + matrix[0, 1] * b
        states[high] = matrix[1, 0] * a + matrix[1, 1] * b
        if op in (Op.UNAND, Op.ERASE):
            assert_is_zero(states, operands[2])
    return states


def assert_is_zero(states, qubit):
    is_set = np.arange(len(states)) >> qubit & 1 == 1
    assert np.abs(states[is_set]).max(initial=0) < 1e-9, "an AND's promise was broken"


def unitary_of(table, width):
    return apply_table(table, np.eye(1 << width))
