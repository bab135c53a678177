"""Limits the work that a short text can cause, as with a loop of a billion turns."""

from qasmgen.base.errors import QasmgenError

MOST_QUBITS = 1 << 24
"""Also the most bits."""
DEEPEST_CALL = 150
MOST_DERIVED_GATES = 10_000_000
"""Gates that the text does not spell out: from loops, broadcasts, modifiers and parameters."""

STEP = 100
"""What a derived statement is charged, in gates: it costs Python's time, not NumPy's."""


class Allowance:
    """Charged only for what is derived, so that no text is refused for its length alone."""

    def __init__(self) -> None:
        self._left = MOST_DERIVED_GATES

    def spend(self, gates: int) -> None:
        self._left -= gates
        if self._left < 0:
            raise QasmgenError(
                "the loops, broadcasts and modifiers of this text stand for too many gates",
                hint="have the tool that wrote it write its gates out one by one",
            )
