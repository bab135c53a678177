"""Hands out work placeholders while a circuit is built."""

import numpy as np

from qasmgen.base.arrays import Ints


class Scratch:
    """A source of work placeholders. Put them in a `Borrow`; a pass assigns real qubits."""

    def __init__(
        self,
        first: int,
        limit: int | None = None,
        *,
        measures: bool = False,
        basis: str = "toffoli",
    ) -> None:
        self.next = first
        self.limit = limit
        """The most work qubits that a construction should hold at once, if it has the choice."""
        self.measures = measures
        """Whether each UNAND will be done by measurement, and so cost no Toffoli."""
        self.basis = basis
        """The gates that the circuit will be written in, where that decides what is cheapest."""

    def take(self, count: int) -> Ints:
        self.next += count
        return np.arange(self.next - count, self.next)

    def take_up_to(self, count: int, *, beside: int) -> Ints:
        """Takes up to `count` placeholders, as the limit allows with `beside` others in use.

        The limit never cuts them down to fewer than one.
        """
        return self.take(count if self.limit is None else min(count, max(self.limit - beside, 1)))
