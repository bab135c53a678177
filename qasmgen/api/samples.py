"""The result of `run`."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

from qasmgen.api.calling import public
from qasmgen.api.plots.numbers import numbers_figure
from qasmgen.api.plots.samples import samples_figure
from qasmgen.base.display import Shown, Table
from qasmgen.judge.execution.numbers import Readings
from qasmgen.judge.execution.result import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _Outcomes(Shown):
    def __init__(self, run: Run | Readings, top: int) -> None:
        self._run, self._top = run, top

    @property
    def success(self) -> float:
        """The probability that a shot counts: that every bit of `fail` reads 0."""
        return self._run.success

    @property
    def distribution(self) -> dict[str, float]:
        """The probability of each bit string among the shots that count.

        If there are too many to list, it holds those that were drawn.
        """
        return dict(self._entries["distribution"])

    @property
    def shots(self) -> int:
        return self._run.shots

    @property
    def counts(self) -> dict[str, int]:
        """How many of the shots that counted gave each bit string."""
        return dict(self._entries["counts"])

    def to_dict(self) -> dict[str, Any]:
        """What `qasmgen run --json` prints."""
        return self._run.to_dict()

    @public
    def plot(self) -> "Figure":
        """The outcomes beside the exact distribution or value."""
        run = self._run
        return samples_figure(run) if isinstance(run, Run) else numbers_figure(run)

    @cached_property
    def _entries(self) -> dict[str, Any]:
        return self.to_dict()

    def _sections(self) -> list[Table | str]:
        headings, rows = self._run.rows(self._top)
        return [Table(rows, headings, words=0), "", *self._run.lines()]


class Samples(_Outcomes):
    """What a program samples. Each mapping is keyed by state, with the likeliest first."""

    @property
    def gibbs(self) -> dict[str, float]:
        """Each state's probability under π, which a search restricts to the states sought."""
        return dict(self._entries["gibbs"] or {})

    @property
    def energies(self) -> dict[str, float]:
        return dict(self._entries.get("energies") or {})

    @property
    def total_variation(self) -> float | None:
        """½ Σ |distribution − gibbs|, or `None` if the outcomes are too many to list."""
        distance: float | None = self._entries["total_variation"]
        return distance

    def __repr__(self) -> str:
        return f"<qasmgen samples: success {self.success:.4g}, {len(self.distribution):,} states>"


class Numbers(_Outcomes):
    """The estimates that `mean` or `partition` gives, or the phases that `phase` reads."""

    @property
    def exact(self) -> float | None:
        """The true value, if it can be computed."""
        value: float | None = self._entries["exact"]
        return value

    @property
    def within(self) -> float | None:
        """The probability that a shot that counts is within the program's error of `exact`."""
        chance: float | None = self._entries["within"]
        return chance

    @property
    def estimates(self) -> dict[float, float]:
        """The probability of each number, in ascending order."""
        return {each["value"]: each["probability"] for each in self._entries["estimates"]}

    def __repr__(self) -> str:
        return f"<qasmgen estimates: success {self.success:.4g}, exact value {self.exact}>"
