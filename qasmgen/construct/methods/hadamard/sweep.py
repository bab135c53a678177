"""The `sweep` strategy: SELECT for any energy and moves: D_j† term by term, the move, and D_j."""

from fractions import Fraction
from functools import cached_property

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.construct.circuits.energy import flagged, flags_wanted, indicators
from qasmgen.construct.circuits.moves import (
    apply_moves,
    helpers_needed,
    invert_index,
    moving_toffolis,
)
from qasmgen.construct.methods.forecast import Size, select_toffolis
from qasmgen.construct.methods.hadamard.modes import Ladders
from qasmgen.construct.methods.hadamard.pairing import ClausePairs, paired
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.ir.nodes import Borrow, Gates, Named, Node, seq, within
from qasmgen.ir.scratch import Scratch
from qasmgen.model.energy import Energy, Terms
from qasmgen.model.moves import Moves
from qasmgen.model.parities import with_parities


class Sweep:
    name = "sweep"

    def __init__(self, energy: Energy, moves: Moves, stride: int, mode_bits: int) -> None:
        self._energy = with_parities(energy)
        self._moves = moves
        self._mode_bits = mode_bits
        self._strides_per_level = Fraction(self._energy.unit / energy.unit, stride)

    @cached_property
    def least_work(self) -> int:
        return helpers_needed(self._moves) + 1

    def size(self, work: int) -> Size:
        groups, rotations = self._energy.groups, self._energy.term_count * self._mode_bits
        conjoining = sum(2 * len(terms) * (terms.factors - 1) for terms in groups)
        moving = moving_toffolis(self._moves) + select_toffolis(len(self._moves), work)
        return Size(cx=2 * rotations, toffolis=2 * (conjoining + moving), rotations=2 * rotations)

    def select(self, sys: Ints, index: Ints, modes: Ints, stays: int, scratch: Scratch) -> Node:
        moves = self._moves
        unwind = Named("energy_phase", self._unwind(sys, modes, stays, scratch))
        return seq(
            within(unwind, apply_moves(moves, index, sys, scratch)),
            invert_index(moves, index),
            apply_moves(moves, index, sys, scratch, control=stays),
            invert_index(moves, index, control=stays),
        )

    def _unwind(self, sys: Ints, modes: Ints, idle: int, scratch: Scratch) -> Node:
        """Applies D_j†, up to a phase that depends on j alone, which the adjoint cancels."""
        flags = scratch.take_up_to(flags_wanted(self._energy), beside=0)
        ladders, per_level = Ladders(modes), -self._strides_per_level
        runs = []
        for terms in self._energy.groups:
            if terms.factors == 1:
                runs.append(parity_ladders(sys[terms.supports], ladders, terms, per_level))
                continue
            pairs, singles = paired(terms)
            for frames, weights in (
                (_either(pairs, sys, flags, idle), pairs.lows.weights),
                (indicators(singles, sys, flags, idle)[0], singles.weights),
            ):
                mark = gates.cx(flags[0], ladders.target)
                climbs = ladders.climb(weights, per_level)
                runs.append(gates.each(frames, mark, climbs, mark, gates.inverse(frames)))
        return Borrow(flags, Gates(gates.join(*runs)))


def parity_ladders(qubits: Ints, ladders: Ladders, terms: Terms, per_level: Fraction) -> Table:
    """Applies one ladder for each parity. Leading bits shared with the next one stay XORed in."""
    is_shared = np.zeros((len(qubits) + 1, qubits.shape[1]), dtype=np.bool_)
    is_shared[1:-1] = np.logical_and.accumulate(qubits[1:] == qubits[:-1], axis=1)
    marks = gates.cx(qubits, ladders.target)
    enter, leave = gates.where(~is_shared[:-1], marks), gates.where(~is_shared[1:], marks)
    return gates.each(enter, ladders.climb(terms.weights, per_level), leave)


def _either(pairs: ClausePairs, sys: Ints, flags: Ints, idle: int) -> Table:
    """For each pair, a frame that sets the flag where one of the two holds."""
    lows, highs = pairs.lows, pairs.highs
    if not len(lows):
        return np.zeros((0, 0), dtype=gates.ROW)
    chooser = sys[lows.supports[:, :1]]
    kept, other = sys[lows.supports[:, 1:]], sys[highs.supports[:, 1:]]
    return gates.each(
        gates.where(~lows.values[:, 1:], gates.x(kept)),
        gates.where(~highs.values[:, 1:], gates.x(other)),
        gates.cx(kept, other),
        gates.rccx(chooser, other, kept),
        flagged(kept, flags, idle),
    )
