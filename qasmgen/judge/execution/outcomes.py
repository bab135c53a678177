"""What every result of `run` and `decode` holds: outcomes, with their probabilities and counts."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from qasmgen.base.arrays import Bits, Floats, Ints
from qasmgen.judge.check.programs.claims import Claims


@dataclass(frozen=True, eq=False)
class Outcomes:
    """The outcomes of the shots that count, which are those that pass postselection.

    `chances` and `counts` follow the rows of `codes`.
    """

    name: str
    """The file's name, if there was a file."""
    claims: Claims
    success: float
    """The probability that a shot counts or, for a device, the share that did."""
    codes: Bits
    """The distinct values of `out`, in ascending order."""
    chances: Floats
    """The probabilities among the shots that count or, for a device, the frequencies."""
    shots: int
    counts: Ints
    source: Literal["listed", "drawn", "device"] = "listed"
    """Whether the outcomes are all that can occur, simulated draws, or a device's shots."""
    notes: tuple[str, ...] = ()

    @property
    def counted(self) -> int:
        """The number of shots that count."""
        return int(self.counts.sum())

    @property
    def shares(self) -> Floats:
        """The frequencies of the shots that count or, if none were drawn, the probabilities."""
        return self.counts / self.counted if self.counted else self.chances

    def bit_strings(self, places: Ints) -> list[str]:
        """Spells outcomes with bit 0 first."""
        digits = self.codes[places].astype(np.uint8) + ord("0")
        return [row.tobytes().decode() for row in digits]

    def opening_lines(self) -> list[str]:
        if self.source == "device":
            share = f"{self.counted:,} of {self.shots:,} shots count ({self.success:.1%})"
            return [share, *self.notes]
        counted = f" ({self.counted:,} of {self.shots:,} did)" if self.shots else ""
        return [f"a shot counts with probability {self.success:.4g}{counted}"]


def distinct_rows(rows: Bits) -> tuple[Bits, Ints]:
    """The distinct codes in ascending order, and the place among them of each row."""
    packed = np.ascontiguousarray(np.packbits(rows[:, ::-1], axis=1))
    keys = packed.view(np.dtype((np.void, packed.shape[1]))).ravel()
    _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
    return rows[firsts], which
