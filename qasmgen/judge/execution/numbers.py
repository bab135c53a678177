"""Turns readings of the phase register `clock` into a mean, ln Z, or a phase of the walk."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from qasmgen.base.arrays import Floats, Ints, pack, sum_by
from qasmgen.base.display import Table
from qasmgen.judge.check.programs.readings import true_value
from qasmgen.judge.execution.outcomes import Outcomes

_SAFETY = 1.5
"""`interval` tolerates this many times as many wrong shots as lie outside the largest cluster."""


class NumberOutcomes(Outcomes):
    """The outcomes of `mean`, `partition` or `phase`, which are readings of the clock."""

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
        """The distinct numbers in ascending order, with the probability and the count of each."""
        readings, size = pack(self.codes), 1 << self.codes.shape[1]
        if step := self.claims.estimate:
            values = step.values(np.minimum(readings, size - readings))
        else:
            values = math.tau * (readings / size - (2 * readings > size))
        distinct, which = np.unique(values, return_inverse=True)
        counts = np.zeros(len(distinct), np.int64)
        np.add.at(counts, which, self.counts)
        return distinct, sum_by(which, self.chances, len(distinct)), counts

    @property
    def within(self) -> float | None:
        """The probability that a shot that counts is within the error of the exact value."""
        values, chances, _ = self.by_value
        if self.exact is None or not len(values):
            return None
        return min(float(chances[np.abs(values - self.exact) <= self.error].sum()), 1.0)

    @property
    def estimate(self) -> float | None:
        """The mean of the shots near their median, so that outliers do not move it."""
        values, _, counts = self.by_value
        if not (self.claims.estimate and self.counted):
            return None
        is_near = np.abs(values - self._ranked(self.counted // 2)) <= 2 * self.error
        return float(np.average(values[is_near], weights=counts[is_near]))

    @property
    def interval(self) -> tuple[float, float] | None:
        """A range that holds the true value if at most `_allowed_misses` shots exceed the error.

        It stays about as wide as the error, because every shot may share the program's bias.
        """
        if not (self.claims.estimate and self.counted):
            return None
        misses = self._allowed_misses
        low, high = self._ranked(self.counted - 1 - misses), self._ranked(misses)
        return low - self.error, high + self.error

    @cached_property
    def _allowed_misses(self) -> int:
        """How many shots may be wrong: half of them, or more if they are widely scattered."""
        values, _, counts = self.by_value
        before = np.append(0, np.cumsum(counts))
        agreeing = before[np.searchsorted(values, values + 2 * self.error, "right")] - before[:-1]
        plain = _SAFETY * (self.counted - int(agreeing.max()))
        promised = (1 - self.claims.outline.confidence) * self.counted
        return min(max(self.counted // 2, math.ceil(max(plain, promised))), self.counted - 1)

    def _ranked(self, rank: int) -> float:
        """The value of the shot that has `rank` shots below it."""
        values, _, counts = self.by_value
        return float(values[np.searchsorted(np.cumsum(counts), rank, "right")])

    def to_dict(self) -> dict[str, Any]:
        names = self.bit_strings(np.arange(len(self.codes)))
        listed = zip(*(column.tolist() for column in self.by_value), strict=True)
        return {
            "success": self.success,
            "exact": self.exact,
            "within": self.within,
            "estimate": self.estimate,
            "interval": self.interval and list(self.interval),
            "estimates": [{"value": v, "probability": p, "count": n} for v, p, n in listed],
            "distribution": dict(zip(names, self.chances.tolist(), strict=True)),
            "shots": self.shots,
            "counts": {name: n for name, n in zip(names, self.counts.tolist(), strict=True) if n},
        }

    def sections(self, top: int) -> list[Table | str]:
        """A table of the likeliest `top` numbers in ascending order, and a summary."""
        values, chances, counts = self.by_value
        if not len(values):
            return [*self.opening_lines()]
        places = np.sort(np.argsort(-chances.round(12), kind="stable")[:top])
        kept, share = (
            2 + bool(self.shots),
            "frequency" if self.source == "device" else "probability",
        )
        rows = [[f"{values[i]:.6g}", f"{chances[i]:#.4g}", f"{counts[i]:,}"][:kept] for i in places]
        table = Table(rows, [self.quantity, share, "shots"][:kept], words=0)
        if self.claims.estimate is None:
            return [table, "", "a phase θ is in radians, and cos θ is an eigenvalue of the block"]
        return [table, "", *self.opening_lines(), *self._verdict()]

    def _verdict(self) -> list[str]:
        lines, confidence = [], self.claims.outline.confidence
        if interval := self.interval:
            ends = " and ".join(f"{end:.6g}" for end in interval)
            lines.append(
                f"the shots estimate {self.estimate:.6g}, and put the value between {ends}"
            )
        if self.exact is not None:
            near = f"within {self.error:g} of it"
            share = f"a shot that counts is {near} with probability {self.within:.4g}"
            if self.source == "device":
                share = f"{self.within:.1%} of the shots that count are {near}, and without noise"
                share += f" each would be with probability at least {confidence:g}"
            lines.append(f"the exact value is {self.exact:.8g}; {share}")
        return lines
