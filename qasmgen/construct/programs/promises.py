"""The default error and confidence, and the lines in which a summary states a promise."""

from collections.abc import Iterable, Sequence

from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import ESTIMATE, Options
from qasmgen.ir.steps import Step, filter_runs
from qasmgen.model.chain import Chain

DEFAULT_ERROR = 0.05
DEFAULT_CONFIDENCE = 0.95
LEAST_ERROR = 1e-12


def error_wanted(options: Options) -> float:
    """The value of `--error`, or its default."""
    if (error := options.error or DEFAULT_ERROR) < LEAST_ERROR:
        raise QasmgenError(
            f"--error is {error:g}, which is finer than the angles in a file",
            hint=f"raise --error to {LEAST_ERROR:g} or more",
        )
    return error


def given(options: Options, *names: str) -> list[str]:
    """Those of the options `names` that the user gave, as a value or as `estimate`."""
    return [name for name in names if getattr(options, name) is not None]


def assumptions(assumed: Sequence[str], options: Options) -> tuple[str, ...]:
    """The summary's line that lists the values which were given or estimated, if any were."""

    def described(name: str) -> str:
        if not hasattr(options, name):
            return f"the start's {name} (estimated from random draws)"
        if getattr(options, name) not in (None, ESTIMATE):
            return f"--{name}"
        bound = ", which is an upper bound" * (name == "gap")
        return f"--{name} (a Monte Carlo estimate{bound})"

    return (f"assumed, not computed: {', '.join(map(described, assumed))}",) if assumed else ()


def forbidden_text(chain: Chain, options: Options) -> tuple[str, ...]:
    """The summary's line for Clifford+T, whose rounded angles cannot keep an amplitude at 0."""
    if options.basis != "clifford+t" or not chain.space.has_unused_codes:
        return ()
    chance = f"{options.precision**2:.2g}"
    return (f"with rounded angles, a forbidden state has a probability of at most {chance}",)


def parents_text(count: int) -> str:
    """How many bits the widest rotation of a start reads, in words."""
    return f"each rotation reads at most {count} bit{'s' * (count != 1)}"


def steps_text(steps: Iterable[Step]) -> str:
    """How many steps of the walk a program's filters make, in words."""
    runs = filter_runs(steps)
    half = "half " * any(run.filter.halves for run in runs)
    return f"{sum(run.steps for run in runs):,} {half}steps"
