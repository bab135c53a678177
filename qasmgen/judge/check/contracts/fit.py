"""How closely gates keep a contract. Phases and distances add up along a circuit."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class GateFit:
    """The gates are within `distance`, in operator norm, of e^(i·phase) times their contract."""

    phase: float = 0.0
    distance: float = 0.0

    def __add__(self, other: "GateFit") -> "GateFit":
        phase = math.remainder(self.phase + other.phase, math.tau)
        return GateFit(phase, self.distance + other.distance)

    def __mul__(self, times: int) -> "GateFit":
        return GateFit(math.remainder(self.phase * times, math.tau), self.distance * times)
