"""The reflection 2|π⟩⟨π| − I, as F† (2Π − I) F for a filter F. Its block is 2 P² − I."""

import math

from qasmgen.base.options import Options
from qasmgen.construct.programs.gaps import check_reach, gap_of
from qasmgen.construct.programs.half_steps import steps_for
from qasmgen.construct.programs.plan import Plan
from qasmgen.construct.programs.promises import assumptions, error_wanted, given, steps_text
from qasmgen.ir.steps import Reflect
from qasmgen.model.chain import Chain, beta_of


def plan(chain: Chain, options: Options) -> Plan:
    """The program whose block is within `--error` of 2|π⟩⟨π| − I."""
    check_reach(chain, options)
    error, gap, kind = error_wanted(options), gap_of(chain, options), steps_for(chain, options)
    sieve, band = kind.design(gap, math.sqrt(0.45 * error)), (gap.two_sided - 1, 1 - gap.one_sided)
    steps = (Reflect(sieve.at(beta_of(chain), 0, "filter"), band, options.controlled),)
    assumed = given(options, "gap")
    claims = {"error": error, "assumed": assumed, "symmetry": None, "gaps": [gap.one_sided]}
    note = f"reflects about |π⟩ within {error:g}, in {steps_text(steps)} at gap {gap.one_sided:.3g}"
    return Plan(
        chain,
        options,
        steps,
        claims | {"band": list(band), "reflection": sieve.record()},
        (note, *assumptions(assumed, options)),
        rounding_room=error - 2 * sieve.leak**2,
    )
