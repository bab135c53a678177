"""Annealing schedules, and what a filter at each of their temperatures achieves.

After each filter the state is a·|π⟩ plus a rest of norm at most a·t. If the next Gibbs state is at
an angle θ from this one, a filter that leaks δ gives

    a′ ≥ a (cos θ − t sin θ),    t′ ≤ δ tan(θ + arctan t).

A shot counts with chance at least a², and the shots that count are within t of |π|² in total
variation. So only the last filter must be sharp.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

ASSUMED_OVERLAP = 2 / 3
"""What a user's schedule is trusted to give: the product of ⟨π_j|π_(j+1)⟩² over its stages."""
_BISECTIONS = 30


@dataclass(frozen=True)
class Bound:
    amplitude: float
    """a."""
    tilt: float
    """t."""


@dataclass(frozen=True)
class Schedule:
    betas: tuple[float, ...]
    angles: tuple[float, ...] | None
    """From each Gibbs state to the next, starting at the uniform one. `None` if unknown."""

    def bound(self, leaks: Sequence[float]) -> Bound:
        """What holds after one filter for each of `betas`."""
        if self.angles is None:
            return _worst_case(leaks)
        amplitude, tilt = 1.0, 0.0
        for angle, leak in zip(self.angles, leaks, strict=True):
            if (apart := angle + math.atan(tilt)) >= math.pi / 2:
                return Bound(0.0, math.inf)
            amplitude *= math.cos(angle) - tilt * math.sin(angle)
            tilt = leak * math.tan(apart)
        return Bound(amplitude, tilt)

    @property
    def best_amplitude(self) -> float:
        return self.bound([0.0] * len(self.betas)).amplitude

    def loosest_leak(self, amplitude: float) -> float:
        """The most that every filter may leak, to keep an `amplitude` below `best_amplitude`."""
        enough, too_loose = 0.0, 1.0
        for _ in range(_BISECTIONS):
            leak = (enough + too_loose) / 2
            if self.bound([leak] * len(self.betas)).amplitude >= amplitude:
                enough = leak
            else:
                too_loose = leak
        return enough


def _worst_case(leaks: Sequence[float]) -> Bound:
    """The bound over all ways to share `ASSUMED_OVERLAP` among the stages.

    The tangents u_j of the angles have a norm of at most u. With t_j ≤ gain·(u_j + t_(j−1)), the
    tilts have a norm of at most gain·u / (1 − gain), and a loses at most Σ u_j t_(j−1) of itself.
    """
    tangent = math.sqrt(1 / ASSUMED_OVERLAP - 1)
    leak, tilt, gain = max(leaks[:-1], default=0.0), 0.0, 0.0
    for _ in leaks[:-1]:
        gain = leak / (1 - tangent * tilt)
        if gain >= 0.5:
            return Bound(0.0, math.inf)
        tilt = gain * (tangent + tilt)
    loss = tangent**2 * gain / (1 - gain)
    last_tilt = leaks[-1] * (tangent + tilt) / (1 - tangent * tilt)
    return Bound(math.sqrt(ASSUMED_OVERLAP) * (1 - loss), last_tilt)
