"""Splits a program's error budget among the algorithm, rotation synthesis and logical faults.

Every plan leaves some slack in the error of its final state. Synthesis and faults share that slack,
so the circuit that is priced is the one that `compile` writes with the same options.
"""

import math
from dataclasses import dataclass

from qasmgen.base.catalogue import EMITS
from qasmgen.construct.programs.plan import Plan
from qasmgen.construct.programs.promises import error_wanted

_WITHOUT_ERROR = 1e-3
"""The allowance for a circuit that has no `--error` of its own."""
_MOST_SPARE = 0.9


@dataclass(frozen=True)
class ErrorBudget:
    """`algorithm`, `synthesis` and `faults` add up to `total`."""

    of: str
    """What `total` is: "error", "1 − confidence", or "default" where there is no `--error`."""
    total: float
    algorithm: float
    synthesis: float
    faults: float


@dataclass(frozen=True)
class RunAllowance:
    """The synthesis error and the fault probability allowed in one run, before postselection."""

    synthesis: float
    """The error in operator norm, for all the rotations together."""
    faults: float
    """The chance of a logical fault."""


def split(plan: Plan, room: float) -> tuple[ErrorBudget, RunAllowance]:
    """Splits the budget. `room` is the error in norm that the final state may still take on.

    If postselection keeps a share s of the runs, a state error η changes their distribution by at
    most η / √s, and faults of chance δ by at most δ / s. It raises a chance m of a miss to (√m +
    η)².
    """
    if "error" not in EMITS[plan.options.emit].options:
        half = _WITHOUT_ERROR / 2
        return ErrorBudget("default", _WITHOUT_ERROR, 0.0, half, half), RunAllowance(half, half)
    success = plan.claims.get("success") or 1.0
    spare = room / math.sqrt(success)
    if (confidence := plan.claims.get("confidence")) is None:
        name, total = "error", error_wanted(plan.options)
        move = half = min(spare, _MOST_SPARE * total) / 2
        algorithm = total - 2 * half
    else:
        name, total = "1 − confidence", round(1 - confidence, 15)
        algorithm = max(math.sqrt(total) - spare, 0) ** 2
        half = (total - algorithm) / 2
        move = math.sqrt(algorithm + half) - math.sqrt(algorithm)
    allowance = RunAllowance(move * math.sqrt(success), half * success)
    return ErrorBudget(name, total, algorithm, half, half), allowance
