"""The results of `analyze`."""

import math
from dataclasses import asdict, dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from qasmgen.analysis.facts import Facts, analyze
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
_LONGEST_EXAMPLE = 80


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
    """The scale of each method that encodes this chain. It is empty unless the gap is exact."""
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
        """Draws the walk's eigenphases, and how the gaps depend on β."""
        return analysis_figure(self._chain, self.scales)

    def __repr__(self) -> str:
        text = "not known" if self.one_sided_gap is None else f"{self.one_sided_gap:.8g}"
        if self.estimates and self.estimates.one_sided_gap:
            text = f"{self.estimates.one_sided_gap} (estimated; an upper bound)"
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
                shown = self._examples()
                listed = f": {' '.join(shown)}{' …' * (count > len(shown))}" * bool(shown)
                size = f"{count:,}" if count < 10**15 else f"2^{math.log2(count):.6g}"
                rows.append(("ground states", size + listed))
            return rows
        if self.estimates and self.estimates.lowest_energy is not None:
            return [("lowest energy seen", _energy_text(self.estimates.lowest_energy))]
        return []

    def _examples(self) -> list[str]:
        """A few ground states that fit on a line: as signs, as bits, or by the values' names."""
        space, states = self._chain.space, self.ground_examples or []
        if space.domains and all(map(space.is_spin, range(len(space.labels)))):
            states = [state.replace("0", "+").replace("1", "−") for state in states]
        elif any(tuple(domain) != (0, 1) for domain in space.domains[:_LONGEST_EXAMPLE]):
            states = [space.describe(state_from(self._chain, state)) for state in states[:1]]
        return [state for state in states if len(state) <= _LONGEST_EXAMPLE][:4]

    def _number_rows(self) -> list[tuple[str, str]]:
        """Each computed value, or else its estimate."""
        rows = []
        for key, label in _LABELS.items():
            if (value := getattr(self, key)) is not None:
                # A network's tables are read to 12 decimals, so its ln Z of 0 comes out as 1e-12.
                text = f"{value if key.endswith('gap') else round(value, 10) + 0.0:.8g}"
            elif estimate := getattr(self.estimates, key, None):
                text = f"{estimate} (estimated{'; an upper bound' * key.endswith('gap')})"
            else:
                continue
            is_evidence = key == "log_partition" and self.beta == 1 and "Bayesian" in self.reading
            rows.append((label, text + ", which is ln P(evidence)" * is_evidence))
        return rows


def _energy_text(energy: float) -> str:
    """The energy with all its digits, so that `--below` with this text includes the state."""
    return decimal_text(Fraction(repr(energy)))
