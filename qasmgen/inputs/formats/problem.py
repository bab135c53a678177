"""The result of reading an energy model: its variables, its energy and how it was understood."""

from dataclasses import dataclass, replace

from qasmgen.model.builder import EnergyBuilder
from qasmgen.model.energy import Energy
from qasmgen.model.space import Space


@dataclass(frozen=True, eq=False)
class Problem:
    space: Space
    energy: Energy
    summary: str
    """The kind and size of the model, such as "Max-Cut, 800 vertices, 19,176 edges"."""
    formula: str
    """What the energy is, such as "−cut"."""

    @property
    def reading(self) -> str:
        return f"{self.summary}, E = {self.formula}"

    def negated(self) -> "Problem":
        if self.formula.startswith("−"):
            formula = self.formula[1:]
        else:
            formula = f"−({self.formula})" if " " in self.formula else f"−{self.formula}"
        return replace(self, energy=negative(self.energy), formula=formula)


def negative(energy: Energy) -> Energy:
    builder = EnergyBuilder()
    builder.add_energy(energy, -1)
    return builder.build()
