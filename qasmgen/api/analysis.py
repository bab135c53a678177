"""The results of `analyze`."""

from dataclasses import asdict, dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from qasmgen.analysis.facts import Facts, analyze
from qasmgen.analysis.monte_carlo import Estimate
from qasmgen.analysis.states import energy_of
from qasmgen.analysis.symmetry import symmetry_of
from qasmgen.api.calling import public
from qasmgen.api.plots.analysis import analysis_figure
from qasmgen.base.display import Shown, Table
from qasmgen.base.numerals import decimal_text
from qasmgen.driver.compiler.phase_gaps import by_method
from qasmgen.model.chain import Chain, EnergyChain, count_text, rule_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LABELS = {
    "log_partition": "ln Z",
    "mean_energy": "mean energy",
    "one_sided_gap": "one-sided gap",
    "two_sided_gap": "two-sided gap",
    "symmetric_gap": "symmetric gap",
}


@dataclass(frozen=True)
class StateEnergy(Shown):
    """The energy of one state."""

    state: str
    energy: float

    @classmethod
    def of(cls, chain: Chain, state: str) -> "StateEnergy":
        return cls(state, energy_of(chain, state))

    def to_dict(self) -> dict[str, Any]:
        """What `qasmgen analyze --state BITS --json` prints."""
        return asdict(self)

    def _sections(self) -> list[Table | str]:
        return [f"energy {_energy_text(self.energy)}"]


@dataclass(frozen=True, kw_only=True, repr=False)
class Analysis(Facts, Shown):
    """The classical facts about a chain, and the phase gap of each method's walk on it."""

    scales: dict[str, float]
    """For each method that encodes this very chain. Empty unless the gap was computed."""
    phase_gaps: dict[str, float]
    _chain: Chain = field(compare=False)

    @classmethod
    def of(cls, chain: Chain, seconds: float, seed: int) -> "Analysis":
        facts = analyze(chain, seconds=seconds, seed=seed)
        gap = facts.one_sided_gap
        scales, phase_gaps = ({}, {}) if gap is None else by_method(chain, gap)
        return cls(**vars(facts), scales=scales, phase_gaps=phase_gaps, _chain=chain)

    @public
    def plot(self) -> "Figure":
        """The walk's eigenphases, and how the gaps depend on β."""
        return analysis_figure(self._chain, self.scales)

    def __repr__(self) -> str:
        gap = self.estimates.one_sided_gap if self.estimates else self.one_sided_gap
        text = "not known" if gap is None else _number_text(gap)
        return f"<Analysis: {count_text(self._chain.space)} states, one-sided gap {text}>"

    def _sections(self) -> list[Table | str]:
        rows = [
            ("read", f"{self._chain.origin.name}: {self.reading}"),
            ("states", count_text(self._chain.space)),
        ]
        if isinstance(chain := self._chain, EnergyChain):
            rule = "lazy " * chain.lazy + rule_text(chain)
            rows.append(("chain", f"{rule}, beta {chain.beta:.12g}"))
        if symmetry := symmetry_of(self._chain):
            rows.append(("symmetry", symmetry.description))
        rows += self._energy_rows() + self._number_rows()
        rows.append(("ergodic", {True: "yes", False: "no", None: "not known"}[self.ergodic]))
        for number, (method, gap) in enumerate(self.phase_gaps.items()):
            text = f"{gap:<10.4g} {method}, at scale {self.scales[method]:.4g}"
            rows.append(("" if number else "phase gap", text))
        return [Table(rows), *self.notes]

    def _energy_rows(self) -> list[tuple[str, str]]:
        if self.ground_energy is not None and self.ground_states and self.ground_examples:
            shown = self.ground_examples[:4]
            more = " …" if self.ground_states > len(shown) else ""
            return [
                ("ground energy", _energy_text(self.ground_energy)),
                ("ground states", f"{self.ground_states:,}: {' '.join(shown)}{more}"),
            ]
        if self.estimates and self.estimates.lowest_energy is not None:
            return [("lowest energy seen", _energy_text(self.estimates.lowest_energy))]
        return []

    def _number_rows(self) -> list[tuple[str, str]]:
        """Each computed value, or else its estimate."""
        rows = []
        for key, label in _LABELS.items():
            value = getattr(self, key, None)
            if (
                value := getattr(self.estimates, key, None) if value is None else value
            ) is not None:
                rows.append((label, _number_text(value)))
        return rows


def _number_text(value: float | Estimate) -> str:
    return f"{value} (estimated)" if isinstance(value, Estimate) else f"{value:.8g}"


def _energy_text(energy: float) -> str:
    """In full, so that `--below` with this text takes in the state."""
    return decimal_text(Fraction(repr(energy)))
