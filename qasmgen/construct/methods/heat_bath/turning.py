"""The unit of both scans: an action on a class of variables, between its turn R_c and R_c†."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.construct.methods.forecast import UNLIMITED, Size
from qasmgen.construct.methods.heat_bath.laws import Law, Variable
from qasmgen.construct.methods.heat_bath.layers import Layer, LayerBuilder
from qasmgen.construct.methods.heat_bath.turns import Design
from qasmgen.ir import gates
from qasmgen.ir.nodes import Borrow, Named, Node, Within, seq
from qasmgen.ir.prices import PRICES, STANDARD
from qasmgen.ir.scratch import Scratch
from qasmgen.model.scan import Classes
from qasmgen.model.space import Space


@dataclass(frozen=True, eq=False)
class Turning:
    """The classes of a model at one β. They count from 0, but from 1 in the names of parts."""

    space: Space
    classes: Classes
    variables: Sequence[Variable]
    designs: Mapping[Law, Sequence[Design]]
    beta: float
    suffix: str
    """The ending of each part's name, which tells one temperature from another."""

    @cached_property
    def least_work(self) -> int:
        return max(min(design.least_work for design in found) for found in self.designs.values())

    def size(self, work: int, _measures: bool) -> Size:
        """A lower bound on the gates, enough to refuse a huge circuit before it is built."""
        room = max(work, self.least_work)
        fewest = {
            law: min(d.least_gates + d.table_size / 2 for d in found if d.least_work <= room)
            for law, found in self.designs.items()
        }
        return Size(rotations=2 * sum(fewest[variable.law] for variable in self.variables))

    def bits(self, number: int) -> Ints:
        return np.array([bit for k in self.classes[number] for bit in self.space.bits_of(k)])

    def named(self, name: str, *body: Node | gates.Table) -> Node:
        return Named(name + self.suffix, seq(*body))

    def end_turns(self, sys: Ints, scratch: Scratch, action_work: int) -> tuple[Node, Node, Ints]:
        """Builds R_1 and R_χ, and returns the work qubits in which either leaves its sums."""
        ends = dict.fromkeys((0, len(self.classes) - 1))
        layers = [self._layer(end, scratch, room_in(scratch) - action_work) for end in ends]
        held = scratch.take(max(layer.held for layer in layers))
        turns = [Borrow(held, _placed(layer, sys, held, scratch)) for layer in layers]
        return turns[0], turns[-1], held

    def turned(
        self, number: int, sys: Ints, scratch: Scratch, action_work: int
    ) -> Callable[[Callable[[int], Node]], Node]:
        """Puts R_c and R_c† around an action, which is told how many work qubits are left."""
        layer = self._layer(number, scratch, room_in(scratch) - action_work)
        held = scratch.take(layer.held)
        turn = _placed(layer, sys, held, scratch)
        frame, left = self.named(f"turn{number + 1}", turn), room_in(scratch) - len(held)
        return lambda action: Borrow(held, Within(frame, action(left)))

    def _layer(self, number: int, scratch: Scratch, most_held: int) -> Layer:
        # Measuring to uncompute is for error-corrected machines, where T gates are what counts.
        is_for_t = scratch.measures and scratch.prices == STANDARD
        prices = PRICES["clifford+t"] if is_for_t else scratch.prices
        builder = LayerBuilder(
            self.designs, self.beta, self.space.width, room_in(scratch), prices, scratch.measures
        )
        return builder.layer([self.variables[k] for k in self.classes[number]], most_held)


def _placed(layer: Layer, sys: Ints, held: Ints, scratch: Scratch) -> Node:
    more = scratch.take(max(layer.work - len(held), 0))
    return Borrow(more, seq(gates.relabel(layer.table, np.concatenate([sys, held, more]))))


def room_in(scratch: Scratch) -> int:
    return UNLIMITED if scratch.limit is None else scratch.limit
