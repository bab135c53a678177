"""Prepares the Gibbs state with no measurement, by fixed-point amplification at each temperature.

Each stage takes one state to the next to within its polynomial's leak. A phase φ on |π⟩, made by a
filter that leaks δ, is off by at most |e^(iφ) − 1| δ. Nothing is projected, so these errors add.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import Options
from qasmgen.construct.programs.chebyshev import Chebyshev
from qasmgen.construct.programs.cooling import Outset, equal_angles, path_from
from qasmgen.construct.programs.filter import FilterDesign
from qasmgen.construct.programs.gaps import Gap, gap_of, gaps_along
from qasmgen.construct.programs.half_steps import steps_for
from qasmgen.construct.programs.schedule import Schedule
from qasmgen.ir.steps import Amplify, GibbsState, StartState, Step
from qasmgen.model.chain import EnergyChain

_FOR_STAGES, _FOR_FILTERS, _FOR_ROUNDING = 0.6, 0.3, 0.01
"""The shares of `--error` for the stages' polynomials, the filters' leaks, and rounding."""
_STAGE_ANGLES = np.linspace(0.3, 1.2, 10)


@dataclass(frozen=True, eq=False)
class AmplifiedStages:
    """A unitary preparation of |π⟩, with the same interface as `gibbs.ProjectedStages`."""

    schedule: Schedule
    """The schedule starts at β = 0, unless the first stage starts from a fitted state."""
    gaps: tuple[Gap, ...]
    filters: tuple[FilterDesign, ...]
    is_fitted: bool
    rounding_room: float
    amplitude = 1.0

    def steps(self) -> Iterator[Step]:
        polynomial = self.schedule.amplification
        assert polynomial is not None
        earlier: GibbsState | StartState | None = StartState() if self.is_fitted else None
        for stage, (beta, sieve) in enumerate(
            zip(self.schedule.betas, self.filters, strict=True), 1
        ):
            target = GibbsState(sieve.at(beta, stage, f"phase_filter{stage}"))
            if earlier:
                yield Amplify(target, earlier, polynomial.rounds(), polynomial.width**2, False)
            earlier = target

    def record(self) -> dict[str, Any]:
        return {"schedule": list(self.schedule.betas), "gaps": [g.one_sided for g in self.gaps]}


def amplified_stages(
    chain: EnergyChain, options: Options, outset: Outset, error: float
) -> AmplifiedStages:
    """The stages with the fewest rounds in all that come within `error` of |π⟩ in norm."""
    if isinstance(options.schedule, int | tuple):
        raise QasmgenError(
            "--emit state needs the overlap of each temperature with the next, which a given "
            "--schedule does not state",
            hint="leave --schedule out, or give --schedule estimate",
        )
    path, is_fitted = path_from(outset, chain, options), options.start == "fitted"
    length, drafts = float(path.path(chain.beta)[1][-1]), []
    for count in sorted({max(math.ceil(length / angle), 1) for angle in _STAGE_ANGLES}):
        schedule = equal_angles(path, chain.beta, count)
        assert schedule.angles is not None
        least = min(math.cos(max(schedule.angles)), 1 - 1e-9)
        polynomial = Chebyshev.shortest(least, _FOR_STAGES * error / count)
        betas = (0.0,) * (not is_fitted) + schedule.betas
        drafts.append(
            (count * (polynomial.degree // 2), Schedule(betas, schedule.angles, polynomial))
        )
    rounds, schedule = min(drafts, key=lambda draft: draft[0])
    gaps = gaps_along(chain, schedule.betas, gap_of(chain, options), options)
    kind, leak = steps_for(chain, options), _FOR_FILTERS * error / max(4 * rounds, 1)
    filters = tuple(kind.design(gap, leak) for gap in gaps)
    return AmplifiedStages(schedule, tuple(gaps), filters, is_fitted, _FOR_ROUNDING * error)
