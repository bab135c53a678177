"""Checks that a manifest's steps make a program, and the one that its options ask for.

Each check of a step relies on the steps around it, so a list in any other order is refused.
"""

from collections.abc import Sequence

from qasmgen.ir import steps as ir
from qasmgen.model.chain import Chain, EnergyChain, MatrixChain
from qasmgen.output.manifest.fields import Field
from qasmgen.output.manifest.record import Manifest
from qasmgen.output.manifest.steps import marked_states


def check_order(steps: Sequence[ir.Step], manifest: Manifest, chain: Chain, record: Field) -> None:
    """Refuses all but one lone step, or a preparation, its stages and one of the endings."""
    options = manifest.options
    match steps:
        case [ir.Encode(controlled)] | [ir.Reflect(controlled=controlled)]:
            is_suited = controlled == options.controlled
        case [ir.Walk(count, controlled)]:
            is_suited = (count, controlled) == (options.steps, options.controlled)
        case [ir.EstimatePhase(bits)]:
            is_suited = bits == options.bits
        case [*opening, ir.Amplify(target), ir.Postselect(sought), ir.ReadOut()]:
            if isinstance(chain, MatrixChain):
                is_asked = sought == marked_states(manifest, chain)
            else:
                is_asked = isinstance(sought, ir.LowEnergy) and sought.below == options.below
            record.require(is_asked, "seek the states of --below or --marked")
            is_suited = _only_prepares(opening) and not isinstance(target, ir.GibbsState)
        case [*opening, ir.ReadOut() | ir.EstimateMean()] | [*opening]:
            is_suited = _only_prepares(opening)
    record.require(is_suited, f"be that of --emit {options.emit}, with the same options")
    for place, step in enumerate(steps):
        if isinstance(step, ir.Amplify | ir.EstimateMean) and step.rounds:
            if isinstance(step.source, ir.GibbsState):
                is_held = step.source.filter.beta == beta_after(steps[:place], chain)
            else:
                is_held = not ir.filter_runs(steps[:place])
            record.require(is_held, "reflect about the state that it has prepared")


def beta_after(steps: Sequence[ir.Step], chain: Chain) -> float | None:
    """The β of the last |π⟩ that these steps aim at. It is `None` for a transition matrix."""
    for step in reversed(steps):
        match step:
            case ir.Project(sieve) | ir.Reflect(sieve) | ir.Amplify(ir.GibbsState(sieve)):
                return sieve.beta
            case ir.PrepareDirect(beta):
                return beta
            case ir.PrepareUniform() if isinstance(chain, EnergyChain):
                return 0.0
    return chain.beta if isinstance(chain, EnergyChain) else None


def _only_prepares(steps: Sequence[ir.Step]) -> bool:
    """Whether the steps are one preparation, and then any stages that lead to a |π⟩."""
    if not (steps and isinstance(steps[0], ir.Preparation)):
        return False
    return all(
        isinstance(step, ir.Project)
        or (isinstance(step, ir.Amplify) and isinstance(step.target, ir.GibbsState))
        for step in steps[1:]
    )
