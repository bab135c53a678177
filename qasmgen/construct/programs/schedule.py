"""Annealing schedules, and what a filter at each of their temperatures achieves.

After each filter the state is a·|π⟩ plus a rest of norm at most a·t. If the next Gibbs state is at
an angle θ from this one, a filter that leaks δ gives

    a′ ≥ a (cos θ − t sin θ),    t′ ≤ δ tan(θ + arctan t).

A shot counts with probability at least a², and the shots that count are within t of |π|² in total
variation. So only the last filter must be sharp.

A stage may first amplify the next Gibbs state, by phases on it and on the last one (Wocjan and
Abeyesinghe, 2008). That leaves a far smaller θ. If imperfect phases move the state by at most d,
they take d·√(1 + t²) from a′ / a and add arcsin d to the angle in t′.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from qasmgen.construct.programs.chebyshev import Chebyshev

ASSUMED_OVERLAP = 2 / 3
"""The product of ⟨π_j|π_(j+1)⟩² over the stages that a user's schedule is trusted to have."""
_BISECTIONS = 24


@dataclass(frozen=True)
class Bound:
    """What is known of the state after the last filter."""

    amplitude: float
    """a, a lower bound on the amplitude of |π⟩."""
    tilt: float
    """t, an upper bound on the norm of the rest, relative to that amplitude."""


@dataclass(frozen=True)
class Schedule:
    """The inverse temperatures of an annealing program, and how far apart their states are."""

    betas: tuple[float, ...]
    angles: tuple[float, ...] | None
    """The angle from each state to the next, from the start on. It is `None` if unknown."""
    amplification: Chebyshev | None = None
    """The fixed-point sequence of every stage but the first, which is then at β = 0."""
    omitted: int = 0
    """For a schedule too long to list, how many stages `betas` skips at even intervals."""

    @property
    def rounds(self) -> int:
        """The rounds in each amplified stage. A round is a phase on each of two Gibbs states."""
        return self.amplification.degree // 2 if self.amplification else 0

    @property
    def times(self) -> list[int]:
        """How many stages each of `betas` stands for."""
        each, extra = divmod(self.omitted, max(len(self.betas) - 1, 1))
        return [*(1 + each + (i < extra) for i in range(len(self.betas) - 1)), 1]

    def bound(self, leaks: Sequence[float], phase_leak: float = 0.0) -> Bound:
        """The bound after filters with these `leaks`. Those that make phases leak `phase_leak`."""
        if self.angles is None:
            return _worst_case(leaks)
        angles, blur = self.angles, 0.0
        if self.amplification:
            # A phase φ on |π⟩ is off by at most |e^(iφ) − 1| δ².
            chords = sum(2 * abs(math.sin(phase / 2)) for phase in self.amplification.phases())
            leaks, blur = leaks[1:], min(chords * phase_leak**2, 1.0)
            angles = (math.asin(self.amplification.leak),) * len(leaks)
        amplitude, tilt = 1.0, 0.0
        for angle, leak in zip(angles, leaks, strict=True):
            kept = math.cos(angle) - tilt * math.sin(angle) - blur * math.hypot(1, tilt)
            apart = angle + math.atan(tilt) + math.asin(blur)
            if apart >= math.pi / 2 or kept <= 0:
                return Bound(0.0, math.inf)
            amplitude, tilt = amplitude * kept, leak * math.tan(apart)
        return Bound(amplitude, tilt)

    @property
    def best_amplitude(self) -> float:
        """The amplitude that perfect filters would leave on |π⟩."""
        return self.bound([0.0] * len(self.betas)).amplitude

    def loosest_leak(self, amplitude: float) -> float:
        """The most that every filter may leak, to keep an `amplitude` below `best_amplitude`."""
        return _loosest(lambda leak: self.bound([leak] * len(self.betas)), amplitude)

    def loosest_phase_leak(self, leaks: Sequence[float], amplitude: float) -> float:
        return _loosest(lambda leak: self.bound(leaks, leak), amplitude)


def _loosest(bound: Callable[[float], Bound], amplitude: float) -> float:
    """The largest leak whose bound keeps `amplitude`, or 0 if there is none."""
    enough, too_loose = 0.0, 1.0
    for _ in range(_BISECTIONS if bound(0.0).amplitude > amplitude else 0):
        leak = (enough + too_loose) / 2
        if bound(leak).amplitude >= amplitude:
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
