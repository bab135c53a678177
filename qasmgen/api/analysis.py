"""The results of `analyze`."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from qasmgen.analysis.facts import analyze, energy_of
from qasmgen.api.calling import public
from qasmgen.chains.chain import Chain
from qasmgen.compiler.phase_gaps import by_method
from qasmgen.display import Shown, Table
from qasmgen.plots.analysis import analysis_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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
        return [f"energy {self.energy:.15g}"]


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(Shown):
    _chain: Chain
    _facts: dict[str, Any]

    @classmethod
    def of(cls, chain: Chain, seconds: float, seed: int) -> "Analysis":
        facts = analyze(chain)
        gap = facts["one_sided_gap"]
        scales, phase_gaps = ({}, {}) if gap is None else by_method(chain, gap)
        return cls(chain, facts | {"scales": scales, "phase_gaps": phase_gaps})

    def to_dict(self) -> dict[str, Any]:
        """What `qasmgen analyze --json` prints."""
        return dict(self._facts)

    @public
    def plot(self) -> "Figure":
        """The walk's eigenphases, and how the gaps depend on β."""
        return analysis_figure(self._chain, self._facts["scales"])

    def _sections(self) -> list[Table | str]:
        return _sections(self._chain.origin.name, self._facts)


def _sections(name: str, facts: dict[str, Any]) -> list[Table | str]:
    states = facts["states"]
    is_short = states is not None and states < 10**15
    rows = [
        ("read", f"{name}: {facts['reading']}"),
        ("states", f"{states:,}" if is_short else f"2^{facts['log2_states']:.6g}"),
    ]
    if "beta" in facts:
        rows.append(("chain", f"{facts['accept']}, beta {facts['beta']:.12g}"))
    if facts.get("ground_states"):
        shown = facts["ground_examples"][:4]
        more = " …" if facts["ground_states"] > len(shown) else ""
        rows.append(("ground energy", f"{facts['ground_energy']:.12g}"))
        rows.append(("ground states", f"{facts['ground_states']:,}: {' '.join(shown)}{more}"))
    numbers = {
        "ln Z": facts.get("log_partition"),
        "one-sided gap": facts["one_sided_gap"],
        "two-sided gap": facts["two_sided_gap"],
    }
    rows += [(label, f"{value:.8g}") for label, value in numbers.items() if value is not None]
    rows.append(("ergodic", {True: "yes", False: "no", None: "not known"}[facts["ergodic"]]))
    for number, (method, gap) in enumerate(facts["phase_gaps"].items()):
        scale = facts["scales"][method]
        rows.append(("" if number else "phase gap", f"{gap:<10.4g} {method}, at scale {scale:.4g}"))
    return [Table(rows), *facts["notes"]]
