"""Looks for runs of gates that do nothing on samples, and finds inputs on which they do act.

Nothing here is trusted. Such a run is analysed alone, on decision diagrams, and the rare values
that it singles out are then traced back through the gates before it.
"""

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from qasmgen.base.arrays import Bits
from qasmgen.judge.check.proof.cells import add_phases
from qasmgen.judge.check.proof.logic import Logic, spend
from qasmgen.judge.check.proof.machine import run
from qasmgen.judge.check.proof.steps import Invert, Lifted, Phase, qubits_of, value_of
from qasmgen.judge.check.proof.unproved import MOST_SUSPECTS, Doubt, Unproved
from qasmgen.judge.work import Work

_SAMPLES = 512
_EVERY = (1 << _SAMPLES) - 1
_SHORTEST, _LONGEST = 12, 1500
_RARE = 2.0**-8
_NODES = 1 << 18
_ATTEMPTS = 3
_SECONDS_PER_STEP, _SECONDS_PER_RUN = 1e-6, 2e-3


def hidden_inputs(
    steps: Sequence[Invert | Phase], width: int, free: int, ones: tuple[int, ...], work: Work
) -> list[Bits]:
    """Values of the first `free` qubits. The others enter as 0, or as 1 if they are in `ones`."""
    rng, found = random.Random(0), list[Bits]()
    start = [rng.getrandbits(_SAMPLES) if q < free else _EVERY * (q in ones) for q in range(width)]
    with suppress(Unproved):
        spend(work, 2 * _SECONDS_PER_STEP * len(steps))
        for span in _idle_runs(steps, start):
            spend(work, _SECONDS_PER_RUN)
            for wanted in _singled_out(steps[span.start : span.stop], width, work):
                spend(work, 2 * _ATTEMPTS * _SECONDS_PER_STEP * span.start)
                found += _traced_back(steps[: span.start], start, free, wanted)
            if len(found) >= MOST_SUSPECTS:
                break
    return found


def _idle_runs(steps: Sequence[Invert | Phase], start: list[int]) -> list[range]:
    """The runs after which all samples are as they were, those on the most qubits first."""
    values, state, runs, finished = start.copy(), 0, {0: range(0)}, []
    for place, step in enumerate(steps, 1):
        if isinstance(step, Invert):
            old = values[step.target]
            values[step.target] = new = old ^ value_of(step.where, values, _EVERY)
            state ^= hash((step.target, old)) ^ hash((step.target, new))
        if (earlier := runs.get(state)) is not None and place - earlier.start <= _LONGEST:
            runs[state] = range(earlier.start, place)
        else:
            finished.append(earlier or range(0))
            runs[state] = range(place, place)
    spans = [span for span in (*finished, *runs.values()) if len(span) >= _SHORTEST]
    sizes = {span: len({q for at in span for q in qubits_of(steps[at])}) for span in spans}
    return sorted(spans, key=lambda span: (-sizes[span], span.start))


def _singled_out(
    steps: Sequence[Invert | Phase], width: int, work: Work
) -> Iterator[dict[int, bool]]:
    """Values of some qubits that few inputs have, and on which the steps act differently."""
    qubits = list(dict.fromkeys(qubit for step in steps for qubit in qubits_of(step)))
    logic, wires = Logic(len(qubits), work, _NODES), np.zeros(width, dtype=np.int64)
    wires[qubits] = logic.variables
    with suppress(Unproved, Doubt):
        trace = run(logic, Lifted(list(steps), 0.0, 0.0), list(wires[:, None]))
        changes = logic.differ_each(np.concatenate(trace.wires), wires).tolist()
        for function in {*changes, *add_phases(logic, *trace.phases_in(0), 0, 16).cells}:
            if 0 < logic.share_of(function) < _RARE:
                values, read = logic.example(function), logic.support(function)
                yield {q: bool(values[v]) for v, q in enumerate(qubits) if read >> v & 1}


def _traced_back(
    steps: Sequence[Invert | Phase], start: list[int], free: int, wanted: dict[int, bool]
) -> list[Bits]:
    """An input from which the steps give these values, if setting them and going back finds one."""
    toggles, values = [step for step in steps if isinstance(step, Invert)], start
    for _ in range(_ATTEMPTS):
        entering, matches = values[:free], _EVERY
        values = entering + start[free:]
        for step in toggles:
            values[step.target] ^= value_of(step.where, values, _EVERY)
        for qubit, value in wanted.items():
            matches &= values[qubit] ^ _EVERY * (not value)
            values[qubit] = _EVERY * value
        if matches:
            return [np.array([each >> matches.bit_length() - 1 & 1 for each in entering], np.bool_)]
        for step in reversed(toggles):
            values[step.target] ^= value_of(step.where, values, _EVERY)
    return []
