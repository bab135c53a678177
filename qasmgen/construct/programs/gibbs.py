"""Prepares the Gibbs state from a warmer one, by a measured filter at each temperature."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from qasmgen.construct.programs.filter import FilterDesign
from qasmgen.construct.programs.gaps import Gap
from qasmgen.construct.programs.half_steps import Steps
from qasmgen.construct.programs.schedule import Bound, Schedule
from qasmgen.ir.steps import Amplify, GibbsState, Project, Repeated, Step

_MOST_TRIMMED = 40
_AMPLIFIED_LEAK = 0.25
"""The leak of the filter after each amplification, which only keeps errors from piling up."""


@dataclass(frozen=True)
class Goal:
    """What the state must be after the last filter, as bounds on a and t of `schedule.py`."""

    amplitude: float
    """The least amplitude of |π⟩. Its square bounds the share of shots that count."""
    tilt: float
    """The largest norm of the rest of the state, relative to that amplitude."""
    rounding_share: float
    """The share of the amplitude that is set aside for the errors of rounding."""

    @classmethod
    def of(cls, error: float) -> "Goal":
        """The goal that at least half of all shots count, within `error` of |π⟩."""
        share = min(error / 10, 0.005)
        return cls(math.sqrt(0.5) / (1 - share), error - share, share)


@dataclass(frozen=True, eq=False)
class ProjectedStages:
    """A schedule of temperatures, with the filters that are applied at each."""

    kind: Steps
    schedule: Schedule
    gaps: tuple[Gap, ...]
    goal: Goal
    filters: tuple[FilterDesign, ...]
    """The filter that is measured at each temperature."""
    phase_filters: tuple[FilterDesign, ...] = ()
    """In an amplified schedule, the filter that makes the phases on each temperature's |π⟩."""

    @classmethod
    def design(
        cls, kind: Steps, schedule: Schedule, gaps: Sequence[Gap], goal: Goal
    ) -> "ProjectedStages | None":
        """The stages with the shortest filters that reach the goal, or `None` if none do."""
        design = cache(kind.design)
        leak = _AMPLIFIED_LEAK if schedule.rounds else schedule.loosest_leak(goal.amplitude)
        # Whether the goal can be reached does not depend on the gaps, only the price does.
        if not leak or schedule.bound([leak] * len(gaps)).amplitude < goal.amplitude:
            return None
        draft = cls(kind, schedule, tuple(gaps), goal, tuple(design(gap, leak) for gap in gaps))
        if schedule.rounds:
            # The first stage is at β = 0, where the uniform state has nothing to remove.
            filters = (design(gaps[0], 1.0), *draft.filters[1:])
            leaks = [each.leak for each in filters]
            if not (leak := schedule.loosest_phase_leak(leaks, goal.amplitude)):
                return None
            draft = replace(
                draft, filters=filters, phase_filters=tuple(design(g, leak) for g in gaps)
            )
        return draft._sharpened()._trimmed()

    @property
    def bound(self) -> Bound:
        return self.schedule.bound([each.leak for each in self.filters], self._phase_leak)

    @property
    def rounding_room(self) -> float:
        return self.bound.amplitude * self.goal.rounding_share

    @property
    def amplitude(self) -> float:
        return self.bound.amplitude

    @property
    def price(self) -> int:
        """The number of steps of the walk, plus an overhead for each use of a filter."""
        extra, last = self.kind.overhead, len(self.filters) - 1
        projections = zip(self.filters, self.schedule.times, strict=True)
        return sum(times * (sieve.degree + extra) for sieve, times in projections) + sum(
            self.schedule.rounds * ((stage > 0) + (stage < last)) * (2 * sieve.degree + extra)
            for stage, sieve in enumerate(self.phase_filters)
        )

    def record(self) -> dict[str, Any]:
        """The keys of the manifest's `algorithm` that describe the stages."""
        angles, polynomial = self.schedule.angles, self.schedule.amplification
        record: dict[str, Any] = {
            "schedule": list(self.schedule.betas),
            "gaps": [gap.one_sided for gap in self.gaps],
            "overlaps": angles and [math.cos(angle) ** 2 for angle in angles],
            "filters": [each.record() for each in self.filters],
        }
        if polynomial:
            record["amplification"] = {
                "overlap": polynomial.width**2,
                "rounds": polynomial.phases().reshape(-1, 2).tolist(),
                "filters": [each.record() for each in self.phase_filters],
            }
        return record

    def steps(self) -> Iterator[Step]:
        """The program's steps, from the first temperature to the last."""
        polynomial, earlier = self.schedule.amplification, None
        stages = zip(self.schedule.betas, self.filters, self.schedule.times, strict=True)
        for stage, (beta, sieve, times) in enumerate(stages, 1):
            if polynomial:
                phases = self.phase_filters[stage - 1].at(beta, stage, f"phase_filter{stage}")
                if earlier:
                    yield Amplify(
                        GibbsState(phases), earlier, polynomial.rounds(), polynomial.width**2
                    )
                earlier = GibbsState(phases)
            projection = Project(sieve.at(beta, stage, f"filter{stage}"))
            yield projection if times == 1 else Repeated(projection, times)

    @property
    def _phase_leak(self) -> float:
        return max((each.leak for each in self.phase_filters), default=0.0)

    def _sharpened(self) -> "ProjectedStages":
        """These stages, with the last filter just sharp enough for the error allowed."""
        leaks = [*(each.leak for each in self.filters[:-1]), 1.0]
        unfiltered = self.schedule.bound(leaks, self._phase_leak).tilt
        last = self.kind.design(self.gaps[-1], self.goal.tilt / max(unfiltered, self.goal.tilt))
        return replace(self, filters=(*self.filters[:-1], last))

    def _trimmed(self) -> "ProjectedStages":
        """Shortens filters while the goal still holds, using the slack from rounding degrees up."""
        best, count = self, len(self.filters)
        for stage in range(count - 1 if count <= _MOST_TRIMMED else 0):
            if best.filters[stage].degree > 1:
                filters = list(best.filters)
                filters[stage] = filters[stage].shortened()
                shorter = replace(best, filters=tuple(filters))
                if shorter.bound.amplitude >= self.goal.amplitude:
                    best = min(best, shorter._sharpened(), key=lambda each: each.price)
        return best
