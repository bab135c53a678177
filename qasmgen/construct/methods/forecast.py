"""Gate counts that are predicted without building the circuit."""

from dataclasses import dataclass

from qasmgen.base.arrays import bits_for
from qasmgen.ir.prices import STANDARD, Prices

UNLIMITED = 1 << 40
"""More work qubits than any circuit can use."""


@dataclass(frozen=True)
class Size:
    """The work qubits and gates of a circuit in the `toffoli` basis."""

    work: int = 0
    toffolis: float = 0
    cx: float = 0
    rotations: float = 0

    def __add__(self, other: "Size") -> "Size":
        """The size of one circuit followed by the other, on the same work qubits."""
        return Size(
            max(self.work, other.work),
            self.toffolis + other.toffolis,
            self.cx + other.cx,
            self.rotations + other.rotations,
        )

    def price(self, prices: Prices = STANDARD) -> float:
        return prices.total(cx=self.cx, toffolis=self.toffolis, rotations=self.rotations)


def select_toffolis(cases: int, work: int, measures: bool = False) -> float:
    """Predicts the Toffolis of a unary iteration over `cases` with `work` flag qubits."""
    height, with_all_flags = bits_for(cases), cases if measures else 1.5 * cases
    if work >= height - 1:
        return with_all_flags
    lower_levels = max(work, 1) - 1
    return with_all_flags + 2 * (height - lower_levels) * cases / (1 << lower_levels)
