"""Works out which polynomial a filter in the text makes.

A reflection U and phases on "every ancilla is 0" keep, for each eigenvalue b of U's block, a plane
in which U is [[b, s], [s, −b]] with s² = 1 − b². A half step and its inverse are that same matrix,
between two such planes, for each singular value b of A. So a product of 2 × 2 matrices gives the
block of the whole filter, whatever the size of the chain.
"""

import cmath
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import Complexes, Floats, Ints
from qasmgen.ir import gates
from qasmgen.ir.gates import Table
from qasmgen.ir.steps import Filter
from qasmgen.judge.check import wording
from qasmgen.judge.check.contracts.fit import GateFit
from qasmgen.judge.check.parts.cutting import Part
from qasmgen.judge.check.parts.inspection import CheckedPart, Inspection
from qasmgen.judge.check.programs.machine import Mismatch
from qasmgen.judge.check.programs.polynomial import slope, values_at

_MOST_PRODUCTS = 20_000_000
_FEWEST_POINTS = 64


@dataclass(frozen=True, eq=False)
class Response:
    """What a filter in the text does at many values of b, of which the first is 1."""

    checked: CheckedPart
    values: Floats
    matrices: Complexes
    """Indexed by row, column and value."""
    claimed: Floats
    is_exhaustive: bool
    """Whether two polynomials of twice the filter's degree that agree on `values` are equal."""
    tolerance: float
    noise: float
    """A bound on the floating-point error in `matrices`."""
    touched: Ints
    """The qubits on which the gates between its steps act."""

    def fit_alone(self) -> GateFit:
        """Checks that the filter's block is its polynomial."""
        return self._fit(self.matrices[0, 0], self.claimed, f"`{self.checked.part.name}`")

    def fit_around(self, between: float, back: "Response", angle: float, what: str) -> GateFit:
        """Checks that this filter, a phase `between` on 0, and `back` phase |π⟩ by `angle`."""
        phases = [cmath.exp(1j * between), 1]
        block = np.einsum("in,i,in->n", back.matrices[0], phases, self.matrices[:, 0])
        return self._fit(block, 1 + (cmath.exp(1j * angle) - 1) * self.claimed**2, what)

    def fit_undone(self, back: "Response", what: str) -> GateFit:
        """Checks that this filter and `back` cancel when there is no phase between them."""
        product = np.einsum("ijn,jkn->ikn", back.matrices, self.matrices)
        both = np.concatenate([product[0, 0], product[1, 1]])
        return self._fit(both, np.ones(len(both)), f"the filter and its inverse in {what}")

    def _fit(self, found: Complexes, wanted: Complexes | Floats, what: str) -> GateFit:
        phase = cmath.phase(found[0] * np.conj(wanted[0]))
        found = found * cmath.exp(-1j * phase)
        worst = int(np.argmax(differences := np.abs(found - wanted)))
        if not differences[worst] <= self.tolerance + self.noise:
            raise Mismatch(
                f"where a step's block is {self.values[worst % len(self.values)]:.6g}, {what} "
                f"should give {wording.number(wanted[worst])}, not {wording.number(found[worst])}"
            )
        return GateFit(phase, max(float(differences[worst]) - self.noise, 0.0))


def response_of(
    inspection: Inspection, part: Part, steps: Sequence[tuple[CheckedPart, Ints]], sieve: Filter
) -> Response:
    """Multiplies out a filter's phases and its two `steps`, which alternate.

    Each step has the block a + (1 − a) b where the qubits listed with it start as 0.
    """
    count = min(2 * sieve.degree + 1, max(_MOST_PRODUCTS // sieve.degree, _FEWEST_POINTS))
    angles = np.linspace(0, np.pi, count)
    if count <= 2 * sieve.degree:
        angles[1:4] = np.arcsin(sieve.width) * np.array([0.3, 0.6, 0.9])
    cosine, sine = np.cos(angles), np.sin(angles)
    inside, outside = np.eye(2, dtype=np.complex128)[:, :, None]
    text, name, touched = inspection.inside(part), part.name, set[int]()

    def phase(table: Table, tested: Ints, place: str) -> float:
        touched.update(gates.qubits_of(table).tolist() if sieve.halves else ())
        return text.zero_phase(table, tested, place)

    for done in range(sieve.degree):
        (step, tested), place = steps[done % 2], f"before step {done + 1:,} of `{name}`"
        inside = inside * cmath.exp(1j * phase(text.before(step), tested, place))
        inside, outside = cosine * inside + sine * outside, sine * inside - cosine * outside
    last = phase(text.rest(), steps[sieve.degree % 2][1], f"at the end of `{name}`")
    values = (cosine - sieve.laziness) / (1 - sieve.laziness)
    return Response(
        CheckedPart(part, text.fit),
        values,
        np.array([cmath.exp(1j * last) * inside, outside]),
        values_at(sieve, values),
        count > 2 * sieve.degree,
        inspection.machine.tolerance,
        1e-14 * slope(sieve),
        np.array(sorted(touched), dtype=np.int64),
    )
