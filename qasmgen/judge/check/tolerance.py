"""Works out how far a circuit may be from the claims of its manifest."""

import math
from dataclasses import dataclass

from qasmgen.output.manifest.record import Manifest

TOLERANCE = 1e-9
"""The allowance for floating point in a whole text."""

_LEAST_NOISE, _NOISE_PER_GATE = 1e-13, 1e-15


def tolerance_for(uses: int, gates: int) -> float:
    """One use's share of `TOLERANCE`, but no less than the rounding of so many gates."""
    floor = min(_LEAST_NOISE + _NOISE_PER_GATE * gates, TOLERANCE)
    return max(1 / max(uses, 1) * TOLERANCE, floor)


@dataclass(frozen=True)
class Tolerance:
    """The distances, in norm, that are allowed to one use of a block encoding U."""

    noise: float = TOLERANCE
    """The allowance for floating point."""
    rounding: float = 0.0
    """What the manifest's `error` allows to a column of the block."""
    approximation: float = 0.0
    """What that `error` allows to all of U, if rotations were approximated in Clifford+T."""

    @classmethod
    def of(cls, manifest: Manifest, uses: int, gates: int) -> "Tolerance":
        """The tolerance of one of so many uses of U, among which approximations are divided."""
        error, is_approximate = (
            manifest.error / manifest.scale,
            manifest.options.basis == "clifford+t",
        )
        return cls(tolerance_for(uses, gates), error, 1 / max(uses, 1) * error * is_approximate)

    def proved_block(self, scale: float) -> float:
        """The bound on a column of the block in a proof.

        A word's error is bounded in two parts, off its axis and in its angle. They are at right
        angles, so their sum may be √2 times the error that the manifest counts.
        """
        return self.noise / scale + self.rounding + (math.sqrt(2) - 1) * self.approximation

    @property
    def operator(self) -> float:
        """The bound on U, against an operator that meets its claims exactly."""
        return self.noise + self.approximation

    @property
    def reflection(self) -> float:
        """The bound on U − U†."""
        return self.noise + 2 * self.approximation
