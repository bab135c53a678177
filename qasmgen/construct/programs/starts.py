"""How a program that measures comes by |π⟩: by annealing, or from the entries of a matrix."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import Options
from qasmgen.construct.programs import limits, uniform
from qasmgen.construct.programs.cooling import cool, is_too_coarse
from qasmgen.construct.programs.gaps import Gap, gap_of, symmetry_used
from qasmgen.construct.programs.half_steps import HalfParts
from qasmgen.construct.programs.levels import Levels
from qasmgen.construct.programs.plan import FailBits, Use, Wires
from qasmgen.construct.programs.steps import WholeParts
from qasmgen.construct.programs.tally import Run
from qasmgen.ir.nodes import Named, Node, Prepare, seq
from qasmgen.model import matrices
from qasmgen.model.chain import EnergyChain, MatrixChain


@dataclass(frozen=True, eq=False)
class Start:
    circuit: Callable[[Sequence[WholeParts | HalfParts], Wires, FailBits], Node]
    """From all qubits at 0, given the circuits at each of `betas`."""
    opening: Use
    """The part of it that comes before any filter."""
    gap: Gap
    """At the chain's own β."""
    amplitude: float
    """The least that |π⟩ has at its end."""
    rounding_room: float
    summary: str
    record: dict[str, Any]
    notes: tuple[str, ...] = ()
    betas: tuple[float, ...] = ()
    runs: tuple[Run, ...] = ()
    least_work: int = 0
    is_too_coarse: bool = False
    """Whether the schedule was seen to break the assumption behind `amplitude`."""
    obstacle: QasmgenError | None = None


def annealed(chain: EnergyChain, options: Options, levels: Levels | None, error: float) -> Start:
    gibbs, symmetry = cool(chain, options, levels, error), symmetry_used(chain, options)
    schedule, least_gap = gibbs.schedule, min(gap.one_sided for gap in gibbs.gaps)
    count, manner = sum(schedule.times), " with amplification between them" * bool(schedule.rounds)

    def opening(wires: Wires) -> Node:
        return uniform.uniform_state(chain.space, wires.sys, wires.scratch)

    return Start(
        lambda stages, wires, fail: seq(opening(wires), gibbs.circuit(stages, wires, fail)),
        Use("uniform", None, 1, lambda _block, wires: opening(wires)),
        gibbs.gaps[-1],
        gibbs.bound.amplitude,
        gibbs.rounding_room,
        summary=f"temperatures: {count:,}{manner}, least gap: {least_gap:.3g}",
        record={"symmetry": symmetry and symmetry.name} | gibbs.record(),
        notes=(f"uses the gap among the states that {symmetry.description} leaves alone",)
        if symmetry
        else (),
        betas=schedule.betas,
        runs=tuple(gibbs.runs()),
        least_work=uniform.least_work(chain.space),
        is_too_coarse=is_too_coarse(chain, schedule),
        obstacle=limits.too_many_stages(count, options),
    )


def stationary(chain: MatrixChain, options: Options, error: float) -> Start:
    """Szegedy's set-up step. A matrix lists its states, so √π is loaded as a table."""
    if options.schedule is not None:
        raise QasmgenError(
            "--schedule lists temperatures, and a transition matrix has none",
            hint="leave --schedule out",
        )
    gap, amplitudes = gap_of(chain, options), matrices.stationary_amplitudes(chain)

    def opening(wires: Wires) -> Node:
        return Named("stationary", Prepare(wires.sys, amplitudes))

    return Start(
        lambda _stages, wires, _fail: opening(wires),
        Use("stationary", None, 1, lambda _block, wires: opening(wires)),
        gap,
        amplitude=1.0,
        rounding_room=error,
        summary=f"gap: {gap.one_sided:.3g}",
        record={"gaps": [gap.one_sided]},
    )
