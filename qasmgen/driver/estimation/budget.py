"""Splits one allowance of error among the algorithm, the synthesis of rotations and the machine.

Every plan leaves some room for its final state to move. Synthesis and faults share that room, so
the circuit that is priced is the one that `compile` writes with the same options.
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
    """What the last two parts of a budget allow in a single run, whether or not it counts."""

    synthesis: float
    """In operator norm, for all the rotations together."""
    faults: float
    """The chance of a logical fault."""


def split(plan: Plan, room: float) -> tuple[ErrorBudget, RunAllowance]:
    """`room` is the distance by which the final state may still move.

    Where only a share s of the runs count, a move η changes their distribution by at most η / √s,
    and faults of chance δ by at most δ / s. A move η raises a chance m of a miss to (√m + η)².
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
