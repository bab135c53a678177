"""The result of `compare`."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from qasmgen.analysis.spectrum import has_spectrum
from qasmgen.api.calling import public
from qasmgen.api.plots.comparison import Point, comparison_figure
from qasmgen.base.display import Shown, Table
from qasmgen.base.options import Options
from qasmgen.driver.compiler.comparison import Misfit, StepCounts, compare
from qasmgen.driver.compiler.header import describe
from qasmgen.driver.estimation.samplers import SamplerCounts, samplers
from qasmgen.model.chain import Chain

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Comparison(Shown):
    """The cost of one walk step by each method, and of a whole sampler from each start."""

    name: str
    reading: str
    gaps_are_estimated: bool
    _entries: tuple[StepCounts | Misfit, ...]
    _samplers: tuple[SamplerCounts | Misfit, ...]

    @classmethod
    def of(cls, chain: Chain, options: Options) -> "Comparison":
        entries = tuple(compare(chain, options))
        has_gaps = any(isinstance(row, StepCounts) and row.phase_gap is not None for row in entries)
        are_estimated = has_gaps and not has_spectrum(chain)
        return cls(
            chain.origin.name,
            describe(chain),
            are_estimated,
            entries,
            tuple(samplers(chain, options)),
        )

    @property
    def rows(self) -> tuple[StepCounts, ...]:
        return tuple(entry for entry in self._entries if isinstance(entry, StepCounts))

    @property
    def samplers(self) -> tuple[SamplerCounts, ...]:
        """The whole program `--emit sample`, from each start that could be planned."""
        return tuple(each for each in self._samplers if isinstance(each, SamplerCounts))

    @property
    def misfits(self) -> tuple[Misfit, ...]:
        """The methods that could not be built or counted, each with its `reason`."""
        return tuple(entry for entry in self._entries if isinstance(entry, Misfit))

    @property
    def cheapest(self) -> StepCounts | None:
        """The row with the fewest gates for a radian of phase gap, if any gap is known."""
        return min((row for row in self.rows if row.phase_gap), key=_cost, default=None)

    def to_dict(self) -> dict[str, Any]:
        """What `qasmgen compare --json` prints."""
        return {
            "reading": self.reading,
            "gaps_are_estimated": self.gaps_are_estimated,
            "methods": [
                {"fits": isinstance(row, StepCounts)} | asdict(row) for row in self._entries
            ],
            "samplers": [
                {"fits": True} | asdict(each)
                if isinstance(each, SamplerCounts)
                else {"fits": False, "start": each.method, "reason": each.reason}
                for each in self._samplers
            ],
        }

    @public
    def plot(self) -> "Figure":
        """Plots gates against qubits, per radian of phase gap and per walk step."""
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
        steps = Table(body, headings)
        return [f"{self.name}: {self.reading}", *self._lead(), "", steps, "", *self._by_start()]

    def _by_start(self) -> list[Table | str]:
        body = [
            [each.start, each.method]
            + [
                f"{n:,}"
                for n in (each.qubits, each.steps, each.gates, each.toffolis, each.rotations)
            ]
            if isinstance(each, SamplerCounts)
            else [each.method, f"no row: {each.reason}"]
            for each in self._samplers
        ]
        headings = ["--start", "method", "qubits", "steps", "gates", "Toffolis", "rotations"]
        rests = "; it assumes Monte Carlo estimates" * any(each.assumed for each in self.samplers)
        return [
            f"A whole sampler, with --emit sample at the default error{rests}:",
            "",
            Table(body, headings),
        ]

    def _lead(self) -> list[str]:
        if (best := self.cheapest) is None:
            why = "The phase gaps are not known"
            if all(row.phase_gap is None for row in self.rows):
                why += " (--seconds 10 tries to estimate them)"
            else:
                why = "The phase gaps are 0"
            return [
                f"{why}.",
                "The counts are for one walk step. A step of a systematic scan is a whole pass.",
            ]
        estimated = (
            ", and each phase gap is an upper bound from Monte Carlo" * self.gaps_are_estimated
        )
        return [
            f"A radian of phase gap costs least with --method {best.method} {best.option}".rstrip()
            + f": {_cost(best):,.0f} gates on {best.qubits:,} qubits.",
            f"The other counts are for one walk step{estimated}.",
        ]


def _cost(row: StepCounts) -> float:
    return float("inf") if row.gates_per_phase_gap is None else row.gates_per_phase_gap


def _series(row: StepCounts) -> str:
    words = row.option.split()
    return f"{row.method}, {words[1]} scan" if words[:1] == ["--scan"] else row.method


def _cells(row: StepCounts, has_gaps: bool) -> list[str]:
    gaps = ["?", "?"] if row.phase_gap is None else [f"{_cost(row):,.0f}", f"{row.phase_gap:.4g}"]
    sizes = (f"{size:,}" for size in (row.gates, row.toffolis, row.rotations, row.depth))
    return [row.method, row.option, *gaps * has_gaps, f"{row.qubits:,}", f"{row.scale:.4g}", *sizes]
