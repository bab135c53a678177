"""What `--method auto` takes. Where any chain with the same |π⟩ serves, it counts each."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import TypeVar

from qasmgen.base import progress
from qasmgen.base.catalogue import EMITS, METHODS
from qasmgen.base.errors import QasmgenError
from qasmgen.base.options import ESTIMATE, Options
from qasmgen.construct.methods import selection
from qasmgen.driver.compiler.budget import TooWide
from qasmgen.driver.compiler.choice import cost_of
from qasmgen.driver.compiler.job import Job
from qasmgen.model.chain import Chain, EnergyChain

_TOO_CLOSE = 1.25
"""Programs whose abridged costs are within this factor of the least are built, and counted."""

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def job_for(chain: Chain, options: Options) -> Job:
    return cheapest(rivals(chain, options))


def rivals(chain: Chain, options: Options) -> list[Job]:
    """The program, planned for each chain and method that the options leave open."""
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
    """A program that can be written goes before any that cannot."""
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
    """A gap that the user gives is that of one chain."""
    return (
        EMITS[options.emit].takes_any_chain
        and isinstance(chain, EnergyChain)
        and not chain.origin.named - {"lazy"}
        and options.gap in (None, ESTIMATE)
    )


def _those_that_can(
    title: str, work: Callable[[_Item], _Result], items: Iterable[_Item]
) -> dict[_Item, _Result]:
    """If all are refused, the first refusal stands, or the one that asks for the fewest qubits."""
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
