"""Resolves `--start auto` and `--method auto`: plans each candidate, and takes the cheapest."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import TypeVar

from qasmgen.analysis.elimination import TooWideError
from qasmgen.base import progress
from qasmgen.base.catalogue import EMITS, METHODS
from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import ESTIMATE, Options
from qasmgen.construct.direct.conditionals import TooFewParents
from qasmgen.construct.direct.search import TooFar
from qasmgen.construct.methods import selection
from qasmgen.construct.programs.direct_starts import filter_price, prices_for
from qasmgen.construct.programs.gaps import out_of_reach
from qasmgen.construct.programs.limits import NeedsWalk
from qasmgen.driver.compiler.budget import TooWide, check_width
from qasmgen.driver.compiler.choice import cost_of
from qasmgen.driver.compiler.job import Job
from qasmgen.ir.steps import PrepareDirect
from qasmgen.model.chain import Chain, EnergyChain
from qasmgen.model.factors import TableTooLargeError

_TOO_CLOSE = 1.25
"""Candidates whose estimated cost is within this factor of the least are built and counted."""

_SMALL = 16
"""On more bits than this, a fitted start with one filter is taken without planning an anneal."""

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def job_for(chain: Chain, options: Options) -> Job:
    """The cheapest way to compile the program that the options leave open."""
    return cheapest(rivals(chain, options))


def rivals(chain: Chain, options: Options, *, only_to_price: bool = False) -> list[Job]:
    """The program, planned for each start, chain and method that the options leave open.

    With `only_to_price`, ln Z may be planned with a walk, which can be priced but not written.
    """
    is_open = options.start == "auto" or (EMITS[options.emit].chooses_start and not options.start)
    start = "direct" if is_open else options.start
    may_walk = EMITS[options.emit].may_walk and options.start != "direct"
    _check_start(options, start, may_walk)
    if may_walk and start != "direct":
        try:
            return _with_a_walk(chain, options)
        except QasmgenError as refusal:
            if not start and chain.space.requirements and "gap" in refusal.cause:
                refusal.hint = f"{refusal.hint}; or use --start auto, which may need no walk"
            raise
    without_walk = options.but(start=start, method="auto")
    if may_walk and isinstance(chain, EnergyChain) and not options.couplings:
        return _by_every_start(chain, options, without_walk)
    try:
        return [Job.of(chain, without_walk)]
    except NeedsWalk:
        if not (only_to_price and (is_open or start == "uniform")):
            raise
    return _with_a_walk(chain, options.but(start="uniform", parents=None))


def _check_start(options: Options, start: str | None, may_walk: bool) -> None:
    """Refuses the options that the start asked for would silently ignore."""
    of_the_walk = {
        "--method": options.method != "auto",
        "--gap G": isinstance(options.gap, float),
        "--schedule": options.schedule not in (None, ESTIMATE),
    }
    if not may_walk and (name := next(filter(of_the_walk.get, of_the_walk), None)):
        subject = "--start direct" if options.start == "direct" else f"--emit {options.emit}"
        raise QasmgenError(
            f"{subject} uses no walk, so {name} has no meaning", hint=f"leave {name} out"
        )
    if options.couplings and start != "direct":
        raise QasmgenError("--couplings is for a direct start", hint="use --start direct")
    if options.parents is not None and start in (None, "uniform"):
        raise QasmgenError(
            "--parents is for a direct or a fitted start",
            hint="use --start auto, or leave --parents out",
        )


def _by_every_start(chain: EnergyChain, options: Options, without_walk: Options) -> list[Job]:
    """Plans the direct, fitted and uniform starts in turn, until one is clearly the cheapest."""
    jobs, refusals, why_walk = list[Job](), list[QasmgenError](), ""
    try:
        jobs.append(direct := Job.of(chain, without_walk))
        if _price_of_turns(direct) <= filter_price(chain, options):
            check_width(direct.whole.circuit.width, options)
            return jobs
    except (TooWideError, TooFar, TooFewParents, TableTooLargeError) as refusal:
        why_walk = f"a direct start will not do ({refusal.cause}), and for the walk "
    except TooWide:
        pass
    for start in ("fitted", "uniform"):
        routed = options.but(start=start, parents=options.parents if start == "fitted" else None)
        try:
            jobs += _with_a_walk(chain, _with_needed_estimates(chain, routed))
        except QasmgenError as refusal:
            refusals.append(refusal)
            continue
        if len(jobs[-1].plan.betas) == 1 and chain.space.width > _SMALL:
            break
    if not jobs:
        # A fitted start refuses any schedule, which says nothing of why the other start failed.
        shown = refusals[isinstance(options.schedule, int | tuple)]
        raise QasmgenError(why_walk + shown.cause, hint=shown.hint) if why_walk else shown
    return jobs


def _with_needed_estimates(chain: EnergyChain, options: Options) -> Options:
    """Under `--start auto`, makes `--gap estimate` estimate only what cannot be computed."""
    if options.gap != ESTIMATE:
        return options
    needed = out_of_reach(chain, options.but(gap=None))
    schedule = ESTIMATE if "schedule" in needed else options.schedule
    return options.but(gap=ESTIMATE if "gap" in needed else None, schedule=schedule)


def _price_of_turns(job: Job) -> float:
    start, prices = job.plan.steps[0], prices_for(job.options)
    assert isinstance(start, PrepareDirect)
    return sum(prices.of(turn.masks) for turn in start.turns)


def _with_a_walk(chain: Chain, options: Options) -> list[Job]:
    if options.method != "auto":
        return [Job.of(chain, options)]
    entrants = [(selection.automatic(chain, needs_gap=EMITS[options.emit].needs_gap), chain)]
    if _any_chain_serves(chain, options):
        for name, method in METHODS.items():
            if method.is_automatic and not selection.encodes(name, chain):
                with suppress(QasmgenError):
                    entrants += [(name, other) for other in selection.chains_for(name, chain)]

    def plan(entrant: tuple[str, Chain]) -> Job:
        return Job.of(entrant[1], options.but(method=entrant[0]))

    return list(_those_that_can("Planning with each chain", plan, entrants).values())


def cheapest(jobs: list[Job]) -> Job:
    """The job whose circuit costs least. One that can be written goes before any that cannot."""
    if len(jobs) == 1:
        return jobs[0]
    rough = _those_that_can("Pricing", lambda job: cost_of(job.abridged(1), job.options), jobs)
    writable = {job: cost for job, cost in rough.items() if not job.plan.obstacle}
    close = [job for job, cost in writable.items() if cost <= _TOO_CLOSE * min(writable.values())]
    if len(close) > 1:
        with suppress(QasmgenError):
            writable = _those_that_can("Counting", lambda j: cost_of(j.whole, j.options), close)
    costs = writable or rough
    return min(costs, key=costs.__getitem__)


def _any_chain_serves(chain: Chain, options: Options) -> bool:
    """Whether another chain with the same |π⟩ may stand in. A given gap fixes the chain."""
    return (
        EMITS[options.emit].takes_any_chain
        and isinstance(chain, EnergyChain)
        and not chain.origin.named - {"lazy"}
        and options.gap in (None, ESTIMATE)
    )


def _those_that_can(
    title: str, work: Callable[[_Item], _Result], items: Iterable[_Item]
) -> dict[_Item, _Result]:
    """The result of `work` for each item that is not refused.

    If all are, it raises the refusal that asks for the fewest qubits, or else the first.
    """
    items, results, refusals = list(items), {}, list[QasmgenError]()
    with progress.task(title, len(items)) as advance:
        for item in items:
            try:
                results[item] = work(item)
            except QasmgenError as refusal:
                refusals.append(refusal)
            advance(1)
    if results:
        return results
    too_wide = [refusal for refusal in refusals if isinstance(refusal, TooWide)]
    raise min(too_wide, key=lambda refusal: refusal.least, default=refusals[0])
