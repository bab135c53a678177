"""The results of `analyze`."""

import math
from dataclasses import asdict, dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from qasmgen.analysis.facts import Facts, analyze
from qasmgen.analysis.monte_carlo import Estimate
from qasmgen.analysis.states import energy_of, state_from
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
    def of(cls, chain: Chain, state: Any) -> "StateEnergy":
        energy = energy_of(chain, state)
        return cls("".join("01"[bit] for bit in state_from(chain, state).tolist()), energy)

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
    def of(cls, chain: Chain, seconds: float, seed: int, marginals: bool) -> "Analysis":
        facts = analyze(chain, seconds=seconds, seed=seed, marginals=marginals)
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
            ("states", self._count_text()),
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
        return [Table(rows), *self._marginal_rows(), *self.notes]

    def _count_text(self) -> str:
        if self._chain.space.known_state_count or self.log2_states is None:
            return count_text(self._chain.space)
        return f"{self.states:,}" if self.log2_states < 50 else f"2^{self.log2_states:.6g}"

    def _marginal_rows(self) -> list[Table | str]:
        rows = [
            (str(label), "  ".join(f"{value} {chance:.6g}" for value, chance in law.items()))
            for label, law in (self.marginals or {}).items()
        ]
        return ["", Table(rows, ("variable", "each value, and its probability"))] if rows else []

    def _energy_rows(self) -> list[tuple[str, str]]:
        if self.ground_energy is not None:
            rows = [("ground energy", _energy_text(self.ground_energy))]
            if count := self.ground_states:
                shown = [state for state in self.ground_examples or () if len(state) <= 64][:4]
                listed = f": {' '.join(shown)}{' …' * (count > len(shown))}" * bool(shown)
                size = f"{count:,}" if count < 10**15 else f"2^{math.log2(count):.6g}"
                rows.append(("ground states", size + listed))
            return rows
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
                is_bound = isinstance(value, Estimate) and key.endswith("gap")
                text = f"{value} (estimated; an upper bound)" if is_bound else _number_text(value)
                rows.append((label, text))
        return rows


def _number_text(value: float | Estimate) -> str:
    return f"{value} (estimated)" if isinstance(value, Estimate) else f"{value:.8g}"


def _energy_text(energy: float) -> str:
    """In full, so that `--below` with this text takes in the state."""
    return decimal_text(Fraction(repr(energy)))
