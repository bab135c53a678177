"""A phase on the all-zero code of a register, as quantum signal processing needs between steps."""

from qasmgen.arrays import Ints
from qasmgen.circuits.conjunction import conjoin
from qasmgen.ir import gates
from qasmgen.ir.nodes import Borrow, Named, Node, seq, within
from qasmgen.programs.plan import Wires


class ZeroPhase:
    """e^(iφΠ), where Π projects `qubits` on 0, up to a global phase in proportion to φ.

    So a program whose angles add up to 0 is exact. All angles share one definition.
    """

    def __init__(self, qubits: Ints, wires: Wires) -> None:
        self._qubits = qubits
        self._work = wires.scratch.take_up_to(2 if len(qubits) > 2 else 0, beside=0)
        frame = gates.x(qubits)
        if len(self._work):
            has_helper = len(self._work) == 2
            helper = int(self._work[1] if has_helper else wires.sys[0])
            all_ones = conjoin(qubits, int(self._work[0]), helper, helper_is_clean=has_helper)
            frame = gates.join(frame, all_ones)
        self._frame = Named("find_zero", seq(frame))

    def by(self, angle: float) -> Node:
        if len(self._qubits) < 2:
            return seq(gates.rz(-angle, self._qubits))
        if len(self._work):
            return Borrow(self._work, within(self._frame, gates.rz(angle, self._work[0])))
        first, second = self._qubits
        return within(self._frame, gates.crz(angle, first, second), gates.rz(angle / 2, first))
