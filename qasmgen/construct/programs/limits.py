"""Refusals of a planned program that is too long to write, or whose rounding errors add up."""

import math

from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import Options
from qasmgen.construct.programs.promises import DEFAULT_ERROR
from qasmgen.model.chain import EnergyChain

MOST_STAGES = 1_000
MOST_ROUNDS = 5_000
MOST_PHASES = 200_000
"""The most steps in all distinct filters. Each step has its own angle, and so its own text."""

_ROUNDOFF = 2e-16
_PRICE_IT = "`qasmgen estimate` counts the gates of a program of any length"


class NeedsWalk(QasmgenError):
    """No cheap start is near enough to estimate ln Z. `ratios.py` prices annealing instead."""


def too_many_stages(count: int, options: Options) -> QasmgenError | None:
    """The refusal of a schedule with this many temperatures, or `None` if it can be written."""
    if count <= MOST_STAGES:
        return None
    is_given = isinstance(options.schedule, int | tuple)
    way_out = (
        "give --schedule estimate, which needs fewer by amplifying between them"
        if is_given
        else "lower --beta"
    )
    return QasmgenError(
        f"the schedule has {count:,} temperatures, and at most {MOST_STAGES:,} are written",
        hint=f"{way_out}; {_PRICE_IT}",
    )


def too_many_phases(count: int, chain: object, options: Options) -> QasmgenError | None:
    """The refusal of filters with this many steps, or `None` if they can be written."""
    if count <= MOST_PHASES:
        return None
    way_out = "lower --beta; " if isinstance(chain, EnergyChain) else ""
    if isinstance(options.gap, float):
        # A filter's degree falls as 1 / √gap.
        enough = math.exp(min(math.log(1.2 * options.gap) + 2 * math.log(count / MOST_PHASES), 0))
        way_out = f"give --gap {enough:.2g} or more, if the chain's gap is that large; "
    return QasmgenError(
        f"the gap is so small that the filters need {_count(count)} steps, "
        f"and at most {MOST_PHASES:,} are written",
        hint=way_out + _PRICE_IT,
    )


def too_many_rounds(count: int, chance: float, options: Options) -> QasmgenError | None:
    """The refusal of a search with this many rounds, or `None` if it can be written."""
    if count <= MOST_ROUNDS:
        return None
    way_out = "raise --beta or --below" if options.marked is None else "add states to --marked"
    if isinstance(options.overlap, float):
        way_out = (
            f"give --overlap {MOST_ROUNDS**-2:g} or more, if the states sought are that likely"
        )
    return QasmgenError(
        f"the states sought have a probability of {chance:.2g}, which takes {_count(count)} "
        f"rounds of search, and at most {MOST_ROUNDS:,} are written",
        hint=f"{way_out}; {_PRICE_IT}",
    )


def check_rounding(slope: float, error: float, room: float, options: Options) -> None:
    """Refuses a program whose rounding, `error` in each block times `slope`, exceeds `room`."""
    floor = slope * _ROUNDOFF
    drift = floor + slope * error + options.precision * (options.basis == "clifford+t")
    if drift <= room:
        return
    hint = f"raise --error to {DEFAULT_ERROR:g}"
    if floor < room / 2:
        finer = 10.0 ** math.floor(math.log10(room / (2 * slope + 2)) - 0.3)
        hint = f"give --precision {finer:g}"
    raise QasmgenError(
        f"rounding could add an error of {drift:.2g} over the whole program, "
        f"and --error leaves room for only {room:.2g}",
        hint=hint,
    )


def _count(count: int) -> str:
    return f"{count:,}" if count < 10**15 else f"{count:.2g}"
