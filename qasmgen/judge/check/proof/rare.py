"""Searches for inputs on which gates act that random samples would hardly ever set off.

Nothing here is trusted: it only proposes inputs for the simulator. Each round runs the logic on
thousands of inputs at once, keeps those on which a gate acts for the first time, and mutates them.
A test of many bits is built from gates that each test a few more, so the search climbs it.
"""

import numpy as np

from qasmgen.base.arrays import Bits
from qasmgen.ir.gates import Table
from qasmgen.judge.check.proof.hidden import hidden_inputs
from qasmgen.judge.check.proof.lifting import SECONDS_PER_GATE, lift
from qasmgen.judge.check.proof.steps import Invert, Phase, value_of
from qasmgen.judge.work import Work

_SAMPLES = 4096
_MOST_ROUNDS, _MOST_IDLE_ROUNDS = 60, 4
_MOST_PARENTS, _MOST_FOUND = 32, 24
_RATES = (0.015, 0.04, 0.1, 0.25)
_SECONDS_PER_STEP = 1e-6


def rare_inputs(
    table: Table, width: int, free: int, ones: tuple[int, ...], work: Work, seed: int
) -> list[Bits]:
    """Proposes values of the first `free` qubits. The search takes rotations to do nothing."""
    if (SECONDS_PER_GATE + 2 * _SECONDS_PER_STEP) * len(table) > work.left:
        return []
    work.spend(SECONDS_PER_GATE * len(table))
    steps = [step for step in lift(table).steps if isinstance(step, Invert | Phase)]
    # A fault near the end shows on the same input of U†, which the simulator also applies.
    hidden = hidden_inputs(steps, width, free, ones, work.share(1 / 3))
    hidden += hidden_inputs(steps[::-1], width, free, ones, work.share(1 / 3))
    rng, every = np.random.default_rng(seed), (1 << _SAMPLES) - 1
    samples = rng.random((_SAMPLES, free)) < 0.5
    silent, found, idle = set(range(len(steps))), list[Bits](), 0
    for _ in range(_MOST_ROUNDS):
        if not silent or work.is_spent or idle == _MOST_IDLE_ROUNDS:
            break
        work.spend(_SECONDS_PER_STEP * len(steps) + 2e-8 * samples.size)
        columns = np.packbits(samples.T, axis=1, bitorder="little")
        values = [int.from_bytes(column.tobytes(), "little") for column in columns]
        values += [every * (qubit in ones) for qubit in range(free, width)]
        firsts: dict[int, int] = {}
        for place, step in enumerate(steps):
            if (acts := value_of(step.where, values, every)) and place in silent:
                silent.remove(place)
                firsts[acts.bit_length() - 1] = acts.bit_count()
            if isinstance(step, Invert):
                values[step.target] ^= acts
        idle = 0 if firsts else idle + 1
        rarest = sorted(firsts, key=firsts.__getitem__)[:_MOST_PARENTS]
        found = [*samples[rarest], *found][:_MOST_PARENTS]
        parents = np.array(found[: max(len(rarest), 4 + 8 * idle)] or samples[:1])
        rates = np.resize(_RATES, _SAMPLES)[:, None]
        samples = parents[rng.integers(len(parents), size=_SAMPLES)]
        samples ^= rng.random(samples.shape) < rates
    return hidden + found[:_MOST_FOUND]
