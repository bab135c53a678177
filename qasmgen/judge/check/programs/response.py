"""Works out which polynomial a filter in the text makes.

A reflection U and phases on "every ancilla is 0" keep, for each eigenvalue b of U's block, a plane
in which U is [[b, s], [s, −b]] with s² = 1 − b². A half step and its inverse are that same matrix,
between two such planes, for each singular value b of A. So a product of 2 × 2 matrices gives the
block of the whole filter, whatever the size of the chain.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import Complexes, Floats, Ints
from qasmgen.ir.steps import Filter
from qasmgen.judge.check import wording
from qasmgen.judge.check.programs.glue import Glue
from qasmgen.judge.check.programs.machine import Mismatch, unit
from qasmgen.judge.check.programs.parts import Part
from qasmgen.judge.check.programs.polynomial import slope, values_at

_MOST_PRODUCTS = 20_000_000
_FEWEST_POINTS = 64


@dataclass(frozen=True, eq=False)
class Step:
    part: Part
    tested: Ints
    """The qubits that are all 0 where its block starts."""


@dataclass(frozen=True, eq=False)
class Response:
    """What a filter in the text does, at enough values of b. The first is 1."""

    name: str
    values: Floats
    matrices: Complexes
    """Indexed by row, column and value."""
    claimed: Floats
    is_exhaustive: bool
    """Whether two polynomials of twice the filter's degree that agree on these are equal."""
    tolerance: float

    def check_alone(self) -> None:
        self._phase_against(self.matrices[0, 0], self.claimed, f"`{self.name}`")

    def check_twice(
        self, between: tuple[complex, complex], back: "Response", turn: float, place: str
    ) -> complex:
        """This filter, the phases `between`, and the filter `back` should turn |π⟩ alone."""
        block = np.einsum("in,i,in->n", back.matrices[0], between, self.matrices[:, 0])
        wanted = 1 + (np.exp(1j * turn) - 1) * self.claimed**2
        return self._phase_against(block, wanted, place)

    def check_undoes(self, forth: "Response", place: str) -> None:
        product = np.einsum("ijn,jkn->ikn", self.matrices, forth.matrices)
        ones = np.ones(len(self.values))
        for row in (0, 1):
            found = product[row, row] / unit(complex(product[0, 0, 0]))
            if abs(self._phase_against(found, ones, place) - 1) > self.tolerance:
                raise Mismatch(f"in {place}, `{self.name}` does not undo `{forth.name}`")

    def _phase_against(self, found: Complexes, wanted: Complexes | Floats, what: str) -> complex:
        phase = unit(complex(found[0] / wanted[0]))
        differences = np.abs(found - phase * wanted)
        worst = int(np.argmax(differences))
        if not differences[worst] <= self.tolerance:
            raise Mismatch(
                f"where a step's block is {self.values[worst]:.6g}, {what} should give "
                f"{wording.number(wanted[worst])}, and gives {wording.number(found[worst] / phase)}"
            )
        return phase


def response_of(glue: Glue, part: Part, steps: Sequence[Step], claim: Filter) -> Response:
    """The two `steps` take turns. Each is taken to have the block a + (1 − a) b."""
    count = min(2 * claim.degree + 1, max(_MOST_PRODUCTS // claim.degree, _FEWEST_POINTS))
    angles = np.linspace(0, np.pi, count)
    if count <= 2 * claim.degree:
        angles[1:4] = np.arcsin(claim.width) * np.array([0.3, 0.6, 0.9])
    cosine, sine = np.cos(angles), np.sin(angles)
    inside, outside = np.eye(2, dtype=np.complex128)[:, :, None]
    cursor = part.cursor()
    for done in range(claim.degree):
        step, place = steps[done % 2], f"before step {done + 1:,} of `{part.name}`"
        on, off = glue.zero_phase(cursor.until(step.part), step.tested, place)
        inside, outside = on * inside, off * outside
        inside, outside = cosine * inside + sine * outside, sine * inside - cosine * outside
    tested = steps[claim.degree % 2].tested
    on, off = glue.zero_phase(cursor.rest(), tested, f"at the end of `{part.name}`")
    values = (cosine - claim.laziness) / (1 - claim.laziness)
    tolerance = glue.machine.tolerance + 1e-14 * slope(claim)
    matrices = np.array([on * inside, off * outside])
    is_exhaustive = count > 2 * claim.degree
    return Response(part.name, values, matrices, values_at(claim, values), is_exhaustive, tolerance)
