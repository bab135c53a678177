"""The largest difference between two sets of states, and a finding from a tally."""

from dataclasses import dataclass

import numpy as np

from qasmgen.arrays import Floats
from qasmgen.check.report import Finding
from qasmgen.check.sampling import Outcome
from qasmgen.check.simulator.branches import Branches, group_keys, totals


@dataclass(frozen=True, eq=False)
class Gap:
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


def widest_gap(expected: Branches, found: Branches, tolerance: float | Floats) -> Gap:
    """The tolerance is one number, or one for each label."""
    # One branch of amplitude 0 gives even two empty states a place to be compared.
    padding = np.zeros((1, found.words), dtype=np.uint64)
    groups, keys = group_keys(np.concatenate([expected.keys, found.keys, padding]))
    wanted = totals(groups[: len(expected)], expected.amplitudes, len(keys))
    got = totals(groups[len(expected) : -1], found.amplitudes, len(keys))
    places, sizes = Branches(keys, got), np.abs(got - wanted)
    limits = np.take(tolerance, places.labels, mode="clip")
    worst = int(np.argmax(sizes / limits))
    return Gap(
        float(sizes[worst]),
        float(limits[worst]),
        places.take(np.array([worst])),
        complex(wanted[worst]),
        complex(got[worst]),
        float(np.angle(np.vdot(wanted, got))),
    )


def finding(check: str, claim: str, outcome: Outcome, covered: int, is_all: bool) -> Finding:
    """`claim` says what held, and on what."""
    measures = outcome.deviation, outcome.tolerance
    if outcome.mismatch:
        return Finding(check, "failed", outcome.mismatch, covered, False, *measures)
    detail = f"{claim}; largest deviation {measures[0]:.1e}, allowed {measures[1]:.2g}"
    return Finding(check, "passed", detail, covered, is_all, *measures)
