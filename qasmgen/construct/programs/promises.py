"""The error that a program may have, and the words for what its promise rests on."""

from collections.abc import Iterable, Sequence

from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import ESTIMATE, Options
from qasmgen.ir.steps import Step, filter_runs

DEFAULT_ERROR = 0.05
DEFAULT_CONFIDENCE = 0.95
LEAST_ERROR = 1e-12


def error_wanted(options: Options) -> float:
    if (error := options.error or DEFAULT_ERROR) < LEAST_ERROR:
        raise QasmgenError(
            f"--error is {error:g}, which is finer than angles are written",
            hint=f"raise --error to {LEAST_ERROR:g} or more",
        )
    return error


def given(options: Options, *names: str) -> list[str]:
    """Those of these options that the user gave or had estimated, and that were not computed."""
    return [name for name in names if getattr(options, name) is not None]


def assumptions(assumed: Sequence[str], options: Options) -> tuple[str, ...]:
    """The line of the summary that says what the promises rest on, if not on computation alone."""

    def described(name: str) -> str:
        if not hasattr(options, name):
            return f"the {name} (estimated from draws)"
        if getattr(options, name) not in (None, ESTIMATE):
            return f"--{name}"
        bound = ", which is an upper bound" * (name == "gap")
        return f"--{name} (a Monte Carlo estimate{bound})"

    return (f"assumed, not computed: {', '.join(map(described, assumed))}",) if assumed else ()


def steps_text(steps: Iterable[Step]) -> str:
    """How many steps of the walk a program's filters make, in words."""
    runs = filter_runs(steps)
    half = "half " * any(run.filter.halves for run in runs)
    return f"{sum(run.steps for run in runs):,} {half}steps"
