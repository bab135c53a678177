"""Limits the work that a short text can cause, such as by a loop of a billion iterations."""

from qasmgen.base.errors import QasmgenError

MOST_QUBITS = 1 << 24
"""The most qubits that a text may declare, and also the most classical bits."""
DEEPEST_CALL = 150
MOST_DERIVED_GATES = 10_000_000
"""The most gates that loops, broadcasts, modifiers and parameters may stand for."""

STEP = 100
"""A derived statement is charged as this many gates, since Python handles it and not NumPy."""


class GateAllowance:
    """Limits the gates that loops, broadcasts and modifiers imply. Literal gates are free."""

    def __init__(self) -> None:
        self._left = MOST_DERIVED_GATES

    def spend(self, gates: int) -> None:
        self._left -= gates
        if self._left < 0:
            raise QasmgenError(
                "the loops, broadcasts and modifiers of this text stand for too many gates",
                hint="have the tool that wrote it write its gates out one by one",
            )
