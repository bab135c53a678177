"""Hands out work placeholders while a circuit is built."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.ir.nodes import Borrow, Circuit, Node
from qasmgen.ir.prices import STANDARD, Prices
from qasmgen.ir.traversal import map_children


class Scratch:
    """A source of work placeholders. Put them in a `Borrow`; a pass assigns real qubits."""

    def __init__(
        self,
        first: int,
        limit: int | None = None,
        *,
        measures: bool = False,
        prices: Prices = STANDARD,
    ) -> None:
        self.next = first
        self.limit = limit
        """The most work qubits that a construction should hold at once, if it has the choice."""
        self.measures = measures
        """Whether each UNAND will be done by measurement, and so cost no Toffoli."""
        self.prices = prices
        """What gates cost, for a construction that can trade one kind for another."""

    def take(self, count: int) -> Ints:
        self.next += count
        return np.arange(self.next - count, self.next)

    def take_up_to(self, count: int, *, beside: int) -> Ints:
        """Takes up to `count` placeholders, as the limit allows with `beside` others in use.

        The limit never cuts them down to fewer than one.
        """
        return self.take(count if self.limit is None else min(count, max(self.limit - beside, 1)))


def rewrite_with_work(circuit: Circuit, rule: Callable[[Node, Scratch, float], Node]) -> Circuit:
    """Applies a rule that borrows work qubits to every node. It is told how many are still free."""
    scratch = Scratch(max(circuit.next_placeholder, circuit.width))
    room = math.inf if circuit.work_limit is None else circuit.work_limit
    body = _rewritten(circuit.body, room, lambda node, free: rule(node, scratch, free), {})
    return replace(circuit, body=body, next_placeholder=scratch.next)


def _rewritten(
    node: Node,
    room: float,
    rule: Callable[[Node, float], Node],
    done: dict[tuple[Node, float], Node],
) -> Node:
    if (node, room) not in done:
        inner = room - len(node.qubits) if isinstance(node, Borrow) else room
        rebuilt = map_children(node, lambda child: _rewritten(child, inner, rule, done))
        done[node, room] = rule(rebuilt, room)
    return done[node, room]
