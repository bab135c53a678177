"""What a run found, as numbers and as a table."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from qasmgen.base.arrays import Floats, Ints, unpack
from qasmgen.base.errors import printable
from qasmgen.base.numerals import decimal_text, json_number
from qasmgen.model.chain import Chain, MatrixChain
from qasmgen.model.space import Label, state_text


@dataclass(frozen=True, eq=False)
class Run:
    """Arrays are indexed by the number in `out`."""

    name: str
    """Of the file, if there was one."""
    chain: Chain
    below: Fraction | None
    """The highest energy sought, if the program is a search of an energy model."""
    success: float
    """The chance that a shot counts."""
    chances: Floats
    """Among the shots that count."""
    gibbs: Floats
    distance: float
    """In total variation, from the Gibbs distribution over the states sought."""
    shots: int
    counts: Ints
    """Of the shots that counted."""

    @property
    def likeliest(self) -> Ints:
        """Every outcome that can occur, likeliest first."""
        order = np.argsort(-self.chances.round(12), kind="stable")
        return order[self.chances[order] > 0]

    @property
    def law(self) -> str:
        """What π is called."""
        return "stationary" if isinstance(self.chain, MatrixChain) else "Gibbs"

    def names(self, codes: Ints) -> list[str]:
        """Bit strings, with variable 0 first."""
        return [state_text(self.chain.space, code) for code in codes]

    def energies(self, codes: Ints) -> list[Fraction]:
        """Exact. A transition matrix has none."""
        if isinstance(self.chain, MatrixChain):
            return []
        energy = self.chain.energy
        levels = energy.levels(unpack(codes, self.chain.space.width)).tolist()
        values = {level: energy.value(level) for level in set(levels)}
        return [values[level] for level in levels]

    def labels(self, codes: Ints) -> list[Label]:
        """The input's own names for the states of a transition matrix."""
        chain = self.chain
        return (
            [chain.state_labels[code] for code in codes] if isinstance(chain, MatrixChain) else []
        )

    def to_dict(self) -> dict[str, Any]:
        codes = self.likeliest
        states = self.names(codes)

        def by_state(values: Iterable[Any]) -> dict[str, Any]:
            return dict(zip(states, values, strict=True))

        if labels := self.labels(codes):
            meanings = {"labels": by_state(labels)}
        else:
            meanings = {"energies": by_state(map(cache(json_number), self.energies(codes)))}
        return {
            "success": self.success,
            "distribution": by_state(self.chances[codes].tolist()),
            "gibbs": by_state(self.gibbs[codes].tolist()),
            **meanings,
            "total_variation": self.distance,
            "variables": list(self.chain.space.labels),
            "shots": self.shots,
            "counts": {state: n for state, n in by_state(self.counts[codes].tolist()).items() if n},
        }

    def rows(self, limit: int | None = None) -> tuple[list[str], list[list[str]]]:
        """A table of the likeliest states: each variable's value, then the numbers."""
        space, codes = self.chain.space, self.likeliest[:limit]
        if labels := self.labels(codes):
            columns = [("state", list(map(printable, labels)))]
        else:
            bits = unpack(codes, space.width)
            columns = [
                (printable(label), list(map(str, space.values_of(variable, bits))))
                for variable, label in enumerate(space.labels)
            ]
            columns.append(("energy", list(map(decimal_text, self.energies(codes)))))
        columns += [
            (heading, [format(value, form) for value in values[codes]])
            for heading, form, values in [
                ("probability", "#.4g", self.chances),
                (self.law, "#.4g", self.gibbs),
                *([("shots", ",d", self.counts)] if self.shots else []),
            ]
        ]
        headings, cells = zip(*columns, strict=True)
        return list(headings), list(map(list, zip(*cells, strict=True)))

    def lines(self) -> list[str]:
        """What the table does not say."""
        counted = f" ({self.counts.sum():,} of {self.shots:,} did)" if self.shots else ""
        sought = (
            "" if self.below is None else f" over energies of at most {decimal_text(self.below)}"
        )
        if isinstance(self.chain, MatrixChain):
            sought = " over the marked states"
        return [
            f"a shot counts with probability {self.success:.4g}{counted}",
            f"total variation from the {self.law} distribution{sought}: {self.distance:.3g}",
        ]
