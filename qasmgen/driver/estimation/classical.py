"""The best classical rival that qasmgen has for a program's task, on one core.

Times are counted work at the pace of a 3 GHz core, not readings of a clock, so a verdict is the
same on every machine. Where a rule of thumb is needed, it errs in the classical side's favour.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from qasmgen.analysis.elimination import networks
from qasmgen.base.numerals import duration
from qasmgen.base.options import ESTIMATE
from qasmgen.driver.compiler.job import Job
from qasmgen.driver.estimation.task import DRAWS, Task
from qasmgen.ir import signals
from qasmgen.ir.steps import PrepareDirect
from qasmgen.model.bit_tables import total_at
from qasmgen.model.chain import Chain, EnergyChain, Scan, SystematicScan, beta_of, rule_text
from qasmgen.model.enumeration import has_at_most, log2_states
from qasmgen.model.matrices import MOST_STATES
from qasmgen.model.moves import Moves

SOLVED_SECONDS = 10.0
"""A model that an exact method solves within this time counts as solved in advance."""
_SECONDS_A_TRY, _SECONDS_A_READ = 1e-8, 1e-9
_LONGEST = 1e300


@dataclass(frozen=True)
class Rival:
    method: str
    steps: float
    seconds: float
    detail: str
    is_exact: bool = False
    solved: bool = False


@dataclass(frozen=True)
class Classical:
    """The fastest classical method for one answer, and the others that were priced."""

    method: str
    steps: int
    """The work, in the method's own unit: states, table entries, draws or proposed moves."""
    seconds: float
    detail: str
    solved: bool
    """Whether the task is a search, and qasmgen has itself already found a state sought."""
    rivals: dict[str, float]
    """The seconds that each method takes."""
    chain: str | None
    """The fastest of the program's Markov chains, if it uses a walk, and that chain's `gap`."""
    gap: float | None


def classical_cost(chain: Chain, jobs: Sequence[Job], to_beat: float | None) -> Classical | None:
    """Prices the classical methods for the task of `jobs[0]`, which takes `to_beat` seconds."""
    task = Task(chain, jobs[0].plan)
    walks = [_by_chain(task, job) for job in jobs if job.plan.claims.get("gaps")]
    walk, name, gap = min(filter(None, walks), key=lambda w: w[0].seconds, default=(None,) * 3)
    rivals = [*_exact(task), *_by_draws(task, jobs), *filter(None, [walk])]
    if not any(rival.is_exact and rival.seconds < SOLVED_SECONDS for rival in rivals):
        is_losing = to_beat is not None and all(rival.seconds > to_beat for rival in rivals)
        rivals += _by_running(task, is_losing)
    if not rivals:
        return None
    best = min(rivals, key=lambda rival: rival.seconds)
    exact = min((r for r in rivals if r.is_exact), key=lambda rival: rival.seconds, default=None)
    if exact and exact.seconds < SOLVED_SECONDS and to_beat and to_beat <= best.seconds:
        # The one-off solution is free, as compiling is for the quantum side.
        detail = f"{exact.detail} in {duration(exact.seconds)}, once; an answer is then a look-up"
        best = replace(exact, steps=1, seconds=chain.space.width * _SECONDS_A_READ, detail=detail)
    times = {rival.method: rival.seconds for rival in sorted(rivals, key=lambda r: -r.seconds)}
    solved = any(rival.solved for rival in rivals)
    return Classical(
        best.method, math.ceil(best.steps), best.seconds, best.detail, solved, times, name, gap
    )


def _exact(task: Task) -> Iterator[Rival]:
    space, is_search = task.chain.space, task.emit == "search"
    size = log2_states(space if space.known_state_count else space.relaxed)
    is_listed = has_at_most(space, MOST_STATES)
    if size < math.log2(_LONGEST) - 64:
        # In Gray-code order, each state differs from the last by one move.
        states = round(2**size)
        seconds, detail = states * _try_seconds(task.chain), "visits every state"
        yield Rival("listing", states, seconds, detail, True, is_search and is_listed)
    if solver := task.elimination:
        is_quick = solver.seconds < SOLVED_SECONDS and not is_listed
        solved = is_quick and task.level is not None and solver.ground().level <= task.level
        detail = f"sums out the variables at width {solver.width:.0f}"
        yield Rival("elimination", solver.cells, solver.seconds, detail, True, solved)


def _by_draws(task: Task, jobs: Sequence[Job]) -> Iterator[Rival]:
    """Prices importance sampling from a direct start: at fidelity F, 1 / F times more draws."""
    chain, starts = task.chain, {job.plan.steps[0] for job in jobs}
    for start in (start for start in starts if isinstance(start, PrepareDirect)):
        if task.emit == "partition" and isinstance(chain, EnergyChain):
            draws = task.draws_for(_spread_of_weights(chain, start, task.plan.options.seed))
        elif start.beta == beta_of(chain) and start.infidelity < 1:
            draws = task.draws / (1 - start.infidelity)
        else:
            continue
        seconds = draws * len(start.turns) * _try_seconds(chain)
        yield Rival("draws", draws, seconds, "Monte Carlo draws from the program's own start")


