"""The result of `run`."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

from qasmgen.api.calling import public
from qasmgen.api.plots.samples import samples_figure
from qasmgen.base.display import Shown, Table
from qasmgen.judge.execution.result import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Samples(Shown):
    """What a program samples. Each mapping is keyed by state, with the likeliest first."""

    def __init__(self, run: Run, top: int) -> None:
        self._run, self._top = run, top

    @property
    def success(self) -> float:
        """The probability that a shot counts: that every bit of `fail` reads 0."""
        return self._run.success

    @property
    def distribution(self) -> dict[str, float]:
        """Each state's probability among the shots that count."""
        return dict(self._entries["distribution"])

    @property
    def gibbs(self) -> dict[str, float]:
        """Each state's probability under π, the chain's stationary distribution."""
        return dict(self._entries["gibbs"])

    @property
    def energies(self) -> dict[str, float]:
        return dict(self._entries.get("energies") or {})

    @property
    def total_variation(self) -> float:
        """½ Σ |distribution − π|, with π restricted to the states sought in a search."""
        return self._run.distance

    @property
    def shots(self) -> int:
        return self._run.shots

    @property
    def counts(self) -> dict[str, int]:
        """How many of the shots that counted gave each state."""
        return dict(self._entries["counts"])

    def to_dict(self) -> dict[str, Any]:
        """What `qasmgen run --json` prints."""
        return self._run.to_dict()

    @public
    def plot(self) -> "Figure":
        """The samples beside the Gibbs distribution, by state and by energy."""
        return samples_figure(self._run)

    def __repr__(self) -> str:
        return f"<qasmgen samples: success {self.success:.4g}, {len(self.distribution):,} states>"

    @cached_property
    def _entries(self) -> dict[str, Any]:
        return self.to_dict()

    def _sections(self) -> list[Table | str]:
        headings, rows = self._run.rows(self._top)
        return [Table(rows, headings, words=0), "", *self._run.lines()]
