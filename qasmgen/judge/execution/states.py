"""Samples of a model's states, from a simulation or from a device, beside the true distribution."""

from collections.abc import Hashable, Iterable
from fractions import Fraction
from functools import cache, cached_property
from typing import Any

import numpy as np

from qasmgen.base.arrays import Floats, Ints
from qasmgen.base.display import Table
from qasmgen.base.numerals import decimal_text, json_number
from qasmgen.ir.steps import LowEnergy
from qasmgen.judge.check.programs.prediction import law_name
from qasmgen.judge.execution.outcomes import Outcomes
from qasmgen.judge.execution.truth import Truth, marginals_of, shot_noise
from qasmgen.model.chain import Chain, MatrixChain
from qasmgen.model.space import Domain, Label, plain_label

_MOST_COLUMNS = 24
_MOST_MARGINALS = 40
_LONGEST_STATE = 60


class StateOutcomes(Outcomes):
    """The outcomes of a sampler or a search, which are states of the model."""

    @property
    def chain(self) -> Chain:
        return self.claims.chain

    @property
    def below(self) -> Fraction | None:
        """The highest energy sought, if the program is a search of an energy model."""
        return sought.below if isinstance(sought := self.claims.sought, LowEnergy) else None

    @property
    def target(self) -> str:
        """The distribution that the shots should have, in words."""
        law = f"{law_name(self.chain)} distribution"
        if self.below is not None:
            return f"{law} over energies of at most {decimal_text(self.below)}"
        return f"{law} over the marked states" if self.claims.sought else law

    @cached_property
    def truth(self) -> Truth:
        return Truth(self.claims)

    @cached_property
    def gibbs(self) -> Floats | None:
        """Each outcome's probability under π, among the states sought. `None` if out of reach."""
        return self.truth.chances(self.codes)

    @property
    def distance(self) -> float | None:
        """The total variation from `gibbs`, or `None` if the model is too large to tell."""
        is_known = self.source == "listed" or (self.counted and self.truth.listed is not None)
        if not is_known or self.gibbs is None:
            return None
        return float(np.maximum(self.chances - self.gibbs, 0).sum())

    @property
    def distance_by_chance(self) -> float | None:
        """The mean total variation that a perfect sampler would show with this many shots."""
        law = self.truth.listed
        return shot_noise(law, self.counted) if law is not None and self.counted else None

    @cached_property
    def marginals(self) -> list[Floats]:
        """For each variable, the probability of each value, or its frequency among the shots."""
        chances = self.chances if self.source == "listed" else self.shares
        return marginals_of(self.chain.space, self.codes, chances)

    @cached_property
    def marginal_distances(self) -> tuple[float, float] | None:
        """The mean total variation of one variable's marginal, and what shot noise alone leaves."""
        if not self.counted or (exact := self.truth.marginals) is None:
            return None
        found = [np.abs(a - b).sum() / 2 for a, b in zip(self.marginals, exact, strict=True)]
        return float(np.mean(found)), float(np.mean([shot_noise(m, self.counted) for m in exact]))

    @cached_property
    def likeliest(self) -> Ints:
        """The indices of the outcomes, with the likeliest or the most often drawn first."""
        if self.source == "listed":
            # Rounding keeps the order of equally likely states from depending on the last digits.
            return np.argsort(-self.chances.astype(np.float32), kind="stable")
        return np.lexsort((-self.chances, -self.counts))

    @property
    def domains(self) -> dict[Label, Domain]:
        """Each variable's values, as the user knows them."""
        chain, labels = self.chain, self.chain.space.labels
        if isinstance(chain, MatrixChain):
            return {labels[0]: chain.state_labels}
        return {label: chain.space.domain(variable) for variable, label in enumerate(labels)}

    def values(self, places: Ints) -> dict[Label, list[Hashable]]:
        """For each variable, its value in each of these outcomes."""
        columns = self.chain.space.numbers(self.codes[places]).T.tolist()
        pairs = zip(self.domains.items(), columns, strict=True)
        return {label: [domain[n] for n in numbers] for (label, domain), numbers in pairs}

    def value_text(self, variable: int, value: Hashable) -> str:
        return "−+"[value == 1] if self.chain.space.is_spin(variable) else str(value)

    def energies(self, places: Ints) -> list[Fraction]:
        """The exact energies of these outcomes. A transition matrix has none."""
        if isinstance(self.chain, MatrixChain):
            return []
        energy = self.chain.energy
        return list(map(cache(energy.value), energy.levels(self.codes[places]).tolist()))

    def samples(self) -> list[dict[str, Any]]:
        """Each outcome with its values under the user's own labels, likeliest first."""
        places = self.likeliest
        values, energies = self.values(places), self.energies(places)
        columns: dict[str, list[Any]] = {
            "state": self.bit_strings(places),
            "values": [
                dict(zip(values, row, strict=True)) for row in zip(*values.values(), strict=True)
            ],
            "energy": [json_number(e) for e in energies] if energies else [None] * len(places),
            "probability": self.chances[places].tolist(),
            "count": self.counts[places].tolist(),
        }
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def named_marginals(self) -> dict[Label, dict[Hashable, float]]:
        pairs = zip(self.domains.items(), self.marginals, strict=True)
        return {label: dict(zip(names, m.tolist(), strict=True)) for (label, names), m in pairs}

    def to_dict(self) -> dict[str, Any]:
        places = self.likeliest
        states = self.bit_strings(places)

        def by_state(values: Iterable[Any]) -> dict[str, Any]:
            return dict(zip(states, values, strict=True))

        if isinstance(self.chain, MatrixChain):
            meanings = {"labels": by_state(map(plain_label, self.values(places)["state"]))}
        else:
            meanings = {"energies": by_state(map(cache(json_number), self.energies(places)))}
        counts = by_state(self.counts[places].tolist())
        return {
            "success": self.success,
            "distribution": by_state(self.chances[places].tolist()),
            "gibbs": None if self.gibbs is None else by_state(self.gibbs[places].tolist()),
            **meanings,
            "total_variation": self.distance,
            "variables": list(map(plain_label, self.chain.space.labels)),
            "shots": self.shots,
            "counts": {state: count for state, count in counts.items() if count},
            "marginals": {
                str(label): {str(value): chance for value, chance in law.items()}
                for label, law in self.named_marginals().items()
            },
            **(self._device_entries() if self.source == "device" else {}),
        }

    def _device_entries(self) -> dict[str, Any]:
        found, by_chance = self.marginal_distances or (None, None)
        samples = self.samples()
        for sample in samples:
            sample["values"] = {str(k): plain_label(v) for k, v in sample["values"].items()}
        return {
            "samples": samples,
            "shot_noise": self.distance_by_chance,
            "marginal_distance": found,
            "marginal_shot_noise": by_chance,
        }

    def sections(self, top: int) -> list[Table | str]:
        """The likeliest `top` states, the marginals where they say more, and the distances."""
        if not len(self.codes):
            return [*self.opening_lines()]
        headings, rows = self.rows(top)
        tables: list[Table | str] = [Table(rows, headings, words=0), ""]
        if self.source != "listed" or self.chain.space.given:
            tables += self._marginal_table()
        return [*tables, *self.opening_lines(), *self._distance_lines()]

    def rows(self, top: int | None = None) -> tuple[list[str], list[list[str]]]:
        """A table of the likeliest states: each variable's value, then the numbers."""
        places = self.likeliest[:top]
        columns = [
            (str(label), [self.value_text(variable, value) for value in values])
            for variable, (label, values) in enumerate(self.values(places).items())
        ]
        if len(columns) > _MOST_COLUMNS:
            rows = list(map("".join, zip(*(cells for _, cells in columns), strict=True)))
            if max(map(len, rows)) == len(columns):  # each value is one character
                columns = [("values, variable 0 first", [row[:_LONGEST_STATE] for row in rows])]
            if len(rows[0]) > _LONGEST_STATE or len(columns) > 1:
                columns[_MOST_COLUMNS // 3 :] = [("…", ["…"] * len(rows))]
        if energies := self.energies(places):
            columns.append(("energy", list(map(decimal_text, energies))))
        numbers = (
            ("frequency" if self.source == "device" else "probability", "#.4g", self.chances),
            (law_name(self.chain), "#.4g", self.gibbs),
            ("shots", ",d", self.counts if self.shots else None),
        )
        for heading, form, values in numbers:
            # In a very large model, a state's probability is below the smallest float.
            if values is not None and (values.any() or heading == "shots"):
                columns.append((heading, [format(value, form) for value in values[places]]))
        headings, cells = zip(*columns, strict=True)
        return list(headings), list(map(list, zip(*cells, strict=True)))

    def _marginal_table(self) -> list[Table | str]:
        if isinstance(self.chain, MatrixChain) or sum(self.chain.space.moduli) > _MOST_MARGINALS:
            return []
        laws = [self.marginals, *filter(None, [self.truth.marginals])]
        rows = [
            ["" if n else str(label), self.value_text(v, value), *(f"{m[v][n]:.4f}" for m in laws)]
            for v, (label, domain) in enumerate(self.domains.items())
            for n, value in enumerate(domain)
        ]
        found = "probability" if self.source == "listed" else "frequency"
        return [Table(rows, ["variable", "value", found, "exact"][: 2 + len(laws)]), ""]

    def _distance_lines(self) -> list[str]:
        lines, noise = [], "shot noise alone would give about"
        if self.source == "drawn":
            lines.append("the outcomes are too many to list, so only drawn ones are shown")
        if (distance := self.distance) is not None:
            lines.append(f"total variation from the {self.target}: {distance:.3g}")
            if self.source == "device":
                lines[-1] += f"; {noise} {self.distance_by_chance:.2g}"
        if self.source != "listed" and (both := self.marginal_distances):
            lines.append(
                f"mean error of a variable's marginal: {both[0]:.3g}; {noise} {both[1]:.2g}"
            )
        elif distance is None:
            lines.append("the model is too large for qasmgen to compute the exact distribution")
        return lines