def _spread_of_weights(chain: EnergyChain, start: PrepareDirect, seed: int) -> float:
    """The relative deviation of e^(−βE) / q over the start q, whose mean is Z."""
    logs, width = networks.log_chances(signals.amplitudes(start.turns)), chain.space.width
    drawn = networks.draw(logs, width + start.hidden, DRAWS, np.random.default_rng(seed))
    levels, allowed = (
        chain.energy.levels(drawn[:, :width]),
        chain.space.are_states(drawn[:, :width]),
    )
    weights = -chain.beta * chain.energy.in_real_units(levels - levels.min()) - total_at(
        logs, drawn
    )
    if not allowed.any():
        return math.sqrt(DRAWS)
    weights = np.exp(np.where(allowed, weights - weights[allowed].max(), -np.inf))
    return float(weights.std() / weights.mean())


def _by_chain(task: Task, job: Job) -> tuple[Rival, str, float] | None:
    """Prices annealing with the job's own chain, and gives that chain's name and gap.

    It takes one relaxation time 1/Δ at each of βσ temperatures, ln(1/error) more at the last, and
    one per further draw. σ is the energy's deviation at β = 0, and Δ the least gap on the way.
    """
    chain, gap = job.chain, min(job.plan.claims["gaps"])
    name, tries, temperatures = "the matrix", 1, 0.0
    if isinstance(chain, EnergyChain):
        if not isinstance(chain.proposal, Moves | Scan):
            return None
        name = rule_text(chain)
        tries = 2 * len(chain.space.moduli) if isinstance(chain.proposal, SystematicScan) else 1
        states = chain.space.random_states(DRAWS // 8, np.random.default_rng(job.options.seed))
        levels = chain.energy.levels(states)
        temperatures = chain.beta * float(np.std(chain.energy.in_real_units(levels - levels[0])))
    # Integrating the mean energy over β gives ln Z, with a deviation of about βσ for each draw.
    draws = task.draws_for(temperatures) if task.emit == "partition" else task.draws
    steps = (temperatures + math.log(1 / min(task.error, 0.5)) + draws - 1) / min(gap, 1)
    bound = ", a Monte Carlo upper bound" * (job.options.gap == ESTIMATE)
    detail = f"Monte Carlo with {name}, at a gap of {gap:.3g}{bound}"
    return Rival("annealing", steps, steps * tries * _try_seconds(chain), detail), name, gap


def _by_running(task: Task, is_losing: bool) -> Iterator[Rival]:
    """Prices simulated and population annealing by running them, longer if `is_losing` so far."""
    from qasmgen.analysis.monte_carlo import thermodynamics
    from qasmgen.analysis.monte_carlo.searching import search

    chain, options, level = task.chain, task.plan.options, task.level
    if not isinstance(chain, EnergyChain) or chain.space.requirements:
        return
    whole, a_try = options.seconds or 1, _try_seconds(chain)
    seconds = whole if is_losing else whole / 10
    if level is not None and (tries := search(chain, level, seconds=seconds, seed=options.seed)):
        detail = "simulated annealing, to temperatures of its own choice"
        yield Rival("annealing", tries, tries * a_try, detail, solved=True)
        return
    # A run that the plan has already made costs nothing more.
    if (options.schedule if level is None else options.overlap) == ESTIMATE:
        seconds = whole
    run = thermodynamics(chain, seconds=seconds, seed=options.seed, is_rough=level is None)
    detail = "Monte Carlo by population annealing"
    if level is None and run.settled:
        # Weighted walkers are off by about 1 / N, where N is their effective number.
        draws = task.draws_for(1.0) if task.emit == "partition" else max(task.draws, 1 / task.error)
        tries = run.sweeps_a_walker * draws * run.inefficiency * len(chain.space.moduli)
        yield Rival("tempering", tries, tries * a_try, detail)
    elif level is not None and run.lowest_level is not None and run.lowest_level <= level:
        yield Rival("tempering", seconds / a_try, seconds, detail, solved=True)


def _try_seconds(chain: Chain) -> float:
    """The time to propose a change of one variable, and to find its effect on the energy."""
    groups = chain.energy.groups if isinstance(chain, EnergyChain) else ()
    reads = sum(len(terms.table_starts) * terms.supports.shape[1] for terms in groups)
    return _SECONDS_A_TRY + _SECONDS_A_READ * reads / len(chain.space.moduli)
