"""Plans the programs that use one block as it is: U, steps of its walk, and phase estimation."""

from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import Options
from qasmgen.construct.programs.plan import Plan
from qasmgen.ir.steps import Encode, EstimatePhase, Walk
from qasmgen.model.chain import Chain
from qasmgen.model.formula import Formula

MOST_BITS = 32
_MOST_PRICED = 1_000


def plan_block(model: Chain | Formula, options: Options) -> Plan:
    """The block encoding U alone."""
    return Plan(model, options, (Encode(options.controlled),))


def plan_walk(model: Chain | Formula, options: Options) -> Plan:
    """`--steps` steps of the walk."""
    return Plan(model, options, (Walk(options.steps, options.controlled),))


def plan_phase(chain: Chain, options: Options) -> Plan:
    """Phase estimation of the walk, to `--bits` bits."""
    bits = options.bits
    refusal = QasmgenError(
        "--emit phase needs --bits"
        if bits is None
        else f"--bits is {bits}, and at most {MOST_BITS} are written",
        hint=f"give --bits B from 1 to {MOST_BITS}, such that 2^B is above 2π / phase gap",
    )
    if bits is None or bits > _MOST_PRICED:
        raise refusal
    steps = (1 << bits) - 1
    return Plan(
        chain,
        options,
        (EstimatePhase(bits),),
        {"assumed": []},
        (f"estimates the walk's phase to 2π/{steps + 1:,}, in {steps:,} steps",),
        too_long=refusal if bits > MOST_BITS else None,
    )
