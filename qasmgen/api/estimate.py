"""The result of `estimate`."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from qasmgen.api.calling import public
from qasmgen.api.plots.estimate import estimate_figure
from qasmgen.base.display import Shown, Table
from qasmgen.base.numerals import duration, rough
from qasmgen.driver.estimation.bill import Bill

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Estimate(Bill, Shown):
    """What one run of a program would cost, and what the same task costs on this machine."""

    def to_dict(self) -> dict[str, Any]:
        """What `qasmgen estimate --json` prints."""
        lists = {"assumed": list(self.assumed), "notes": list(self.notes)}
        return asdict(self) | lists | {"speedup": self.speedup}

    @public
    def plot(self) -> "Figure":
        """Where the gates go, and the two run times."""
        return estimate_figure(self)

    def __repr__(self) -> str:
        size = f"{self.qubits:,} qubits, {self.toffolis:,} Toffolis, {self.rotations:,} rotations"
        return f"<qasmgen estimate: {self.method} {self.emit}, {size}>"

    def _sections(self) -> list[Table | str]:
        bound = "" if self.is_exact else "about "
        rows = [
            ("read", f"{self.name}: {self.reading}"),
            ("program", f"{self.emit}, by {self.method}"),
            ("qubits", f"{self.qubits:,}"),
            ("steps", f"{self.steps:,}"),
            ("Toffolis", f"{bound}{self.toffolis:,}, at depth {self.toffoli_depth:,}"),
            ("rotations", f"{bound}{self.rotations:,}"),
            ("measurements", f"{bound * bool(self.measurements)}{self.measurements:,}"),
            ("T count", f"about {self.t_count:,}, for a synthesis error of {self.t_error:g}"),
        ]
        if machine := self.physical:
            size = f"{machine.qubits:,} physical qubits for {duration(machine.seconds)} a run"
            rows += [("machine", size), ("", machine.model)]
        if laptop := self.classical:
            size = f"{laptop.steps:,} steps in {duration(laptop.seconds)} on one core here"
            rows += [("classical", size), ("", f"{laptop.chain}, gap {laptop.gap:.3g}")]
        parts = [(n, f"{p.toffolis:,}", f"{p.rotations:,}") for n, p in self.parts.items()]
        by_part = Table(parts, ("part", "Toffolis", "rotations"), words=1)
        return [Table(rows), "", by_part, *[""] * bool(self.notes), *self.notes, *self._verdict()]

    def _verdict(self) -> list[str]:
        if self.speedup is None or self.quantum_seconds is None or self.classical is None:
            return []
        winner = "The quantum machine" if self.speedup > 1 else "The classical chain"
        return [
            "",
            f"{winner} wins, by a factor of {rough(max(self.speedup, 1 / self.speedup))}: one "
            f"answer takes {duration(self.quantum_seconds)} on the quantum machine, and "
            f"{duration(self.classical.seconds)} here.",
        ]
