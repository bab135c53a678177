"""Puts back the gates that a compiler has cancelled between one count of some bits and the next.

Where a count ends as the next begins, the two share a part of their work, and neither is an adder
by itself. Which toggles are shared is a guess. Any guess keeps the operator: a sequence and its
inverse are inserted, and then moved apart only past steps that they commute with.
"""

from collections import defaultdict
from collections.abc import Container, Sequence
from functools import lru_cache

from qasmgen.judge.check.proof.steps import NOT, Invert, Rotate, Step, qubits_of


@lru_cache(maxsize=1 << 16)
def _reads(step: Invert) -> frozenset[int]:
    return frozenset(qubits_of(step)[:-1])


def restored(
    steps: Sequence[Step], bits: Container[int], selectors: Container[int], carries: Container[int]
) -> list[Step]:
    """Undoes all that was computed from `bits`, in them or in `carries`, before a selected toggle
    changes a bit; and computes it again where it is next needed.
    """
    writer, unfinished, flags = _Writer(), dict[Invert, None](), set[int]()
    for step in steps:
        if not isinstance(step, Invert) or step.where == NOT:
            unfinished.update(dict.fromkeys(writer.add(step)))
            continue
        reads = _reads(step)
        is_selected = all(qubit in selectors or qubit in flags for qubit in reads)
        if is_selected and step.target in bits and unfinished:
            writer.suspend(list(unfinished))
            unfinished.clear()
        (flags.add if is_selected and step.target not in bits else flags.discard)(step.target)
        unfinished.update(dict.fromkeys(writer.add(step)))
        if step in unfinished:
            del unfinished[step]
        elif (step.target in bits or step.target in carries) and all(q in bits for q in reads):
            unfinished[step] = None
    return writer.finished()


class _Writer:
    """Each step has a rank, and the result is the steps in the order of their ranks."""

    def __init__(self) -> None:
        self._ranked: list[tuple[int, Step]] = []
        self._waiting: list[Invert] = []
        self._last_read, self._last_write = defaultdict[int, int](int), defaultdict[int, int](int)

    def add(self, step: Step) -> list[Invert]:
        """Writes the step after the waiting toggles that must precede it, and returns those."""
        needed: list[Invert] = []
        if self._waiting:
            for toggle in reversed(self._waiting):
                if not all(_commute(toggle, later) for later in (step, *needed)):
                    needed.append(toggle)
            self._waiting = [toggle for toggle in self._waiting if toggle not in needed]
        for each in (*reversed(needed), step):
            self._write(each, len(self._ranked) + 1)
        return needed[::-1]

    def suspend(self, toggles: list[Invert]) -> None:
        """Undoes the toggles, each as early as it can be, and keeps them waiting to be redone."""
        if not set(toggles).isdisjoint(self._waiting):
            return
        for toggle in reversed(toggles):
            writes = (self._last_write[qubit] for qubit in _reads(toggle))
            self._write(toggle, max(self._last_read[toggle.target], *writes))
        self._waiting = toggles + self._waiting

    def finished(self) -> list[Step]:
        return [step for _, step in sorted(self._ranked, key=lambda each: each[0])] + [
            *self._waiting
        ]

    def _write(self, step: Step, rank: int) -> None:
        self._ranked.append((rank, step))
        for qubit in _reads(step) if isinstance(step, Invert) else qubits_of(step):
            self._last_read[qubit] = max(self._last_read[qubit], rank)
        if isinstance(step, Invert | Rotate):
            self._last_write[step.target] = max(self._last_write[step.target], rank)


def _commute(toggle: Invert, step: Step) -> bool:
    if isinstance(step, Invert):
        return toggle.target not in _reads(step) and step.target not in _reads(toggle)
    is_turned = isinstance(step, Rotate) and step.target in _reads(toggle)
    return not is_turned and toggle.target not in qubits_of(step)
