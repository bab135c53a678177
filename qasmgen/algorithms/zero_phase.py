"""A phase on the all-zero code of a register, as quantum signal processing needs between steps."""

from qasmgen.arrays import Ints
from qasmgen.circuits.conjunction import fold_the_rest
from qasmgen.ir import gates
from qasmgen.ir.nodes import Borrow, Named, Node, seq, within
from qasmgen.ir.scratch import Scratch


class ZeroPhase:
    """e^(iφΠ), where Π projects `qubits` on 0, up to a global phase in proportion to φ.

    So a program whose angles add up to 0 is exact. All angles share one definition.
    """

    def __init__(self, qubits: Ints, scratch: Scratch) -> None:
        self._helper = scratch.take(int(len(qubits) > 2))
        self._ones, frame = qubits.tolist(), gates.x(qubits)
        if len(self._helper):
            ladder, rest = fold_the_rest(qubits)
            frame = gates.join(frame, gates.rccx(qubits[0], qubits[1], self._helper), ladder)
            self._ones = [int(self._helper[0]), rest]
        self._frame = Named("find_zero", seq(frame))

    def by(self, angle: float) -> Node:
        if not self._ones:
            return seq()
        first, last = self._ones[0], self._ones[-1]
        if first == last:
            return seq(gates.rz(-angle, first))
        both = gates.join(gates.crz(angle, first, last), gates.rz(angle / 2, first))
        return Borrow(self._helper, within(self._frame, both))
