"""A phase on the all-zero code of a register, as quantum signal processing needs between steps."""

from functools import lru_cache

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.construct.circuits.conjunction import conjoin
from qasmgen.construct.programs.wires import Wires
from qasmgen.ir import gates
from qasmgen.ir.nodes import Borrow, Named, Node, seq, within


def zero_phase(qubits: Ints, angle: float, wires: Wires) -> Node:
    """Applies e^(iφΠ), where Π projects `qubits` on 0, up to a global phase in proportion to φ.

    So a program whose angles add up to 0 is exact.
    """
    if len(qubits) < 2:
        return seq(gates.rz(-angle, qubits))
    return _phase(tuple(qubits.tolist()), float(angle), wires)


@lru_cache(maxsize=1 << 12)
def _phase(qubits: tuple[int, ...], angle: float, wires: Wires) -> Node:
    """Cached, so that temperatures with the same filter share its phases."""
    frame, work = _find_zero(qubits, wires)
    if len(work):
        return Borrow(work, within(frame, gates.rz(angle, work[0])))
    first, second = qubits
    return within(frame, gates.crz(angle, first, second), gates.rz(angle / 2, first))


def work_for(tested: int) -> int:
    """The fewest work qubits for a phase on so many qubits, if `sys` has another to borrow."""
    return int(tested > 2)


@lru_cache(maxsize=8)
def _find_zero(tested: tuple[int, ...], wires: Wires) -> tuple[Node, Ints]:
    """Sets the first work qubit where all are 0. Cached, so that all angles share it."""
    qubits, scratch = np.array(tested), wires.scratch
    frame, work = gates.x(qubits), scratch.take(0)
    has_room = scratch.limit is None or (scratch.measures and scratch.limit >= len(qubits) - 1)
    if len(qubits) > 2 and has_room:
        # A tree of ANDs onto clean qubits has logarithmic depth, and measurements can undo it.
        work = scratch.take(len(qubits) - 1)
        queue = np.append(qubits, work[::-1])
        frame = gates.join(frame, gates.and_(queue[0:-1:2], queue[1:-1:2], work[::-1]))
    elif len(qubits) > 2:
        idle = np.setdiff1d(wires.sys, qubits)
        work = scratch.take_up_to(2, beside=0) if len(idle) else scratch.take(2)
        helper = int(work[1] if len(work) == 2 else idle[0])
        all_ones = conjoin(qubits, int(work[0]), helper, helper_is_clean=len(work) == 2)
        frame = gates.join(frame, all_ones)
    return Named("find_zero", seq(frame)), work
