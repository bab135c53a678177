"""A whole program as a list of typed steps, such as prepare, filter, amplify and measure.

Steps are plain data. `construct/programs` builds and prices them, `output/manifest/steps.py` stores
them, and `judge/check` predicts what they do and holds a text to them. A new kind of step is a
frozen subclass of `Step`, whose fields are numbers, text, tuples, JSON objects or other steps.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias


@dataclass(frozen=True)
class Filter:
    """The polynomial P(b) = T_L(x / γ) / T_L(1 / γ) of the walk, where x = a + (1 − a) b.

    Here b is an eigenvalue of U's block or, for half steps, a singular value of A, where Q = A†A.
    P keeps |π⟩ and nearly removes every other eigenvector.
    """

    degree: int
    """L, which is odd."""
    width: float
    """√(1 − γ²)."""
    laziness: float = 0.0
    """a. If it is above 0, `clock[0]` is one of the filter's ancillas."""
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


@dataclass(frozen=True)
class AllowedStates:
    """The states that the model allows. `flag_forbidden` inverts `clock[0]` on the rest."""


StateSet: TypeAlias = LowEnergy | MarkedStates | AllowedStates


@dataclass(frozen=True)
class Step:
    def runs(self) -> Iterator[FilterRun]:
        """The filters that this step applies."""
        yield from ()


@dataclass(frozen=True)
class Encode(Step):
    """The block encoding U itself."""

    controlled: bool = False


@dataclass(frozen=True)
class Walk(Step):
    """A power of the walk W = U (2Π − I)."""

    steps: int = 1
    controlled: bool = False


@dataclass(frozen=True)
class Preparation(Step):
    """The steps that take `sys` from all zeros to a state, and measure nothing."""


@dataclass(frozen=True)
class PrepareUniform(Preparation):
    """The uniform state: the part `uniform`, and then one part for each constraint of the space."""


@dataclass(frozen=True)
class PrepareStationary(Preparation):
    """|π⟩ of a transition matrix, loaded as a table of amplitudes by the part `stationary`."""


@dataclass(frozen=True)
class PrepareDirect(Preparation):
    """A state |q⟩ near |π⟩ at `beta`, made by one conditional rotation for each qubit."""

    beta: float | None
    fidelity: float
    """A lower bound on ⟨q|π⟩²."""
    record: dict[str, Any] = field(hash=False)
    """The order of the rotations and the bits that each reads, as `construct/direct` states it."""
    part: str = "prepare"
    """The name of its gate in the text."""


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
    of `source` by its second. After each phase on a `GibbsState`, the filter's ancillas are
    measured into `fail`.
    """

    target: GibbsState | StateSet
    source: GibbsState | StartState
    rounds: tuple[tuple[float, float], ...]
    overlap: float
    """The probability of `target` in `source` that the rounds were designed for. If `target` is a
    `GibbsState`, they serve for any larger one too."""

    def runs(self) -> Iterator[FilterRun]:
        for axis in (self.target, self.source):
            if isinstance(axis, GibbsState):
                yield FilterRun(axis.filter, len(self.rounds), is_phase=True)


@dataclass(frozen=True)
class Reflect(Step):
    """The block 2P² − I, which is nearly 2|π⟩⟨π| − I. Nothing is measured."""

    filter: Filter
    band: tuple[float, float]
    """The interval in which every eigenvalue of Q but the largest is taken to lie."""
    controlled: bool = False
    """Whether it acts only where `clock[0]` is 1. The filter then uses `clock[1]` in its place."""

    def runs(self) -> Iterator[FilterRun]:
        yield FilterRun(self.filter, 1, is_phase=True)


@dataclass(frozen=True)
class EstimatePhase(Step):
    """Phase estimation of the walk, into the `bits` qubits of `clock`."""

    bits: int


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

    def runs(self) -> Iterator[FilterRun]:
        return (run._replace(times=run.times * self.times) for run in self.step.runs())


@dataclass(frozen=True)
class UnknownStep(Step):
    """A stored step that this release cannot read. Nothing can be said of what it does."""

    kind: str


def filter_runs(steps: Iterable[Step]) -> list[FilterRun]:
    """Every use of a filter in a program, in order."""
    return [run for step in steps for run in step.runs() if run.times]
