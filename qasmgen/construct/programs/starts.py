"""How a program prepares |π⟩: directly, by correcting a fitted state, or by annealing."""

import math
from dataclasses import dataclass
from typing import Any

from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import Options
from qasmgen.construct.programs import direct_starts, limits
from qasmgen.construct.programs.coherent import amplified_stages
from qasmgen.construct.programs.cooling import Outset, cool, coolable, is_too_coarse
from qasmgen.construct.programs.gaps import Gap, gap_of, symmetry_used
from qasmgen.construct.programs.promises import given, parents_text
from qasmgen.ir.steps import PrepareStationary, PrepareUniform, Step
from qasmgen.model.chain import Chain, EnergyChain, MatrixChain


@dataclass(frozen=True, eq=False)
class Start:
    """The steps that take all zeros to |π⟩, and what they promise. Fields are as in `Plan`."""

    steps: tuple[Step, ...]
    summary: str
    claims: dict[str, Any]
    assumed: list[str]
    rounding_room: float
    gap: Gap | None = None
    """The gap at the chain's own β, unless the start uses no walk."""
    stage: int = 1
    """The place of the chain's own β among the temperatures."""
    amplitude: float = 1.0
    """The least amplitude that |π⟩ has at the end, where no measurement has failed."""
    notes: tuple[str, ...] = ()
    is_too_coarse: bool = False
    """Whether random states showed the schedule's overlaps to be too small for `amplitude`."""
    too_long: QasmgenError | None = None

    @property
    def success(self) -> float:
        """The least share of shots that count."""
        return 1.0 if self.amplitude == 1 else (self.amplitude - self.rounding_room) ** 2


def start_for(chain: Chain, options: Options, error: float, *, is_coherent: bool = False) -> Start:
    """The start `options.start`, within `error` of |π⟩. A coherent one measures nothing."""
    if options.start == "direct":
        return _direct(chain, options, error, clears=is_coherent)
    if isinstance(chain, MatrixChain) and options.emit == "search" and options.start != "fitted":
        return _stationary(chain, options, error)
    return _annealed(coolable(chain, options), options, error, is_coherent)


def uniform_step(chain: EnergyChain, options: Options) -> Step:
    """The step that prepares the uniform state over the allowed states."""
    if chain.space.requirements:
        return direct_starts.uniform_over_allowed(chain, options)
    return PrepareUniform()


def _direct(chain: Chain, options: Options, error: float, *, clears: bool) -> Start:
    spare = min(options.precision, error / 2) * (options.basis == "clifford+t") + 1e-3 * error
    # √(1 − F) is the sine of the angle to |π⟩, whose chord is the distance in norm.
    sine = math.sin(2 * math.asin((error - spare) / 2)) if clears else error - spare
    step, is_certain = direct_starts.within(chain, options, min(sine, 0.9), clears=clears)
    distance = math.sqrt(step.infidelity)
    distance = 2 * math.sin(math.asin(distance) / 2) if clears else distance
    how_near = f"within {distance:.3g} of |π⟩" if step.infidelity else "exact"
    parents = max(len(turn.parents) for turn in step.turns)
    manner = "exactly" if is_certain else "as closely, from the same tables"
    return Start(
        (step,),
        f"start: direct, {how_near}; {parents_text(parents)}",
        {"start": "direct", "fidelity": 1 - step.infidelity},
        [] if is_certain else ["fidelity"],
        max(error - distance, spare),
        notes=(f"no walk is needed, and a laptop can sample this model {manner}",),
    )


def _annealed(chain: EnergyChain, options: Options, error: float, is_coherent: bool) -> Start:
    assumed = given(options, "gap", "schedule")
    claims: dict[str, Any] = {"start": options.start or "uniform"}
    opening: Step
    outset, summary = Outset(), "start: uniform; " * bool(options.start)
    if options.start == "fitted":
        opening, is_certain = direct_starts.fitted(chain, options)
        outset = Outset(opening.beta or 0.0, math.asin(math.sqrt(opening.infidelity)))
        is_cooled = outset.beta < chain.beta and outset.needs_estimate(chain)
        assumed = given(options, "gap") + ["schedule"] * is_cooled + ["fidelity"] * (not is_certain)
        claims["fidelity"] = 1 - opening.infidelity
        summary = f"start: fitted at beta {outset.beta:.3g}, fidelity {claims['fidelity']:.3g}; "
    else:
        opening = uniform_step(chain, options)
    route = (amplified_stages if is_coherent else cool)(chain, options, outset, error)
    symmetry, count = symmetry_used(chain, options), sum(route.schedule.times)
    manner = " with amplification between them" * bool(route.schedule.rounds)
    least_gap = min(gap.one_sided for gap in route.gaps)
    return Start(
        (opening, *route.steps()),
        f"{summary}temperatures: {count:,}{manner}, least gap: {least_gap:.3g}",
        claims | {"symmetry": symmetry and symmetry.name} | route.record(),
        assumed,
        route.rounding_room,
        route.gaps[-1],
        len(route.gaps),
        route.amplitude,
        (f"uses the model's symmetry under {symmetry.description}, which can give a larger gap",)
        if symmetry
        else (),
        is_too_coarse(chain, route.schedule),
        limits.too_many_stages(count, options),
    )


def _stationary(chain: MatrixChain, options: Options, error: float) -> Start:
    """The start of a search on a matrix, which lists its states: √π is loaded as a table."""
    if options.schedule is not None:
        raise QasmgenError(
            "--schedule lists temperatures, and a transition matrix has none",
            hint="leave --schedule out",
        )
    gap = gap_of(chain, options)
    summary, claims = f"gap: {gap.one_sided:.3g}", {"start": "uniform", "gaps": [gap.one_sided]}
    return Start((PrepareStationary(),), summary, claims, given(options, "gap"), error, gap)
