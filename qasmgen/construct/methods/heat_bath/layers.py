"""The turn R_c of a whole class, whose variables are turned together as far as qubits allow.

A wave is as many variables as fit at once: their sums are computed, their rotations applied, and
the sums uncomputed. R_c is always followed by a test and by R_c†, so the last wave may keep its
sums until then.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.construct.methods.forecast import UNLIMITED
from qasmgen.construct.methods.heat_bath.laws import Law, Variable
from qasmgen.construct.methods.heat_bath.phasing import QUBITS_TO_A_PARITY, by_counting
from qasmgen.construct.methods.heat_bath.turns import Design, TurnCircuit
from qasmgen.ir import gates
from qasmgen.ir.counts import gate_counts
from qasmgen.ir.gates import Op, Table
from qasmgen.ir.multiplexor import parity_angles
from qasmgen.ir.nodes import Gates
from qasmgen.ir.prices import PRICES, Prices
from qasmgen.ir.scratch import Scratch

_SPARSEST = 0.25
"""Symmetry rarely leaves a table less than this share of its rotations."""


@dataclass(frozen=True, eq=False)
class Layer:
    """Gates on the bits of `sys`, and on `work` qubits that are numbered after those."""

    table: Table
    work: int
    held: int
    """How many of the first work qubits it leaves in use."""


@dataclass(frozen=True, eq=False)
class LayerBuilder:
    designs: Mapping[Law, Sequence[Design]]
    beta: float
    sys_width: int
    room: int
    prices: Prices
    measures: bool

    def layer(self, variables: Sequence[Variable], most_held: int) -> Layer:
        """The cheapest turn of these variables that leaves at most `most_held` qubits in use."""
        plain = self._layer(variables, most_held, counts=False)
        if self.prices != PRICES["clifford+t"]:
            return plain
        counted = self._layer(variables, most_held, counts=True)
        return min(plain, counted, key=lambda layer: self._price(layer.table, self.prices))

    def _price(self, table: Table, prices: Prices) -> float:
        """The price of these gates and their adjoint."""
        tally = gate_counts(Gates(table))
        there = prices.of_gates(tally, self.measures)
        tally[Op.AND], tally[Op.UNAND] = tally[Op.UNAND], tally[Op.AND]
        return there + prices.of_gates(tally, self.measures)

    def cheapest(self, law: Law, *, counts: bool = False) -> tuple[TurnCircuit, float]:
        """The cheapest turn of a law that fits, or else the narrowest, and its price."""
        prices = self.prices
        if counts and law.own_bits == 1:
            prices = replace(prices, rotation=prices.toffoli * (2 - self.measures))
        designs = self.designs[law]
        room = max(self.room, min(design.least_work for design in designs))
        frames = 1 if self.room == UNLIMITED else 2
        best: tuple[TurnCircuit, float] | None = None
        for design in sorted(designs, key=lambda design: design.table_size):
            least = 2 * _SPARSEST * design.table_size * (prices.cx + prices.rotation)
            least += frames * (2 - self.measures) * design.least_toffolis * prices.toffoli
            is_outdone = best is not None and (least > best[1] or room > design.most_room)
            if design.least_work > room or is_outdone:
                continue
            turn = design.build(self.beta, self.measures).trimmed(law.own_bits)
            cost = frames * self._price(turn.frame, prices)
            cost += self._price(turn.rotations, prices)
            if turn.work <= room and (best is None or cost < best[1]):
                best = turn, cost
        assert best is not None
        return best

    def _layer(self, variables: Sequence[Variable], most_held: int, *, counts: bool) -> Layer:
        @cache
        def chosen(law: Law) -> tuple[TurnCircuit, int]:
            """The law's turn, and the further qubits to count its angles, or 0 if it does not."""
            turn = self.cheapest(law, counts=counts)[0]
            if counts and len(turn.tables) == 1:
                more = QUBITS_TO_A_PARITY * len(parity_angles(turn.tables[0].angles)[0])
                if turn.work + more <= self.room:
                    return turn, more
            return turn, 0

        runs, work, held = [], 0, 0
        waves = list(
            self._waves([(variable.bits, *chosen(variable.law)) for variable in variables])
        )
        for wave in waves:
            scratch = Scratch(self.sys_width, measures=True)
            copies = {
                key: np.hstack([bits, scratch.take(len(bits) * key[0].work).reshape(len(bits), -1)])
                for key, bits in wave.items()
            }
            frames = gates.join(*(gates.stamp(t.frame, wires) for (t, _), wires in copies.items()))
            in_use = scratch.next - self.sys_width
            plain = [(t.rotations, wires) for (t, more), wires in copies.items() if not more]
            counted = [(t.tables[0], wires) for (t, more), wires in copies.items() if more]
            runs += [
                frames,
                _abreast(plain),
                by_counting(counted, scratch) if counted else frames[:0],
            ]
            work = max(work, scratch.next - self.sys_width)
            if wave is waves[-1] and in_use <= most_held:
                held = in_use
            else:
                runs.append(gates.inverse(frames))
        return Layer(gates.join(*runs), work, held)

    def _waves(
        self, items: list[tuple[Ints, TurnCircuit, int]]
    ) -> Iterator[dict[tuple[TurnCircuit, int], Ints]]:
        """For each wave, the bits of the variables that take each turn. The last is a full one."""
        waves: list[dict[tuple[TurnCircuit, int], list[Ints]]] = []
        free = 0
        for bits, turn, more in items:
            if turn.work + more > max(free, 0) or not waves:
                waves.append(defaultdict(list))
                free = self.room
            waves[-1][turn, more].append(bits)
            free -= turn.work + more
        return ({key: np.array(rows) for key, rows in wave.items()} for wave in reversed(waves))


def _abreast(copies: list[tuple[Table, Ints]]) -> Table:
    """Runs copies of gates in lockstep: the first gate of every copy, then the second, and so on.

    Copies share only qubits that they read, so the order is free, and this one has a low depth.
    """
    moments = [np.tile(np.arange(len(run)), len(wires)) for run, wires in copies]
    table = gates.join(*(gates.stamp(run, wires) for run, wires in copies))
    return table.take(np.argsort(np.concatenate([np.arange(0), *moments]), kind="stable"))
