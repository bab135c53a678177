"""Guesses where a batch of `sys` is counted into a register, by running logic on random states.

Such a batch scrambles some bits of `sys` and restores them. Nothing here is trusted.
"""

import operator
import random
from collections.abc import Iterator, Sequence
from functools import reduce

from qasmgen.judge.check.proof.steps import Step, Toggle

_SAMPLES = 128
_FEWEST_STEPS, _NEAR = 12, 8


def stretches(
    steps: Sequence[Step], sys: int, width: int, ones: tuple[int, ...]
) -> Iterator[range]:
    """Each begins and ends at a moment near the scrambling when fewest qubits vary."""
    rng, every = random.Random(0), (1 << _SAMPLES) - 1
    values = [rng.getrandbits(_SAMPLES) if q < sys else every * (q in ones) for q in range(width)]
    plain = {0, every, *values, *(value ^ every for value in values)}
    scrambled, varying, calm, start = set[int](), set[int](), [(0, 0)], None
    for place, step in enumerate(steps):
        if isinstance(step, Toggle):
            for term in step.where:
                values[step.target] ^= reduce(operator.and_, (values[q] for q in term), every)
            value, qubits = values[step.target], scrambled if step.target < sys else varying
            is_quiet = value in plain if step.target < sys else value in (0, every)
            (qubits.discard if is_quiet else qubits.add)(step.target)
        if not scrambled:
            calm.append((len(varying), place + 1))
        if calm and (scrambled or place + 1 == len(steps)):
            stop = min(calm[:_NEAR])[1]
            if start is not None and stop - start >= _FEWEST_STEPS:
                yield range(start, stop)
            start, calm = (
                max(min(reversed(calm[-_NEAR:]), key=lambda moment: moment[0])[1], stop),
                [],
            )
