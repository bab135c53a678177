"""The numbers that a clock's readings stand for: a mean, ln Z, or a phase of the walk."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qasmgen.base.arrays import Floats, Ints, sum_by
from qasmgen.judge.check.programs.claims import Claims
from qasmgen.judge.check.programs.readings import true_value


@dataclass(frozen=True, eq=False)
class Readings:
    """The arrays have one entry for each of `readings`."""

    name: str
    claims: Claims
    success: float
    readings: Ints
    chances: Floats
    """Among the shots that count."""
    shots: int
    counts: Ints

    @property
    def quantity(self) -> str:
        """What is estimated, in words."""
        if (step := self.claims.estimate) is None:
            return "phase"
        return "ln Z" if step.is_logarithm else f"mean of {self.claims.manifest.options.of}"

    @property
    def error(self) -> float:
        return self.claims.outline.error

    @cached_property
    def exact(self) -> float | None:
        return true_value(self.claims, step) if (step := self.claims.estimate) else None

    @cached_property
    def by_value(self) -> tuple[Floats, Floats, Ints]:
        """The distinct numbers in ascending order, with the chance and the count of each."""
        if step := self.claims.estimate:
            values = step.values(np.minimum(self.readings, (1 << step.bits) - self.readings))
        else:
            values = math.tau * (0.5 - (0.5 - self.readings / (1 << self.claims.phase_bits)) % 1)
        distinct, which = np.unique(values, return_inverse=True)
        counts = np.zeros(len(distinct), np.int64)
        np.add.at(counts, which, self.counts)
        return distinct, sum_by(which, self.chances, len(distinct)), counts

    @property
    def within(self) -> float | None:
        """The chance that a shot that counts is within the error."""
        values, chances, _ = self.by_value
        if self.exact is None:
            return None
        return min(float(chances[np.abs(values - self.exact) <= self.error].sum()), 1.0)

    def to_dict(self) -> dict[str, Any]:
        width = self.claims.read_width or self.claims.phase_bits
        names = [f"{reading:0{width}b}"[::-1] for reading in self.readings.tolist()]
        listed = zip(*(column.tolist() for column in self.by_value), strict=True)
        return {
            "success": self.success,
            "exact": self.exact,
            "within": self.within,
            "estimates": [{"value": v, "probability": p, "count": n} for v, p, n in listed],
            "distribution": dict(zip(names, self.chances.tolist(), strict=True)),
            "shots": self.shots,
            "counts": {name: n for name, n in zip(names, self.counts.tolist(), strict=True) if n},
        }

    def rows(self, limit: int | None = None) -> tuple[list[str], list[list[str]]]:
        """A table of the likeliest numbers, in ascending order."""
        values, chances, counts = self.by_value
        places = np.sort(np.argsort(-chances.round(12), kind="stable")[:limit])
        kept = 3 if self.shots else 2
        rows = [[f"{values[i]:.6g}", f"{chances[i]:#.4g}", f"{counts[i]:,}"][:kept] for i in places]
        return [self.quantity, "probability", "shots"][:kept], rows

    def lines(self) -> list[str]:
        if self.claims.estimate is None:
            return [
                "phases are in radians; a phase θ of the walk has cos θ in the block's spectrum"
            ]
        counted = f" ({self.counts.sum():,} of {self.shots:,} did)" if self.shots else ""
        lines = [f"a shot counts with probability {self.success:.4g}{counted}"]
        if self.exact is not None:
            lines.append(
                f"the exact value is {self.exact:.8g}, and an estimate is within {self.error:g} of "
                f"it with probability {self.within:.4g}"
            )
        return lines
