"""The contract of a direct preparation: one multiplexed Ry rotation, or turn, on each qubit.

Until a qubit is first read, the gates on it are Ry rotations and flips, which add up to one angle
for each value of its controls. Whatever is done to it after that must cancel.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from qasmgen.base.arrays import Floats, Ints, walsh
from qasmgen.ir import gates
from qasmgen.ir.gates import ARITY, Op, Table
from qasmgen.ir.steps import Turn
from qasmgen.judge.check.contracts.fit import GateFit
from qasmgen.judge.check.contracts.permutation import Permutations, identity
from qasmgen.judge.check.programs.machine import Machine, Mismatch, Misplaced, Unrecognised
from qasmgen.judge.check.words import as_rotations
from qasmgen.output.qasm.expansion import flat_table
from qasmgen.output.qasm.listing import Call, Listing, Measurement

Tables: TypeAlias = dict[int, tuple[tuple[int, ...], Floats]]
"""For each qubit that is turned, its controls in ascending order and its angle for each value."""

_MOST_PARENTS = 22
_DIAGONAL = frozenset((Op.Z, Op.S, Op.SDG, Op.T, Op.TDG, Op.RZ, Op.CZ, Op.CRZ))


@dataclass
class _Turning:
    """The Ry gates and flips read so far on one qubit. A flip takes Ry(θ)|0⟩ to Ry(π − θ)|0⟩.

    A parity is an integer: bit 0 is the constant 1, and bit q + 1 is qubit q.
    """

    flips: int = 0
    angles: dict[int, float] = field(default_factory=lambda: defaultdict(float, {0: -math.pi / 2}))
    """The total of the rotations, by the parity of the flips before them."""

    def table(self) -> tuple[tuple[int, ...], Floats]:
        parities, read = [self.flips ^ before for before in self.angles], 0
        for parity in parities:
            read |= parity >> 1
        if read.bit_count() > _MOST_PARENTS:
            raise Unrecognised(f"a rotation reads more than {_MOST_PARENTS} qubits")
        parents = []
        while read:
            parents.append((read & -read).bit_length() - 1)
            read &= read - 1
        terms = np.zeros(1 << len(parents))
        for parity, angle in zip(parities, self.angles.values(), strict=True):
            mask = sum((parity >> qubit + 1 & 1) << place for place, qubit in enumerate(parents))
            terms[mask] += -angle if parity & 1 else angle
        return tuple(parents), walsh(terms) + np.pi / 2


def read_turns(table: Table, leeway: float) -> tuple[Tables, float]:
    """The turns in an order in which they can run, and how far the reading may be off in norm."""
    tables, rest, slack = _read(table, leeway)
    if len(rest):
        raise Unrecognised("the preparation does more than turn one qubit after another")
    return tables, slack


def _read(table: Table, leeway: float, in_use: Iterable[int] = ()) -> tuple[Tables, Table, float]:
    """The turns, the gates that act as if they followed all turns, and the reading's error.

    The qubits `in_use` may enter as anything, so no gate on them is part of a turn.
    """
    table, slack = as_rotations(table, leeway)
    table = table[table["op"] != Op.GPHASE]
    tables, turning, rest = Tables(), dict[int, _Turning](), []
    held: dict[int, int | None] = {qubit: 2 << qubit for qubit in in_use}
    """The parity in each qubit whose turn is over, or `None` if it holds something else."""

    def parity_in(qubit: int) -> int | None:
        if qubit in turning:
            tables[qubit] = turning.pop(qubit).table()
        return held.setdefault(qubit, 2 << qubit)

    arities, columns = ARITY.tolist(), (table[key].tolist() for key in ("op", "qubits", "angle"))
    for row, (op, qubits, angle) in enumerate(zip(*columns, strict=True)):
        target = qubits[arities[op] - 1]
        flip = 1 if op == Op.X else parity_in(qubits[0]) if op == Op.CX else None
        if op == Op.H and target not in turning and target not in held:
            op, angle = Op.RY, math.pi / 2
        if target not in held and (op == Op.RY or flip is not None):
            turn = turning.get(target) or turning.setdefault(target, _Turning())
            turn.flips ^= flip or 0
            turn.angles[turn.flips] += angle
            continue
        rest.append(row)
        before = list(map(parity_in, qubits[: arities[op]]))[-1]
        if flip is not None and before is not None:
            held[target] = before ^ flip
        elif op not in _DIAGONAL:
            held.update(dict.fromkeys(qubits[: arities[op]]))
    return tables | {qubit: turn.table() for qubit, turn in turning.items()}, table[rest], slack


def check_turns(
    permutations: Permutations, table: Table, turns: tuple[Turn, ...], *, is_measured: bool = False
) -> GateFit:
    """Checks that the gates make these turns from all zeros, with any phases if `is_measured`."""
    machine, what = permutations.machine, "the gates that belong to no turn"
    others = np.setdiff1d(gates.qubits_of(table), machine.turned[[turn.bit for turn in turns]])
    tables, rest, slack = _read(table, machine.approximation, others.tolist())
    try:
        fit = GateFit(0.0, slack + _distance(machine, tables, turns))
    except Mismatch:
        try:
            permutations.check(rest, identity(), what)
        except Mismatch:
            raise Unrecognised("the text does not turn its qubits by Ry, X and CX alone") from None
        raise
    if len(rest) and is_measured:
        return fit + permutations.check_diagonal(rest, what)
    return fit + permutations.check(rest, identity(), what) if len(rest) else fit


def _distance(machine: Machine, found: Tables, turns: tuple[Turn, ...]) -> float:
    bits, distance, unturned = machine.turned, 0.0, ((), np.zeros(1))
    wanted = {int(bits[t.bit]): (tuple(bits[list(t.parents)].tolist()), t.table()) for t in turns}
    for qubit in wanted | found:
        both = found.get(qubit, unturned), wanted.get(qubit, unturned)
        if len(scope := sorted({*both[0][0], *both[1][0]})) > _MOST_PARENTS:
            raise Mismatch(f"the rotation of {machine.name(qubit)} reads the wrong qubits")
        ratios = np.exp(0.5j * (_over(scope, *both[0]) - _over(scope, *both[1])))
        # A whole turn more in every row is a global phase.
        errors = np.abs(ratios - np.sign(ratios.flat[0].real or 1))
        if not (distance := distance + float(errors.max())) <= machine.tolerance:
            row = np.unravel_index(errors.argmax(), errors.shape)
            ones = [machine.name(q) for q, bit in zip(scope[::-1], row, strict=True) if bit]
            where = f" where {', '.join(ones)} {'is' if len(ones) == 1 else 'are'} 1" * bool(ones)
            raise Mismatch(
                f"the amplitudes of {machine.name(qubit)} are off by {errors.max():.3g}{where}"
            )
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
    found = sorted((m.qubit, m.register, m.bit) for m in measured)
    if missing := sorted(set(wanted) - set(found)):
        raise Misplaced(f"sys[{missing[0][2]}] is not measured into out[{missing[0][2]}]")
    if found != wanted:
        raise Unrecognised("the text measures more than its manifest says")
    return gates.join(*tables)
