"""The results of `run` and `decode`."""

from collections.abc import Hashable
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from qasmgen.api.calling import public
from qasmgen.base.display import Shown, Table
from qasmgen.base.extras import require
from qasmgen.judge.execution.numbers import NumberOutcomes
from qasmgen.judge.execution.states import StateOutcomes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_Kind = TypeVar("_Kind", StateOutcomes, NumberOutcomes)


class _Measured(Shown, Generic[_Kind]):
    def __init__(self, outcomes: _Kind, top: int) -> None:
        self._run: _Kind = outcomes
        self._top = top

    @property
    def success(self) -> float:
        """The probability that a shot counts (passes postselection); for a device, the share."""
        return self._run.success

    @property
    def distribution(self) -> dict[str, float]:
        """The probability of each bit string among the shots that count.

        For a device it holds the frequencies. If there are too many bit strings to list, it holds
        those that were drawn.
        """
        return dict(self._entries["distribution"])

    @property
    def shots(self) -> int:
        """The number of shots, including those that did not count."""
        return self._run.shots

    @property
    def counts(self) -> dict[str, int]:
        """How many of the shots that counted gave each bit string."""
        return dict(self._entries["counts"])

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        return self._run.to_dict()

    @cached_property
    def _entries(self) -> dict[str, Any]:
        return self.to_dict()

    def _sections(self) -> list[Table | str]:
        return self._run.sections(self._top)


class Samples(_Measured[StateOutcomes]):
    """The states that a program samples. Mappings are keyed by bit string, likeliest first."""

    @cached_property
    def samples(self) -> list[dict[str, Any]]:
        """For each state: its `values` by the model's own labels, its `energy`, `probability` and
        `count`, and its bit string as `state`.
        """
        return self._run.samples()

    @property
    def marginals(self) -> dict[Hashable, dict[Hashable, float]]:
        """For each variable's label, the probability of each of its values."""
        return self._run.named_marginals()

    @property
    def gibbs(self) -> dict[str, float]:
        """Each state's probability under π, which a search restricts to the states sought."""
        return dict(self._entries["gibbs"] or {})

    @property
    def energies(self) -> dict[str, float]:
        """Each state's energy. A transition matrix has none."""
        return dict(self._entries.get("energies") or {})

    @property
    def total_variation(self) -> float | None:
        """½ Σ |distribution − gibbs|, or `None` if the outcomes are too many to list."""
        return self._run.distance

    @property
    def shot_noise(self) -> float | None:
        """The mean total variation that a perfect sampler would show with this many shots."""
        return self._run.distance_by_chance

    @public
    def plot(self) -> "Figure":
        """Draw the samples beside the exact distribution."""
        from qasmgen.api.plots.samples import samples_figure

        return samples_figure(self._run)

    @public
    def to_dataframe(self) -> Any:
        """A pandas table with a row for each state: its values, energy, probability and count."""
        pandas = require("pandas", extra="dimod", purpose="to_dataframe")
        numbers = ("energy", "probability", "count")
        rows = [[*each["values"].values(), *map(each.get, numbers)] for each in self.samples]
        headings = pandas.Index([*self._run.domains, *numbers], tupleize_cols=False)
        return pandas.DataFrame(rows, [each["state"] for each in self.samples], headings)

    @public
    def to_sampleset(self) -> Any:
        """The shots that count, as a `dimod.SampleSet`.

        A variable whose values are not all integers holds the number of its value, as dimod's
        discrete models do, and `info["values"]` lists the names.
        """
        from qasmgen.api.samplesets import sampleset_of

        return sampleset_of(self._run)

    def __repr__(self) -> str:
        return f"<qasmgen samples: success {self.success:.4g}, {len(self.distribution):,} states>"


class Numbers(_Measured[NumberOutcomes]):
    """The estimates that `mean` or `partition` gives, or the phases that `phase` reads."""

    @property
    def exact(self) -> float | None:
        """The true value, if it can be computed."""
        return self._run.exact

    @property
    def estimate(self) -> float | None:
        """One estimate from all the shots that count, or `None` if there are none."""
        return self._run.estimate

    @property
    def interval(self) -> tuple[float, float] | None:
        """A range that holds the true value with at least the program's confidence."""
        return self._run.interval

    @property
    def within(self) -> float | None:
        """The probability that a shot that counts is within the program's error of `exact`."""
        return self._run.within

    @property
    def estimates(self) -> dict[float, float]:
        """The probability of each number, in ascending order."""
        return {each["value"]: each["probability"] for each in self._entries["estimates"]}

    @public
    def plot(self) -> "Figure":
        """Draw the distribution of the estimates beside the exact value."""
        from qasmgen.api.plots.numbers import numbers_figure

        return numbers_figure(self._run)

    @public
    def to_dataframe(self) -> Any:
        """A pandas table with a row for each number: its value, probability and count."""
        pandas = require("pandas", extra="dimod", purpose="to_dataframe")
        return pandas.DataFrame(self._entries["estimates"])

    def __repr__(self) -> str:
        return f"<qasmgen estimates: success {self.success:.4g}, exact value {self.exact}>"


def result_of(outcomes: StateOutcomes | NumberOutcomes, top: int) -> Samples | Numbers:
    return Samples(outcomes, top) if isinstance(outcomes, StateOutcomes) else Numbers(outcomes, top)
