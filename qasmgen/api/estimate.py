"""The result of `estimate`."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from qasmgen.api.calling import public
from qasmgen.api.plots.estimate import estimate_figure, parts_in_words
from qasmgen.base.catalogue import NO_METHOD
from qasmgen.base.display import Shown, Table
from qasmgen.base.numerals import duration, rough
from qasmgen.driver.estimation.bill import Bill

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Estimate(Bill, Shown):
    """What one run of a program would cost, and what the same task costs on one classical core."""

    def to_dict(self) -> dict[str, Any]:
        """What `qasmgen estimate --json` prints."""
        lists = {"assumed": list(self.assumed), "notes": list(self.notes)}
        return asdict(self) | lists | {"speedup": self.speedup}

    @public
    def plot(self) -> "Figure":
        """Draws where the gates go, and the quantum and classical times for one answer."""
        return estimate_figure(self)

    def __repr__(self) -> str:
        size = f"{self.qubits:,} qubits, {self.toffolis:,} Toffolis, {self.rotations:,} rotations"
        return f"<qasmgen estimate: {self.method} {self.emit}, {size}>"

    def _sections(self) -> list[Table | str]:
        parts = [
            (name, *map("{:,}".format, counts)) for name, counts in parts_in_words(self).items()
        ]
        by_part: list[Table | str] = [Table(parts, ("part", "Toffolis", "rotations"), words=1), ""]
        rows = self._logical_rows() + self._machine_rows() + self._classical_rows()
        return [Table(rows), "", *by_part * bool(parts), *self.notes, *self._verdict()]

    def _logical_rows(self) -> list[tuple[str, str]]:
        about, budget = "" if self.is_exact else "about ", self.budget
        walk = "with no walk" if self.method == NO_METHOD else f"by {self.method}"
        return [
            ("read", f"{self.name}: {self.reading}"),
            ("program", f"{self.emit}, {walk}"),
            ("qubits", f"{self.qubits:,}"),
            ("steps", f"{self.steps:,}"),
            ("Toffolis", f"{about}{self.toffolis:,}, at depth {self.toffoli_depth:,}"),
            ("rotations", f"{about}{self.rotations:,}"),
            (
                "arbitrary rotations",
                f"{about}{self.arbitrary_rotations:,}, at depth {self.rotation_depth:,}",
            ),
            ("measurements", f"{about * bool(self.measurements)}{self.measurements:,}"),
            ("T count", f"about {self.t_count:,}, for a synthesis error of {self.t_error:.2g}"),
            (
                "chance of a miss" if budget.of.endswith("confidence") else "error",
                f"{budget.total:g} = {budget.algorithm:.6g} for the algorithm + "
                f"{budget.synthesis:.4g} for synthesis + {budget.faults:.4g} for faults",
            ),
        ]

    def _machine_rows(self) -> list[tuple[str, str]]:
        if (machine := self.physical) is None:
            return []
        lines = [
            machine.model,
            f"{machine.compute_qubits:,} qubits compute, at code distance {machine.distance}",
            *(
                f"{each.copies:,} × {each.qubits:,} qubits make {each.state} states by "
                f"{each.protocol}"
                for each in machine.factories
            ),
        ]
        size = f"{machine.qubits:,} physical qubits for {duration(machine.seconds)} a run"
        return [("machine", size), *(("", line) for line in lines)]

    def _classical_rows(self) -> list[tuple[str, str]]:
        if (rival := self.classical) is None:
            return []
        others = [
            f"{method} {duration(seconds)}"
            for method, seconds in sorted(rival.rivals.items(), key=lambda each: each[1])
            if method != rival.method
        ]
        steps = f"{rival.steps:,}" if rival.steps < 10**9 else rough(rival.steps)
        return [
            ("classical", f"{duration(rival.seconds)} on one core; steps: {steps}"),
            ("", f"{rival.method}: {rival.detail}"),
            *[("", f"other methods: {', '.join(others)}")] * bool(others),
        ]

    def _verdict(self) -> list[str]:
        if (rival := self.classical) is None:
            return []
        lines = [""]
        if rival.solved:
            lines.append("qasmgen has already solved this search classically.")
        if self.speedup is None or self.quantum_seconds is None:
            return lines * rival.solved
        race = (
            f"by a factor of {rough(max(self.speedup, 1 / self.speedup))}: one answer takes "
            f"{duration(self.quantum_seconds)} on the quantum machine, and "
            f"{duration(rival.seconds)} on one core ({rival.method})."
        )
        if self.speedup <= 1:
            return [*lines, f"The classical computer wins, {race}"]
        assumed = "".join(f"the {name} used is right; " for name in self.assumed)
        if self.emit == "search" and not rival.solved:
            assumed += "simulated annealing, which has not yet succeeded, does no better; "
        return [
            *lines,
            f"The quantum machine wins, {race}",
            f"That assumes that {assumed}the machine above exists; and its rival has one core.",
            f"Specialised solvers were not tried, only: {', '.join(sorted(rival.rivals))}.",
        ]
