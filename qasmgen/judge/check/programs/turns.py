"""Reads a direct preparation from its text, as one table of angles for each qubit.

Every gate on a qubit must come before the qubit's first use as a control. The gates on one qubit
are then Ry rotations and flips, which add up to one angle for each value of its controls.
"""

import numpy as np

from qasmgen.base.arrays import Floats, Ints, walsh
from qasmgen.ir import gates
from qasmgen.ir.gates import ARITY, Op, Table
from qasmgen.ir.steps import Turn
from qasmgen.judge.check.programs.machine import Machine, Mismatch
from qasmgen.judge.check.programs.parts import Unrecognised
from qasmgen.judge.check.words import as_rotations
from qasmgen.output.qasm.expansion import flat_table
from qasmgen.output.qasm.listing import Call, Listing, Measurement

_MOST_PARENTS = 22
Read = dict[int, tuple[tuple[int, ...], Floats]]
"""For each qubit that is turned: its controls, ascending, and its angle for each of their values.
"""


def read_turns(table: Table, leeway: float) -> tuple[Read, float]:
    """The turns in an order in which they can run, and how far the reading may be off in norm."""
    table = table[table["op"] != Op.GPHASE]
    is_cx, places = table["op"] == Op.CX, np.arange(len(table))
    if (ARITY[table["op"]] != 1 + is_cx).any():
        raise Unrecognised("the preparation holds a gate other than CX and one-qubit gates")
    targets = table["qubits"][places, is_cx * 1]
    last_change = np.full(table["qubits"].max(initial=0) + 1, -1)
    np.maximum.at(last_change, targets, places)
    if (last_change[table["qubits"][is_cx, 0]] > places[is_cx]).any():
        raise Unrecognised("the preparation changes a qubit after it has read it")
    order = np.argsort(last_change[targets], kind="stable")
    grouped, slack = as_rotations(table[order], leeway)
    grouped = grouped[grouped["op"] != Op.GPHASE]
    targets = grouped["qubits"][np.arange(len(grouped)), (grouped["op"] == Op.CX) * 1]
    starts = np.flatnonzero(np.diff(targets, prepend=-1))
    runs = zip(targets[starts].tolist(), np.split(grouped, starts[1:]), strict=False)
    return {target: _angles(rows) for target, rows in runs}, slack


def _angles(rows: Table) -> tuple[tuple[int, ...], Floats]:
    """A flip takes Ry(θ)|0⟩ to Ry(π − θ)|0⟩, so it negates θ − π/2."""
    ops, angles = rows["op"].copy(), rows["angle"].copy()
    if ops[0] == Op.H:
        ops[0], angles[0] = Op.RY, np.pi / 2
    if not np.isin(ops, (Op.RY, Op.X, Op.CX)).all():
        raise Unrecognised("the preparation holds a rotation that is not about the Y axis")
    parents, ranks = np.unique(rows["qubits"][ops == Op.CX, 0], return_inverse=True)
    if len(parents) > _MOST_PARENTS:
        raise Unrecognised(f"a rotation reads more than {_MOST_PARENTS} qubits")
    flips = (ops == Op.X).astype(np.int64)
    flips[ops == Op.CX] = 2 << ranks
    later = np.bitwise_xor.accumulate(flips[::-1])[::-1]
    masks, turns = np.append(later[0], later), np.append(-np.pi / 2, angles * (ops == Op.RY))
    terms = np.bincount(masks >> 1, turns * (1 - 2 * (masks & 1)), 1 << len(parents))
    return tuple(parents.tolist()), walsh(terms) + np.pi / 2


def check_turns(machine: Machine, table: Table, turns: tuple[Turn, ...], bits: Ints) -> float:
    """Proves that the gates make these turns from all zeros. Gives a bound on the distance."""
    found, distance = read_turns(table, machine.approximation)
    for turn in turns:
        qubit, wanted = int(bits[turn.bit]), tuple(bits[list(turn.parents)].tolist())
        controls, angles = found.pop(qubit, ((), np.zeros(1)))
        if len(scope := sorted({*controls, *wanted})) > _MOST_PARENTS:
            raise Mismatch(f"the rotation of {machine.name(qubit)} reads the wrong qubits")
        errors = _over(scope, controls, angles) - _over(scope, wanted, turn.table())
        # A whole turn more in every row is a global phase.
        errors = np.exp(0.5j * errors)
        errors = np.abs(errors - np.sign(errors.flat[0].real or 1))
        if not (distance := distance + float(errors.max())) <= machine.tolerance:
            row = np.unravel_index(errors.argmax(), errors.shape)
            ones = [machine.name(q) for q, bit in zip(scope[::-1], row, strict=True) if bit]
            where = f" where {', '.join(ones)} {'is' if len(ones) == 1 else 'are'} 1" * bool(ones)
            raise Mismatch(
                f"the amplitudes of {machine.name(qubit)} are off by {errors.max():.3g}{where}"
            )
    for qubit, (_, angles) in found.items():
        if not np.abs(np.exp(1j * angles) - 1).max() <= machine.tolerance or np.ptp(angles) > 1:
            raise Mismatch(f"the preparation turns {machine.name(qubit)}, which should stay 0")
    return distance


def _over(scope: list[int], parents: tuple[int, ...], angles: Floats) -> Floats:
    axes = sorted(range(len(parents)), key=lambda axis: -parents[::-1][axis])
    table = angles.reshape((2,) * len(parents)).transpose(axes)
    return np.broadcast_to(
        table.reshape([1 + (q in parents) for q in scope[::-1]]), (2,) * len(scope)
    )


def gates_before_reading(listing: Listing, sys: Ints, *, reads: bool) -> Table:
    """The gates of a text that only prepares a state and, if it `reads`, measures `sys` last."""
    tables, measured = [], list[Measurement]()
    for item in listing.body:
        if isinstance(item, Measurement):
            measured.append(item)
        elif isinstance(item, Call | np.ndarray):
            tables.append(flat_table(Listing(listing.registers, {}, (item,))))
            if measured and np.isin([m.qubit for m in measured], gates.qubits_of(tables[-1])).any():
                raise Unrecognised("a gate acts on a qubit that has been measured")
        else:
            raise Unrecognised("the text resets a qubit")
    wanted = [(qubit, "out", bit) for bit, qubit in enumerate(sys.tolist())] * reads
    if sorted((m.qubit, m.register, m.bit) for m in measured) != wanted:
        raise Unrecognised(
            "each sys[i] should be measured once, into out[i]" if reads else "it measures"
        )
    return gates.join(*tables)
