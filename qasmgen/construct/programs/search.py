"""Search: prepare |π⟩, amplify the states sought, then test for them and measure.

The reflections about |π⟩ are those of Magniez, Nayak, Roland and Santha (2011), made by a filter.
The ancillas are measured after each, so its error is the square of what the filter leaks. A direct
start needs no filter: it is undone and done again.
"""

import math

from qasmgen.base.options import Options
from qasmgen.construct.programs import limits
from qasmgen.construct.programs.amplification import Amplification
from qasmgen.construct.programs.cooling import coolable
from qasmgen.construct.programs.gaps import check_reach
from qasmgen.construct.programs.half_steps import steps_for
from qasmgen.construct.programs.plan import Plan
from qasmgen.construct.programs.promises import (
    assumptions,
    error_wanted,
    forbidden_text,
    given,
    steps_text,
)
from qasmgen.construct.programs.starts import start_for
from qasmgen.construct.programs.steps import TYPICAL_ANGLE
from qasmgen.construct.programs.targets import low_energy, marked
from qasmgen.ir import steps as ir
from qasmgen.model.chain import Chain, MatrixChain, beta_of

_LEAST_AMPLITUDE = math.sqrt(1 / 3)
_LOOSEST_ERROR = 0.1


def plan(chain: Chain, options: Options) -> Plan:
    """The program that finds a state of energy at most `--below`, or one that is `--marked`."""
    # The preparation and the reflections may each move the state by `allowance`. Those that are
    # sought keep an amplitude above 0.57, so among them the two come to less than `error`.
    error = error_wanted(options)
    allowance, is_direct = min(error, _LOOSEST_ERROR) / 4, options.start == "direct"
    if isinstance(chain, MatrixChain):
        sought = marked(chain, options)
    else:
        check = check_reach if is_direct else coolable
        sought = low_energy(chain, options, lambda: check(chain, options))
    # A direct start is amplified as it is, so it must be right on the rare states too.
    start = start_for(
        chain, options, allowance * (0.85 * math.sqrt(sought.chance) if is_direct else 1)
    )
    wanted = _LEAST_AMPLITUDE / max(start.amplitude, math.sqrt(0.5)) + 2 * allowance
    search = Amplification.plan(sought.chance, wanted, is_exact=options.overlap is None)
    source: ir.GibbsState | ir.StartState = ir.StartState()
    claims, rounds = start.claims | sought.claims | {"overlap": sought.chance}, search.rounds
    if start.gap:
        leak = math.sqrt(allowance / (2 * max(rounds, 1)))
        sieve = steps_for(chain, options).design(start.gap, leak)
        source = ir.GibbsState(sieve.at(beta_of(chain), start.stage, "filter"))
        claims["reflection"] = sieve.record()
    too_long = limits.too_many_rounds(rounds, sought.chance, options)
    turns = ((TYPICAL_ANGLE, TYPICAL_ANGLE),) if too_long else search.polynomial.rounds()
    amplify: ir.Step = ir.Amplify(sought.states, source, turns, sought.chance)
    amplify = ir.Repeated(amplify, rounds) if too_long else amplify
    steps = (*start.steps, amplify, ir.Postselect(sought.states), ir.ReadOut())
    success = (start.amplitude * (search.amplitude - 2 * allowance)) ** 2
    share = f"at least {int(100 * success)}% of shots count"
    if start.is_too_coarse:
        success, share = 0.0, "the schedule is too coarse to promise that any do"
    assumed = start.assumed + given(options, "overlap")
    promise = {"error": error, "success": success, "assumed": assumed}
    return Plan(
        chain,
        options,
        steps,
        promise | claims | {"rounds": [] if too_long else list(map(list, turns))},
        (
            f"searches in {steps_text(steps)}; " * bool(start.gap) + start.summary,
            f"{rounds:,} round{'s' * (rounds != 1)} of amplification; the states sought have "
            f"probability {sought.chance:.3g}",
            *start.notes,
            f"a shot that counts {sought.promise}; {share}",
            *forbidden_text(chain, options),
            *assumptions(assumed, options),
        ),
        allowance / 5 if is_direct else start.rounding_room,
        start.too_long or too_long,
    )
