"""Merges two like gates where all that lies between them commutes with them.

On each of its qubits a gate is diagonal in Z (a control, a phase), or in X (the target of a CX or
a Toffoli), or neither. Gates commute if they are diagonal in the same basis on every qubit that
they share. So each qubit's gates fall into runs, and two gates can meet if they are in the same run
on every qubit. An X gate does not end a run in Z: it only inverts the controls after it.
"""

import numpy as np

from qasmgen.arrays import Bits, Ints, rank_within
from qasmgen.ir import gates
from qasmgen.ir.gates import ARITY, KINDS, Op, Table
from qasmgen.passes.wires import Wires

_EIGHTHS = {Op.T: 1, Op.S: 2, Op.Z: 4, Op.SDG: 6, Op.TDG: 7}
_NOTS = (Op.X, Op.CX, Op.CCX)
_PHASES = (*_EIGHTHS, Op.RZ, Op.CZ, Op.CRZ)

_IN_Z = np.array([p < KINDS[op].controls or op in _PHASES for op in Op for p in range(4)])
_IN_X = np.array([p == KINDS[op].controls and op in _NOTS for op in Op for p in range(4)])
_IS_X = np.repeat(np.arange(len(Op)) == Op.X, 4)
"""Like the two above, by 4 · op + the operand's place."""
_FAMILY = np.array([Op.T if op in _EIGHTHS else op * (op in _NOTS + _PHASES) for op in Op])
_TURN = np.array([_EIGHTHS.get(op, 0) for op in Op])
_OF_TURN = np.array([Op.SKIP, Op.T, Op.S, -1, Op.Z, -1, Op.SDG, Op.TDG])


def merge_commuting(table: Table, wires: Wires) -> Table | None:
    """One round of merges, or `None` if there is none to make."""
    firsts, seconds, is_inverted = _pairs(table, wires)
    early, late = table.take(firsts), table.take(seconds)
    is_turn = _FAMILY[late["op"]] == Op.T
    late["angle"] += early["angle"]
    product = np.where(is_turn, _OF_TURN[(_TURN[early["op"]] + _TURN[late["op"]]) % 8], Op.SKIP)
    product = np.where(gates.HAS_ANGLE[late["op"]], late["op"], product)
    inversions = is_inverted.sum(axis=1)
    # A NOT on both values of a control is a NOT without that control.
    sheds = (inversions == 1) & np.isin(late["op"], _NOTS)
    product[sheds] = np.array(_NOTS)[ARITY[late["op"][sheds]] - 2]
    kept = late["qubits"][sheds][~is_inverted[sheds]].reshape(-1, 2)
    late["qubits"][sheds] = np.pad(kept, ((0, 0), (0, 1)), constant_values=gates.NO_QUBIT)
    late["op"] = product
    merges = sheds | (inversions == 0) & (product >= 0)
    if not merges.any():
        return None
    merged = gates.join(table)
    merged["op"][firsts[merges]] = Op.SKIP
    merged[seconds[merges]] = late[merges]
    return gates.join(merged)


def _pairs(table: Table, wires: Wires) -> tuple[Ints, Ints, Bits]:
    """Disjoint pairs of rows that can meet, and the operands of the second that X gates invert."""
    ops, slots = table["op"].astype(np.intp), wires.slots
    uses = (4 * ops).take(slots >> 2) + (slots & 3)
    in_x, is_x = _IN_X.take(uses), _IS_X.take(uses)
    ends_x, ends_z = ~in_x, ~(_IN_Z.take(uses) | is_x)
    ends_x[wires.firsts] = ends_z[wires.firsts] = True
    runs, signs = np.zeros((2, len(table), 4), dtype=np.int32)
    in_order = np.where(in_x, *(np.cumsum(ends, dtype=np.int32) for ends in (ends_x, ends_z)))
    runs.ravel()[slots] = in_order
    signs.ravel()[slots] = np.logical_xor.accumulate(is_x) & ~in_x

    # Most gates are alone in the run of their target, which is cheap to see.
    rows = np.flatnonzero(_FAMILY.take(ops))
    families = _FAMILY.take(ops[rows])
    last = runs.ravel().take(4 * rows + ARITY.take(families) - 1)
    is_company = np.bincount(last).take(last) > 1
    rows, families = rows[is_company], families[is_company]

    keys, signs = runs[rows, :3], signs[rows, :3]
    is_turned = (families == Op.CCX) & (keys[:, 0] > keys[:, 1])
    for columns in (keys, signs):
        columns[is_turned, :2] = columns[is_turned, 1::-1]
    packed = families << 57 | keys @ np.array([1 << 38, 1 << 19, 1])
    order = np.argsort(packed, kind="stable")
    places = np.flatnonzero(rank_within(packed[order]) % 2)
    firsts, seconds = order[places - 1], order[places]
    is_inverted = signs[firsts] != signs[seconds]
    back = is_turned[seconds]
    is_inverted[back, :2] = is_inverted[back, 1::-1]
    return rows[firsts], rows[seconds], is_inverted
