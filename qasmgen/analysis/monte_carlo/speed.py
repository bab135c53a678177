"""How fast one core of this machine runs a chain. Only this goes by the clock."""

import math
import time
from collections.abc import Callable

import numpy as np

from qasmgen.analysis.monte_carlo.population import Allowance, Population, model_of
from qasmgen.analysis.monte_carlo.tables import own_moves, sweep_moves
from qasmgen.base.arrays import Floats, Ints
from qasmgen.base.errors import QasmgenError
from qasmgen.base.loops.kernels import Kernel
from qasmgen.model.chain import Chain, EnergyChain, MatrixChain

_TIMED_SECONDS = 0.05


def steps_per_second(chain: Chain) -> float:
    """Uses of P in a second. A step of a systematic scan is a whole pass, forward and back."""
    run = _matrix_walk(chain) if isinstance(chain, MatrixChain) else _energy_walk(chain)
    run(1)
    steps = 1
    while True:
        began = time.thread_time()
        run(steps)
        if (seconds := time.thread_time() - began) > _TIMED_SECONDS:
            return steps / seconds
        steps *= 4


def _energy_walk(chain: EnergyChain) -> Callable[[int], object]:
    """The walker is cooled first, since a refused move is cheaper than one that is made."""
    if (moves := own_moves(chain)) is None:
        raise QasmgenError(
            "a quantum proposal cannot be run classically", hint="leave --proposal out"
        )
    model, rng = model_of(chain.space, chain.energy), np.random.default_rng(0)
    walker = Population(model, chain.space.random_states(1, rng), rng, Allowance(math.inf))
    walker.run(sweep_moves(chain.space), np.linspace(0, chain.beta, 16), len(chain.space.moduli))
    betas, laziness = np.array([chain.beta]), 2 if chain.lazy else 1
    return lambda steps: walker.run(moves, betas, steps * moves.tries_a_step // laziness)


def _matrix_walk(chain: MatrixChain) -> Callable[[int], object]:
    loop, rng, matrix = Kernel(_follow), np.random.default_rng(0), chain.transitions
    starts, targets = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64)
    totals, state = np.cumsum(matrix.data, dtype=np.float64), np.zeros(1, np.int64)
    return lambda steps: loop(starts, targets, totals, rng.random(steps), state)


def _follow(starts: Ints, targets: Ints, totals: Floats, draws: Floats, state: Ints) -> None:
    """Each column sums to 1, so the running `totals` of column x go from x to x + 1."""
    for draw in draws:
        low, high = starts[state[0]], starts[state[0] + 1] - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if totals[middle] > state[0] + draw else (middle + 1, high)
        state[0] = targets[low]
