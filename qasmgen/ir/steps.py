"""A whole program as a list of typed steps, such as prepare, filter, amplify and measure.

Steps are plain data. `construct/programs` builds and prices them, `output/manifest` stores
them, and `judge/check` predicts what they do and holds a text to them. A new kind of step is a
frozen subclass of `Step`, whose fields are numbers, text, tuples, JSON objects or other steps.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple, TypeAlias

import numpy as np

from qasmgen.base.arrays import Complexes, Floats, Ints, walsh


@dataclass(frozen=True)
class Filter:
    """The polynomial P(b) = T_L(x / γ) / T_L(1 / γ) of the walk, where x = a + (1 − a) b.

    Here b is an eigenvalue of U's block or, for half steps, a singular value of A, where Q = A†A.
    P keeps |π⟩ and nearly removes every other eigenvector.
    """

    degree: int
    """The degree L, which is odd."""
    width: float
    """√(1 − γ²)."""
    laziness: float = 0.0
    """The a in x = a + (1 − a) b. If it is not 0, `clock[0]` is one of the filter's ancillas."""
    halves: bool = False
    """Whether the filter is made of the half steps of a systematic scan."""
    beta: float | None = None
    """The inverse temperature of the walk, or `None` for a transition matrix."""
    stage: int = 0
    """The walk's place among the program's temperatures, from 1, or 0 in a lone reflection."""
    part: str = "filter"
    """The name of the filter's gate in the text."""

    @property
    def suffix(self) -> str:
        """The ending of the names of the walk's parts, as in `encoding2`."""
        return str(self.stage or "")


class FilterRun(NamedTuple):
    """How often a program uses one filter."""

    filter: Filter
    times: int
    is_phase: bool
    """Whether each use is a phase on |π⟩, which runs the filter and then its inverse."""
    is_measured: bool = True
    """Whether its ancillas are measured into `fail` after each use."""

    @property
    def steps(self) -> int:
        """The number of whole or half steps of the walk in all these uses."""
        return self.times * self.filter.degree * (1 + self.is_phase)


# The subspaces that a step can give a phase to, or test for.


@dataclass(frozen=True)
class GibbsState:
    """|π⟩ at the filter's β. A phase on it is the filter, a phase on 0, and the inverse filter."""

    filter: Filter


@dataclass(frozen=True)
class StartState:
    """The state that the last `Preparation` made. A phase on it is that preparation undone, a
    phase where all of `sys` is 0, and the preparation again.
    """


@dataclass(frozen=True)
class LowEnergy:
    """The states whose exact, unrounded energy is at most `below`."""

    below: Fraction
    comparator: str | None = "compare_energy"
    """The part that leaves a work qubit at 1 on the other states. The first release had none: its
    part `flag_high_energy` inverts `clock[0]` on them."""


@dataclass(frozen=True)
class MarkedStates:
    """States of a transition matrix, by number. `flag_unmarked` inverts `clock[0]` on the rest."""

    states: tuple[int, ...]


StateSet: TypeAlias = LowEnergy | MarkedStates


@dataclass(frozen=True)
class Step:
    """One step of a program. Each kind says below what it does to the state."""

    @property
    def walk_steps(self) -> int:
        """The uses of U outside filters."""
        return 0

    @property
    def amplifications(self) -> int:
        """The rounds of amplitude estimation."""
        return 0

    def runs(self) -> Iterator[FilterRun]:
        """The filters that this step applies."""
        yield from ()


@dataclass(frozen=True)
class Encode(Step):
    """The block encoding U itself."""

    controlled: bool = False

    @property
    def walk_steps(self) -> int:
        return 1


@dataclass(frozen=True)
class Walk(Step):
    """A power of the walk W = U (2Π − I)."""

    steps: int = 1
    controlled: bool = False

    @property
    def walk_steps(self) -> int:
        return self.steps


@dataclass(frozen=True)
class Preparation(Step):
    """A step that takes `sys` from all zeros to a state, and measures nothing."""


@dataclass(frozen=True)
class PrepareUniform(Preparation):
    """The uniform state: the part `uniform`, and then one part for each constraint of the space."""


@dataclass(frozen=True)
class PrepareStationary(Preparation):
    """|π⟩ of a transition matrix, loaded as a table of amplitudes by the part `stationary`."""


