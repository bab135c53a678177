"""Works out which polynomial of Q a filter in the text makes.

A reflection U and phases on "every ancilla is 0" keep, for each eigenvalue λ of U's block, a plane
in which U is [[λ, s], [s, −λ]] with s² = 1 − λ². So a product of 2 × 2 matrices gives the block of
the whole filter, whatever the size of the chain.
"""

from dataclasses import dataclass

import numpy as np

from qasmgen.arrays import Complexes, Floats, Ints
from qasmgen.check import wording
from qasmgen.check.programs.claims import Filter
from qasmgen.check.programs.glue import Glue
from qasmgen.check.programs.machine import Machine, Mismatch, unit
from qasmgen.check.programs.parts import Part

_MOST_PRODUCTS = 20_000_000
_FEWEST_POINTS = 64


@dataclass(frozen=True, eq=False)
class Response:
    """What a filter in the text does, at enough eigenvalues. The first is 1."""

    name: str
    eigenvalues: Floats
    matrices: Complexes
    """Indexed by row, column and eigenvalue."""
    claimed: Floats
    is_exhaustive: bool
    """Whether two polynomials of twice the filter's degree that agree on these are equal."""
    tolerance: float

    def check_alone(self) -> None:
        self._phase_against(self.matrices[0, 0], self.claimed, f"`{self.name}`")

    def check_twice(self, between: tuple[complex, complex], turn: float, place: str) -> complex:
        """The filter, the phases `between`, and the filter again should turn |π⟩ alone."""
        block = np.einsum("in,i,in->n", self.matrices[0], between, self.matrices[:, 0])
        wanted = 1 + (np.exp(1j * turn) - 1) * self.claimed**2
        return self._phase_against(block, wanted, place)

    def _phase_against(self, found: Complexes, wanted: Complexes | Floats, what: str) -> complex:
        phase = unit(complex(found[0] / wanted[0]))
        differences = np.abs(found - phase * wanted)
        worst = int(np.argmax(differences))
        if not differences[worst] <= self.tolerance:
            raise Mismatch(
                f"at the eigenvalue {self.eigenvalues[worst]:.6g}, {what} should give "
                f"{wording.number(wanted[worst])}, and gives {wording.number(found[worst] / phase)}"
            )
        return phase


def response_of(
    machine: Machine, glue: Glue, part: Part, step: Part, ancillas: Ints, claim: Filter
) -> Response:
    """`step` is taken to be a reflection whose block is a + (1 − a) Q."""
    count = min(2 * claim.degree + 1, max(_MOST_PRODUCTS // claim.degree, _FEWEST_POINTS))
    angles = np.linspace(0, np.pi, count)
    if count <= 2 * claim.degree:
        angles[1:4] = np.arcsin(claim.width) * np.array([0.3, 0.6, 0.9])
    cosine, sine = np.cos(angles), np.sin(angles)
    inside, outside = np.eye(2, dtype=np.complex128)[:, :, None]
    cursor = part.cursor()
    for number in range(1, claim.degree + 1):
        place = f"before step {number:,} of `{part.name}`"
        on, off = glue.zero_phase(cursor.until(step), ancillas, place)
        inside, outside = on * inside, off * outside
        inside, outside = cosine * inside + sine * outside, sine * inside - cosine * outside
    on, off = glue.zero_phase(cursor.rest(), ancillas, f"at the end of `{part.name}`")
    eigenvalues = (cosine - claim.laziness) / (1 - claim.laziness)
    tolerance = machine.tolerance + 1e-14 * claim.slope
    matrices = np.array([on * inside, off * outside])
    is_exhaustive = count > 2 * claim.degree
    return Response(
        part.name, eigenvalues, matrices, claim.at(eigenvalues), is_exhaustive, tolerance
    )
