"""Chooses the values of a variable's neighbours on which its rotation is checked.

With few neighbours, all values are listed. With more, decision diagrams cut the values into cells
on which the conditional distribution (the "law") and the rotation's controls are constant, and one
value stands for each cell. Real weights leave no such cells, so all values are listed if the budget
allows, and otherwise sampled.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import and_, xor

import numpy as np

from qasmgen.base.arrays import Bits, unpack
from qasmgen.judge.check.contracts.preparation.graph import Form, Graph
from qasmgen.judge.check.oracle.scans import Neighbourhood
from qasmgen.judge.check.proof.cells import add_up, refined
from qasmgen.judge.check.proof.logic import TRUE, Logic
from qasmgen.judge.check.proof.unproved import Doubt, Unproved
from qasmgen.judge.work import Work

_MOST_LISTED = 12
_MOST_ANDS_IN_A_DIAGRAM = 4000
_SAMPLES = 2048
_CASES_AT_ONCE = 1 << 15
_SECONDS_PER_BIT, _SECONDS_PER_OPERATION = 2e-8, 2e-11
"""The price of listing one value of the neighbours, for each of its bits and each operation."""
_CHEAP_SECONDS = 0.1


@dataclass(frozen=True, eq=False)
class Cases:
    """Values of some qubits, with the value that each of some forms then has."""

    qubits: list[int]
    values: Bits
    """A row for each of `qubits`, and a column for each case."""
    forms: Bits
    """A row for each form, and a column for each case."""

    def setting(self, case: int) -> str:
        ones = sorted(
            q for q, is_set in zip(self.qubits, self.values[:, case], strict=True) if is_set
        )
        if not ones:
            return "where sys is all 0"
        return f"where sys is 1 just at {', '.join(map(str, ones))}"


class CaseFinder:
    """Finds the cases for one scan, and records whether any were only samples."""

    def __init__(self, inputs: int, work: Work, rng: np.random.Generator) -> None:
        self._inputs, self._work, self._rng = inputs, work, rng
        self._logic: Logic | None = None
        self.count = 0
        self.obstacle: str | None = None
        """Why some cases are only samples."""

    def covering(
        self, graph: Graph, forms: Sequence[Form], law: Neighbourhood | None
    ) -> Iterator[Cases]:
        """Yields batches of cases for these forms. Their qubits begin with the law's `others`."""
        read, ands = graph.cone(forms)
        qubits = list(dict.fromkeys([*(law.others if law else ()), *read]))
        for values in self._values(graph, forms, ands, qubits, law):
            self.count += (count := values.shape[1])
            octets = np.packbits(values, 1, "little")
            packed = (int.from_bytes(row.tobytes(), "little") for row in octets)
            inputs = dict(zip(qubits, packed, strict=True))
            found = graph.evaluate(forms, ands, inputs, (1 << count) - 1, and_, xor)
            joined = b"".join(number.to_bytes(octets.shape[1], "little") for number in found)
            rows = np.frombuffer(joined, np.uint8).reshape(len(forms), octets.shape[1])
            yield Cases(qubits, values, np.unpackbits(rows, 1, count, "little") == 1)

    def _values(
        self,
        graph: Graph,
        forms: Sequence[Form],
        ands: list[int],
        qubits: list[int],
        law: Neighbourhood | None,
    ) -> Iterable[Bits]:
        width, size = len(qubits), len(qubits) + len(forms)
        each = _SECONDS_PER_BIT * size + _SECONDS_PER_OPERATION * graph.operations(ands)
        price = each * 2.0 ** min(width, 100)
        if width > _MOST_LISTED and price > _CHEAP_SECONDS:
            samples = self._samples(width)
            try:
                if law and _is_uneven(law, samples):
                    raise Unproved("nearly every value of those bits needs a different angle")
                return [self._one_in_each_cell(graph, forms, ands, qubits, law)]
            except (Unproved, Doubt) as stop:
                if price > self._work.left:
                    self.obstacle = (
                        f"a rotation reads {width:,} bits, too many to list within --seconds, "
                        f"and {stop.reason}"
                    )
                    return [samples]
            self._work.spend(price)
        starts = range(0, 1 << width, step := min(1 << width, _CASES_AT_ONCE))
        return (unpack(np.arange(start, start + step), width).T for start in starts)

    def _samples(self, count: int) -> Bits:
        """Random values with every density of ones, so that sums also reach their ends."""
        densities = np.clip(self._rng.uniform(-0.02, 1.02, _SAMPLES), 0, 1)
        return self._rng.random((count, _SAMPLES)) < densities

    def _one_in_each_cell(
        self,
        graph: Graph,
        forms: Sequence[Form],
        ands: list[int],
        qubits: list[int],
        law: Neighbourhood | None,
    ) -> Bits:
        if len(ands) > _MOST_ANDS_IN_A_DIAGRAM:
            raise Unproved("its arithmetic is too long for decision diagrams")
        if self._logic is None or len(self._logic.variables) < len(qubits):
            self._logic = Logic(min(4 * len(qubits), self._inputs), self._work)
        logic = self._logic
        logic.spend(0)
        variables = logic.variables[: len(qubits)].tolist()
        cells = _cells_of(law, logic, variables) if law else [TRUE]
        inputs = dict(zip(qubits, variables, strict=True))
        read = graph.evaluate(independent(forms)[0], ands, inputs, TRUE, logic.both, logic.differ)
        cells = refined(logic, cells, read)[0]
        return np.array([logic.example(cell)[: len(qubits)] for cell in cells]).T


def independent(forms: Sequence[Form]) -> tuple[list[Form], list[int]]:
    """A basis of the forms under XOR, and for each form the mask of the members that give it."""
    places, basis, masks = dict[int, int](), list[Form](), [0] * len(forms)
    for number, form in sorted(enumerate(forms), key=lambda each: len(each[1])):
        while form:
            if (place := places.setdefault(max(form), len(basis))) == len(basis):
                basis.append(form)
            form, masks[number] = form ^ basis[place], masks[number] ^ 1 << place
    return basis, masks


def _is_uneven(law: Neighbourhood, samples: Bits) -> bool:
    """Whether nearly every sampled value of the neighbours has its own conditional law."""
    distinct = np.unique(samples[: len(law.others)], axis=1)
    laws = np.unique(law.amplitudes(distinct), axis=1).shape[1]
    return bool(laws > max(0.9 * distinct.shape[1], _SAMPLES / 2))


def _cells_of(law: Neighbourhood, logic: Logic, others: list[int]) -> list[int]:
    """Splits the neighbours' values into cells on which the conditional law is constant.

    The energy of each value of the variable, less that of the value 0, is one digit of a sum.
    """
    radix = 4 * sum(abs(int(w)) for terms in law.energy.groups for w in terms.weights) + 1
    places = [radix**value for value in range(law.modulus - 1)]
    addends: dict[int, int] = defaultdict(int)
    for value, place in enumerate([-sum(places), *places]):
        bits = [value >> bit & 1 for bit in range(len(law.own))] + others
        for terms in law.energy.groups:
            rows = terms.bits.tolist(), terms.values.tolist(), terms.weights.tolist()
            for factors, wanted, weight in zip(*rows, strict=True):
                parities = (reduce(logic.differ, map(bits.__getitem__, each)) for each in factors)
                holds = logic.all_of(f ^ (not w) for f, w in zip(parities, wanted, strict=True))
                addends[holds & ~1] += -weight * place if holds & 1 else weight * place
    return list(add_up(logic, 0, {f: number for f, number in addends.items() if f and number}))