@dataclass(frozen=True)
class Turn:
    """A multiplexed Ry on a fresh qubit, by π/2 + Σ_j ±angles[j]. The sign is the parity of the
    `parents` that `masks[j]` selects, with the first parent as its lowest bit.
    """

    bit: int
    parents: tuple[int, ...]
    masks: tuple[int, ...]
    angles: tuple[float, ...]

    def table(self) -> Floats:
        """The whole angle for each value of the parents."""
        terms = np.zeros(1 << len(self.parents))
        np.add.at(terms, list(self.masks), self.angles)
        return np.asarray(walsh(terms) + np.pi / 2)


@dataclass(frozen=True)
class PrepareDirect(Preparation):
    """A state |q⟩ near |π⟩ at `beta`, made by the part `start` with one turn for each qubit.

    Bits past those of `sys` are the last `hidden` qubits of `clock`. They hold the running sums of
    `model.bit_tables.bit_model(chain, largest)`.
    """

    beta: float | None
    turns: tuple[Turn, ...]
    infidelity: float
    """1 − ⟨q|π⟩², or a bound on it."""
    largest: int
    hidden: int = 0
    unturns: tuple[Turn, ...] = ()
    """Turns whose inverses then run from the last to the first, to clear the running sums."""


@dataclass(frozen=True)
class Project(Step):
    """A filter whose ancillas are then measured into `fail`. It leaves P times the state."""

    filter: Filter

    def runs(self) -> Iterator[FilterRun]:
        yield FilterRun(self.filter, 1, is_phase=False)


@dataclass(frozen=True)
class Amplify(Step):
    """Amplitude amplification of `target`, starting from the state `source`.

    A round turns the phase of everything outside `target` by its first angle, and then the phase
    of `source` by its second.
    """

    target: GibbsState | StateSet
    source: GibbsState | StartState
    rounds: tuple[tuple[float, float], ...]
    overlap: float
    """The probability of `target` in `source` that the rounds were designed for. If `target` is a
    `GibbsState`, they serve for any larger one too."""
    measures: bool = True
    """Whether a filter's ancillas are measured into `fail` after each phase on a `GibbsState`."""

    def runs(self) -> Iterator[FilterRun]:
        for axis in (self.target, self.source):
            if isinstance(axis, GibbsState):
                yield FilterRun(axis.filter, len(self.rounds), True, self.measures)


@dataclass(frozen=True)
class Reflect(Step):
    """The block 2P² − I, which is nearly 2|π⟩⟨π| − I. Nothing is measured."""

    filter: Filter
    band: tuple[float, float]
    """The interval in which every eigenvalue of Q but the largest is taken to lie."""
    controlled: bool = False
    """Whether it acts only where `clock[0]` is 1. The filter then uses `clock[1]` in its place."""

    def runs(self) -> Iterator[FilterRun]:
        yield FilterRun(self.filter, 1, is_phase=True, is_measured=False)


@dataclass(frozen=True)
class EstimatePhase(Step):
    """Phase estimation of the walk, into the `bits` qubits of `clock`."""

    bits: int

    @property
    def walk_steps(self) -> int:
        return (1 << self.bits) - 1


