"""Defines the exceptions that stop a proof, and carry the inputs on which the text looks wrong."""

from collections.abc import Sequence

from qasmgen.base.arrays import Bits

MOST_SUSPECTS = 8


class Unproved(Exception):
    """A proof has stopped. `suspects` are values of `sys` and `anc` where the text looks wrong."""

    def __init__(self, reason: str, suspects: Sequence[Bits] = ()) -> None:
        super().__init__(reason)
        self.reason, self.suspects = reason, suspects


class Refuted(Unproved):
    """A claim that is false on the first suspect, at this `qubit` if one ends wrongly."""

    def __init__(self, reason: str, suspects: Sequence[Bits], qubit: int | None = None) -> None:
        super().__init__(reason, suspects)
        self.qubit = qubit


class Doubt(Exception):
    """A claim that fails, or cannot be shown, on the inputs where one of these functions is 1."""

    def __init__(self, reason: str, *where: int, lane: int = 0) -> None:
        super().__init__(reason)
        self.reason, self.where, self.lane = reason, where, lane
