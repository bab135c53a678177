"""The register of the Fourier mode j, and the phases e^(iω_j·level) that it takes from a term.

Qubit 0 holds bit 0 of j, and qubit b holds the XOR of bits b and b − 1. So one CX takes qubit 0
from a bit of j to the next, and one X on it complements j.
"""

from fractions import Fraction

import numpy as np

from qasmgen.base.arrays import Exact, Ints, pack, unpack
from qasmgen.construct.methods.hadamard.fourier import AcceptanceSeries
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.ir.nodes import Multiplex, Node, Prepare, seq


def prepare_modes(series: AcceptanceSeries, modes: Ints, stays: int) -> Node:
    weights = np.abs(
        np.append(series.moving[_even_modes(modes)], series.staying[_even_modes(modes)])
    )
    amplitudes = np.sqrt(weights / weights.sum())
    return seq(gates.h(modes[0]), Prepare(np.append(modes[1:], stays), amplitudes))


def coefficient_phases(series: AcceptanceSeries, modes: Ints, stays: int) -> Node:
    """Applies the phase of each coefficient. That of an odd j is minus that of its complement."""
    signs = np.where(series.moving[_even_modes(modes)] < 0, np.pi, 0.0)
    staying = series.staying[_even_modes(modes)]
    # Rounding noise must not decide between π and −π.
    phases = np.angle(staying * np.exp(-1j)) + 1
    return Multiplex("z", np.append(modes[1:], stays), int(modes[0]), -2 * np.append(signs, phases))


def _even_modes(modes: Ints) -> Ints:
    """The j that each code spells while qubit 0 is 0."""
    codes = unpack(2 * np.arange(1 << len(modes) - 1), len(modes))
    return pack(np.logical_xor.accumulate(codes, axis=1))


class Ladders:
    """Builds ladders: an RZ on qubit 0 for each bit of j, with CX gates that step between bits.

    Ladders go up and down alternately. With a term's value t XORed into qubit 0, its ladder gives
    the phase e^(iω_j·weight·t), times one that depends on j alone.
    """

    def __init__(self, modes: Ints) -> None:
        self._modes = modes
        self._climbed = self._whole_turns = 0

    @property
    def target(self) -> int:
        return int(self._modes[0])

    def climb(self, weights: Exact, strides_per_weight: Fraction) -> Table:
        """Returns the gates of one ladder for each weight."""
        width = len(self._modes)
        above, below = strides_per_weight.as_integer_ratio()
        turn = below << width + 1
        exact = weights.astype(object) if turn * max(abs(above), 1) >> 40 else weights
        lowest = exact % (2 * turn) * -above % (2 * turn)
        centred = (lowest[:, None] << np.arange(width).astype(exact.dtype)) + turn // 2
        turns = (centred % turn - turn // 2) / turn
        self._whole_turns += int((centred // turn).sum())
        is_down = (self._climbed + np.arange(len(weights))) % 2 == 1
        self._climbed += len(weights)
        runs = np.empty((len(weights), 2 * width - 1), dtype=gates.ROW)
        runs[:, 0::2] = gates.rz(2 * np.pi * turns.astype(np.float64), self.target)
        runs[:, 1::2] = gates.cx(self._modes[1:], self.target)
        runs[is_down] = runs[is_down, ::-1]
        return runs

    def finish(self) -> Table:
        """Returns qubit 0 to bit 0 of j, and restores the sign of the whole turns left out."""
        descent = gates.where(self._climbed % 2, gates.cx(self._modes[:0:-1], self.target))
        return gates.join(descent, gates.where(self._whole_turns % 2, gates.gphase([np.pi])))
