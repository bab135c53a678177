"""Finds the largest difference between two sets of states, and words the finding of a check."""

from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import Floats
from qasmgen.judge.check import wording
from qasmgen.judge.check.report import MOST_COUNTED, Finding
from qasmgen.judge.check.sampling import Outcome, Tally
from qasmgen.judge.simulator.branches import Branches, group_keys, totals


@dataclass(frozen=True, eq=False)
class Excess:
    size: float
    tolerance: float
    branch: Branches
    """The one place where `size` is largest beside the tolerance."""
    expected: complex
    found: complex
    phase: float
    """The global phase that would bring what was expected nearest to what was found."""

    @property
    def is_tolerable(self) -> bool:
        return self.size <= self.tolerance

    def success(self) -> Outcome:
        return Outcome(self.size, self.tolerance)

    def failure(self, entry: str) -> Outcome:
        values = f"expected {wording.number(self.expected)}, found {wording.number(self.found)}"
        if self.size > 1.01 * abs(self.found - self.expected) < self.tolerance:
            values += (
                f"; with the others it is off by {self.size:.3g}, allowed {self.tolerance:.2g}"
            )
        return Outcome(self.size, self.tolerance, f"{entry}: {values}", self.phase)


def widest_gap(
    expected: Branches,
    found: Branches,
    tolerance: float | Floats,
    allowance: float = 0.0,
    order: int = 2,
) -> Excess:
    """Each amplitude may be off by the tolerance, which is one number or one for each label.

    What exceeds that may come to `allowance` in each state, in the norm of that `order`.
    """
    # One branch of amplitude 0 gives even two empty states a place to be compared.
    padding = np.zeros((1, found.words), dtype=np.uint64)
    groups, keys = group_keys(np.concatenate([expected.keys, found.keys, padding]))
    wanted = totals(groups[: len(expected)], expected.amplitudes, len(keys))
    got = totals(groups[len(expected) : -1], found.amplitudes, len(keys))
    places, sizes = Branches(keys, got), np.abs(got - wanted)
    limits = np.take(tolerance, places.labels, mode="clip")
    worst = int(np.argmax(sizes / limits))
    if allowance:
        excess = np.maximum(sizes - limits, 0)
        norms = np.bincount(places.labels, excess**order) ** (1 / order)
        worst = int(np.argmax(np.where(places.labels == np.argmax(norms), sizes, -1)))
        sizes[worst], limits = norms.max() + min(sizes[worst], limits[worst]), limits + allowance
    return Excess(
        float(sizes[worst]),
        float(limits[worst]),
        places.take(np.array([worst])),
        complex(wanted[worst]),
        complex(got[worst]),
        float(np.angle(np.vdot(wanted, got))),
    )


def gap_from_zero(found: Branches, tolerance: float | Floats, allowance: float = 0.0) -> Excess:
    return widest_gap(found.take(np.arange(0)), found, tolerance, allowance)


def finding(check: str, claim: str, outcome: Outcome, tally: Tally, *, is_all: bool) -> Finding:
    """The finding of a simulated check. `claim` says what held, and on which inputs."""
    measures = outcome.deviation, outcome.tolerance
    if outcome.mismatch:
        return Finding(check, "failed", outcome.mismatch, tally.covered, False, *measures)
    detail = f"{claim}; largest deviation {outcome.deviation:.1e}, allowed {outcome.tolerance:.2g}"
    if tally.obstacle:
        detail += f"; stopped because {tally.obstacle}"
    return Finding(check, "passed", detail, tally.covered, is_all, *measures, is_all)


def proved(
    check: str, claim: str, total: int, things: str, bound: float = 0.0, tolerance: float = 0.0
) -> Finding:
    detail = f"{claim} on {wording.coverage(total, total, things)}, by proof"
    if tolerance:
        detail += f"; off by at most {bound:.1e}, allowed {tolerance:.2g}"
    return Finding(check, "passed", detail, min(total, MOST_COUNTED), True, bound, tolerance, True)
