"""Samples of a model's states, from a simulation or from a device, beside the true distribution."""

from collections.abc import Hashable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from typing import Any

import numpy as np

from qasmgen.analysis.elimination import Elimination, TooWideError
from qasmgen.base.arrays import Bits, Floats, Ints, pack
from qasmgen.base.errors import printable
from qasmgen.base.numerals import decimal_text, json_number
from qasmgen.ir.steps import LowEnergy
from qasmgen.judge.check.programs.claims import Claims
from qasmgen.judge.check.programs.execution import is_small
from qasmgen.judge.check.programs.prediction import law_name, target_chances
from qasmgen.model.chain import Chain, EnergyChain, MatrixChain
from qasmgen.model.space import Label, plain_label

_MOST_COLUMNS = 24


@dataclass(frozen=True, eq=False)
class Run:
    """The arrays have one entry for each row of `codes`."""

    name: str
    """The file's name, if there was a file."""
    claims: Claims
    success: float
    """The chance that a shot counts."""
    codes: Bits
    chances: Floats
    """Among the shots that count."""
    shots: int
    counts: Ints
    """Of the shots that counted."""
    is_complete: bool = True
    """Whether `codes` lists every outcome that can occur, and not only those that were drawn."""

    @property
    def chain(self) -> Chain:
        return self.claims.chain

    @property
    def below(self) -> Fraction | None:
        """The highest energy sought, if the program is a search of an energy model."""
        return sought.below if isinstance(sought := self.claims.sought, LowEnergy) else None

    @property
    def law(self) -> str:
        return law_name(self.chain)

    @cached_property
    def gibbs(self) -> Floats | None:
        """Each outcome's chance under π, among the states sought. `None` if out of reach."""
        chain, codes = self.chain, self.codes
        if is_small(chain.space) or isinstance(chain, MatrixChain):
            return target_chances(self.claims)[pack(codes)]
        with suppress(TooWideError):
            if self.claims.sought is None:
                total = Elimination.of(chain).log_partition(chain.beta)
                levels = chain.energy.in_real_units(chain.energy.levels(codes))
                logs = -chain.beta * (levels + float(chain.energy.offset)) - total
                return np.exp(np.where(chain.space.are_states(codes), logs, -np.inf))
        return None

    @property
    def distance(self) -> float | None:
        """The total variation from `gibbs`."""
        if self.gibbs is None or not self.is_complete:
            return None
        return float(np.maximum(self.chances - self.gibbs, 0).sum())

    @cached_property
    def likeliest(self) -> Ints:
        """The places of the outcomes, likeliest first."""
        return np.lexsort((-self.chances.astype(np.float32), -self.counts * (not self.is_complete)))

    def names(self, places: Ints) -> list[str]:
        """Bit strings, with variable 0 first."""
        digits = self.codes[places].astype(np.uint8) + ord("0")
        return [row.tobytes().decode() for row in digits]

    def energies(self, places: Ints) -> list[Fraction]:
        """The exact energies. A transition matrix has none."""
        if isinstance(self.chain, MatrixChain):
            return []
        energy = self.chain.energy
        return list(map(cache(energy.value), energy.levels(self.codes[places]).tolist()))

    def values(self, places: Ints) -> dict[Label, list[Hashable]]:
        """For each variable, its value in each of these outcomes, as the user knows it."""
        chain, space = self.chain, self.chain.space
        domains = map(space.domain, range(len(space.labels)))
        listed = [chain.state_labels] if isinstance(chain, MatrixChain) else domains
        columns = zip(
            space.labels, listed, space.numbers(self.codes[places]).T.tolist(), strict=True
        )
        return {label: [domain[n] for n in numbers] for label, domain, numbers in columns}

    def to_dict(self) -> dict[str, Any]:
        places = self.likeliest
        states = self.names(places)

        def by_state(values: Iterable[Any]) -> dict[str, Any]:
            return dict(zip(states, values, strict=True))

        if isinstance(self.chain, MatrixChain):
            meanings = {"labels": by_state(map(plain_label, self.values(places)["state"]))}
        else:
            meanings = {"energies": by_state(map(cache(json_number), self.energies(places)))}
        return {
            "success": self.success,
            "distribution": by_state(self.chances[places].tolist()),
            "gibbs": None if self.gibbs is None else by_state(self.gibbs[places].tolist()),
            **meanings,
            "total_variation": self.distance,
            "variables": list(map(plain_label, self.chain.space.labels)),
            "shots": self.shots,
            "counts": {
                state: n for state, n in by_state(self.counts[places].tolist()).items() if n
            },
        }

    def rows(self, limit: int | None = None) -> tuple[list[str], list[list[str]]]:
        """A table of the likeliest states: each variable's value, then the numbers."""
        space, places = self.chain.space, self.likeliest[:limit]
        columns = [
            (printable(label), ["−+"[n == 1] if space.is_spin(v) else printable(n) for n in values])
            for v, (label, values) in enumerate(self.values(places).items())
        ]
        if len(columns) > _MOST_COLUMNS:
            columns[_MOST_COLUMNS // 2 :] = [("…", ["…"] * len(places))]
        if isinstance(self.chain, EnergyChain):
            columns.append(("energy", list(map(decimal_text, self.energies(places)))))
        numbers = [("probability", "#.4g", self.chances), (self.law, "#.4g", self.gibbs)]
        for heading, form, values in [
            *numbers,
            ("shots", ",d", self.counts if self.shots else None),
        ]:
            if values is not None:
                columns.append((heading, [format(value, form) for value in values[places]]))
        headings, cells = zip(*columns, strict=True)
        return list(headings), list(map(list, zip(*cells, strict=True)))

    def lines(self) -> list[str]:
        """What the table does not say."""
        counted = f" ({self.counts.sum():,} of {self.shots:,} did)" if self.shots else ""
        first = f"a shot counts with probability {self.success:.4g}{counted}"
        if self.distance is None:
            return [first, "the outcomes are too many to list, so only those drawn are shown"]
        return [first, f"total variation from the {self.target}: {self.distance:.3g}"]

    @property
    def target(self) -> str:
        """The distribution that the shots should have, in words."""
        if self.below is not None:
            return f"{self.law} distribution over energies of at most {decimal_text(self.below)}"
        return f"{self.law} distribution" + " over the marked states" * bool(self.claims.sought)
