"""The result of `compare`."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from qasmgen.analysis.spectrum import has_spectrum
from qasmgen.api.calling import public
from qasmgen.api.plots.comparison import Point, comparison_figure
from qasmgen.base.display import Shown, Table
from qasmgen.base.options import Options
from qasmgen.driver.compiler.comparison import Misfit, Row, compare
from qasmgen.driver.compiler.header import describe
from qasmgen.model.chain import Chain

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Comparison(Shown):
    """One walk step of a chain, by each method and at a few widths."""

    name: str
    reading: str
    gaps_are_estimated: bool
    _entries: tuple[Row | Misfit, ...]

    @classmethod
    def of(cls, chain: Chain, options: Options) -> "Comparison":
        entries = tuple(compare(chain, options))
        has_gaps = any(isinstance(row, Row) and row.phase_gap is not None for row in entries)
        are_estimated = has_gaps and not has_spectrum(chain)
        return cls(chain.origin.name, describe(chain), are_estimated, entries)

    @property
    def rows(self) -> tuple[Row, ...]:
        return tuple(entry for entry in self._entries if isinstance(entry, Row))

    @property
    def misfits(self) -> tuple[Misfit, ...]:
        """The methods that have no row, each with its `reason`."""
        return tuple(entry for entry in self._entries if isinstance(entry, Misfit))

    @property
    def cheapest(self) -> Row | None:
        """The row with the fewest gates for a radian of phase gap, if any gap is known."""
        return min((row for row in self.rows if row.phase_gap), key=_cost, default=None)

    def to_dict(self) -> dict[str, Any]:
        """What `qasmgen compare --json` prints."""
        return {
            "reading": self.reading,
            "gaps_are_estimated": self.gaps_are_estimated,
            "methods": [{"fits": isinstance(row, Row)} | asdict(row) for row in self._entries],
        }

    @public
    def plot(self) -> "Figure":
        """Qubits against gates: for one step, and for a radian of phase gap."""
        points = [Point(_series(row), row.qubits, row.gates, row.phase_gap) for row in self.rows]
        return comparison_figure(f"{self.name}: {self.reading}", points)

    def __repr__(self) -> str:
        return f"<qasmgen comparison: {self.name!r}, {len(self.rows)} rows>"

    def _sections(self) -> list[Table | str]:
        has_gaps = any(row.phase_gap is not None for row in self.rows)
        headings = ["method", "with", *["gates / radian", "phase gap"] * has_gaps]
        headings += ["qubits", "scale", "gates", "Toffolis", "rotations", "depth"]
        ranked = sorted(self.rows, key=_cost) if has_gaps else self.rows
        body = [_cells(row, has_gaps) for row in ranked]
        body += [[misfit.method, f"no row: {misfit.reason}"] for misfit in self.misfits]
        return [f"{self.name}: {self.reading}", *self._lead(), "", Table(body, headings)]

    def _lead(self) -> list[str]:
        if (best := self.cheapest) is None:
            why = "The phase gaps are not known"
            if all(row.phase_gap is None for row in self.rows):
                why += " (--seconds 10 tries to estimate them)"
            else:
                why = "The phase gaps are 0"
            return [f"{why}.", "Counts are for one walk step, which does more work in a scan."]
        estimated = (
            ", and each phase gap is an upper bound from Monte Carlo" * self.gaps_are_estimated
        )
        return [
            f"A radian of phase gap costs least with --method {best.method} {best.option}".rstrip()
            + f": {_cost(best):,.0f} gates on {best.qubits:,} qubits.",
            f"The other counts are for one walk step{estimated}.",
        ]


def _cost(row: Row) -> float:
    return float("inf") if row.gates_per_phase_gap is None else row.gates_per_phase_gap


def _series(row: Row) -> str:
    words = row.option.split()
    return f"{row.method}, {words[1]} scan" if words[:1] == ["--scan"] else row.method


def _cells(row: Row, has_gaps: bool) -> list[str]:
    gaps = ["?", "?"] if row.phase_gap is None else [f"{_cost(row):,.0f}", f"{row.phase_gap:.4g}"]
    sizes = (f"{size:,}" for size in (row.gates, row.toffolis, row.rotations, row.depth))
    return [row.method, row.option, *gaps * has_gaps, f"{row.qubits:,}", f"{row.scale:.4g}", *sizes]
