"""Plans `anneal`, `sample` and `state`: a start makes |π⟩, and the first two measure it."""

from qasmgen.base.options import Options
from qasmgen.construct.programs.plan import Plan
from qasmgen.construct.programs.promises import (
    assumptions,
    error_wanted,
    forbidden_text,
    steps_text,
)
from qasmgen.construct.programs.starts import start_for
from qasmgen.ir.steps import ReadOut, filter_runs
from qasmgen.model.chain import Chain, EnergyChain


def plan(chain: Chain, options: Options) -> Plan:
    """The program that prepares |π⟩ and, unless it is `state`, measures it."""
    error, measures = error_wanted(options), options.emit != "state"
    start = start_for(chain, options, error, is_coherent=not measures)
    law = "Gibbs" if isinstance(chain, EnergyChain) else "stationary"
    success = start.success
    share = "all shots count" if success == 1 else f"at least {int(100 * success)}% of shots count"
    outcome = f"{share}, and they are within {error:g} of the {law} distribution"
    if not measures:
        outcome = f"the state is within {error:g} of |π⟩ in norm, up to a global phase"
    if start.is_too_coarse:
        success, outcome = 0.0, "the schedule is too coarse to promise anything of the shots"
    doing = f"anneals in {steps_text(start.steps)}; " * bool(filter_runs(start.steps))
    return Plan(
        chain,
        options,
        (*start.steps, ReadOut()) if measures else start.steps,
        {"error": error, "success": success, "assumed": start.assumed} | start.claims,
        (
            doing + start.summary,
            *start.notes,
            outcome,
            *forbidden_text(chain, options),
            *assumptions(start.assumed, options),
        ),
        start.rounding_room,
        start.too_long,
    )
