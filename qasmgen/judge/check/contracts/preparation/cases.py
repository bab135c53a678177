"""Chooses the values of a variable's neighbours on which to compare its turn with its law.

With few neighbours, all. With more, decision diagrams cut the values into cells on which both the
law and all that the rotations read are constant, and one value stands for each cell. Where the
diagrams grow too large, there are only samples.
"""

from collections import defaultdict
from collections.abc import Sequence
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


@dataclass(frozen=True, eq=False)
class Cases:
    qubits: list[int]
    values: Bits
    """A row for each of `qubits`, and a column for each case."""
    forms: Bits
    """Likewise, a row for each form."""
    are_all: bool

    def setting(self, case: int) -> str:
        ones = sorted(
            q for q, is_set in zip(self.qubits, self.values[:, case], strict=True) if is_set
        )
        if not ones:
            return "where sys is all 0"
        return f"where sys is 1 just at {', '.join(map(str, ones))}"


class CaseFinder:
    def __init__(self, inputs: int, work: Work, rng: np.random.Generator) -> None:
        self._inputs, self._work, self._rng = inputs, work, rng
        self._logic: Logic | None = None
        self.obstacle: str | None = None
        """Why some cases are only samples."""

    def covering(self, graph: Graph, forms: Sequence[Form], law: Neighbourhood | None) -> Cases:
        """The qubits begin with the law's `others`."""
        read, ands = graph.cone(forms)
        qubits, are_all = list(dict.fromkeys([*(law.others if law else ()), *read])), True
        if len(qubits) <= _MOST_LISTED:
            values = unpack(np.arange(1 << len(qubits)), len(qubits)).T
        else:
            try:
                values = self._one_in_each_cell(graph, forms, ands, qubits, law)
            except (Unproved, Doubt) as stop:
                values, are_all, self.obstacle = self._samples(len(qubits)), False, stop.reason
        count = values.shape[1]
        packed = (
            int.from_bytes(row.tobytes(), "little") for row in np.packbits(values, 1, "little")
        )
        inputs = dict(zip(qubits, packed, strict=True))
        found = graph.evaluate(forms, ands, inputs, (1 << count) - 1, and_, xor)
        size = -(-count // 8)
        octets = b"".join(number.to_bytes(size, "little") for number in found)
        rows = np.frombuffer(octets, np.uint8).reshape(len(forms), size)
        return Cases(qubits, values, np.unpackbits(rows, 1, count, "little") == 1, are_all)

    def _samples(self, count: int) -> Bits:
        """Of every density of ones, so that sums also reach their ends."""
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
            raise Unproved("a turn's arithmetic is too long for decision diagrams")
        if self._logic is None or len(self._logic.variables) < len(qubits):
            self._logic = Logic(min(4 * len(qubits), self._inputs), self._work)
        logic = self._logic
        logic.spend(0)
        variables = logic.variables[: len(qubits)].tolist()
        cells = _cells_of(law, logic, variables) if law else [TRUE]
        inputs = dict(zip(qubits, variables, strict=True))
        read = graph.evaluate(_basis(forms), ands, inputs, TRUE, logic.both, logic.differ)
        cells = refined(logic, cells, read)[0]
        return np.array([logic.example(cell)[: len(qubits)] for cell in cells]).T


def _basis(forms: Sequence[Form]) -> list[Form]:
    """Some forms whose XORs give them all."""
    by_last: dict[int, Form] = {}
    for form in sorted(forms, key=len):
        while form and max(form) in by_last:
            form ^= by_last[max(form)]
        if form:
            by_last[max(form)] = form
    return list(by_last.values())


def _cells_of(law: Neighbourhood, logic: Logic, others: list[int]) -> list[int]:
    """On each, every value's level less that of value 0 is fixed: the digits of one long number."""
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