@dataclass(frozen=True)
class EstimateMean(Step):
    """Amplitude estimation of the mean, over `source`, of a signal g(x) between −1 and 1.

    g = Σ_j weights[j] cos((2j + 1) y + phases[j]), where y(x) is as `signals.signal` defines it.
    The clock is measured into `out`, and `values` turns its reading into the estimate.
    """

    source: GibbsState | StartState
    offset: float
    scale: float
    """The quantity's mean is `offset` + `scale` × the mean of g."""
    lowest: float
    highest: float
    """An estimate of that mean is clipped to lie from `lowest` to `highest`."""
    centre: float = 0.0
    frequency: float = 0.0
    """The ω in y = ω · (the quantity − `centre`). If it is 0, y is a table that makes g exact."""
    weights: tuple[float, ...] = (1.0,)
    phases: tuple[float, ...] = (0.0,)
    is_logarithm: bool = False
    """Whether the mean is of e^(the quantity − `centre`), and the estimate is ln Z."""
    window: tuple[float, ...] = ()
    """The clock's first state, up to a factor: one amplitude for each equal share of `length`."""
    length: int = 0
    bits: int = 0
    """The qubits of the Fourier transform, and so the size of `out`."""

    @property
    def powers(self) -> list[int]:
        """The power of the iterate that each clock qubit controls: 1, 2, 4, … and the rest."""
        low = [1 << place for place in range((self.length - 1).bit_length() - 1)]
        return [*low, self.length - 2 * low[-1]]

    @property
    def rounds(self) -> int:
        """The number of reflections about `source`."""
        return sum(power // 2 for power in self.powers)

    amplifications = rounds

    def runs(self) -> Iterator[FilterRun]:
        if isinstance(self.source, GibbsState):
            yield FilterRun(self.source.filter, self.rounds, is_phase=True, is_measured=False)

    def shifted_window(self) -> Floats:
        """The window, indexed by the clock's top qubits. Values that stand for no time get 0."""
        half = 1 << (len(self.window) - 1).bit_length() - 1
        return np.insert(self.window, half, np.zeros(2 * half - len(self.window)))

    def harmonic_amplitudes(self) -> Complexes:
        """The index register's state. Its value i is the harmonic 2·len(weights) − 1 − 2i."""
        halves = np.sqrt(np.array(self.weights) / 2) * np.exp(0.5j * np.array(self.phases))
        return np.concatenate([halves[::-1], halves.conj()])

    def values(self, readings: Ints) -> Floats:
        """The estimate that each reading of the clock stands for."""
        means = self.offset + self.scale * np.cos(2 * np.pi * (readings / 2.0**self.bits))
        means = np.clip(means, self.lowest, self.highest)
        return np.asarray(self.centre + np.log(means) if self.is_logarithm else means)


@dataclass(frozen=True)
class Postselect(Step):
    """Inverts `clock[0]` outside `states`, and measures it into `fail`."""

    states: StateSet


@dataclass(frozen=True)
class ReadOut(Step):
    """Measures all of `sys` into `out`."""


@dataclass(frozen=True)
class Repeated(Step):
    """Stands for `times` steps like `step`, in a program that is priced but too long to write."""

    step: Step
    times: int

    @property
    def amplifications(self) -> int:
        return self.times * self.step.amplifications

    def runs(self) -> Iterator[FilterRun]:
        return (run._replace(times=run.times * self.times) for run in self.step.runs())


@dataclass(frozen=True)
class UnknownStep(Step):
    """A stored step that this release cannot read. Nothing can be said of what it does."""

    kind: str


def filter_runs(steps: Iterable[Step]) -> list[FilterRun]:
    """Every use of a filter in a program, in order."""
    return [run for step in steps for run in step.runs() if run.times]


class ClockLayout(NamedTuple):
    """What the qubits of `clock` are for. A control, if there is one, comes before all of these."""

    flag: slice
    """One qubit or none, which the filters and the tests of a search share."""
    reading: slice
    harmonic: slice
    """The index of an estimate's series."""
    hidden: slice

    @property
    def size(self) -> int:
        return int(self.hidden.stop)


def clock_layout(steps: Sequence[Step]) -> ClockLayout:
    """Shares out the qubits of `clock` among a program's steps."""
    has_flag = any(isinstance(step, Postselect) for step in steps) or any(
        run.filter.laziness or (run.filter.halves and run.is_phase) for run in filter_runs(steps)
    )
    estimates = [step for step in steps if isinstance(step, EstimatePhase | EstimateMean)]
    sizes = (
        int(any(isinstance(s, Encode | Walk | Reflect) and s.controlled for s in steps)),
        int(has_flag),
        sum(step.bits for step in estimates),
        sum(len(step.weights).bit_length() for step in estimates if isinstance(step, EstimateMean)),
        sum(step.hidden for step in steps if isinstance(step, PrepareDirect)),
    )
    ends = list(accumulate(sizes))
    return ClockLayout(*map(slice, ends, ends[1:]))


def read_width(steps: Sequence[Step], sys: int) -> int:
    """The size of `out`, which is 0 in a program that measures nothing."""
    if isinstance(last := steps[-1], EstimateMean):
        return last.bits
    return sys if isinstance(last, ReadOut) else 0
