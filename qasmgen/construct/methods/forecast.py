"""Rough prices, by which constructions are compared before they are built."""

from collections.abc import Mapping

from qasmgen.base.arrays import bits_for
from qasmgen.ir import counts
from qasmgen.ir.gates import Op

DEAREST_GATE = 30
UNLIMITED = 1 << 40
"""More work qubits than anything can use."""


def price(*, cx: float = 0, toffolis: float = 0, rotations: float = 0) -> float:
    """In CX gates. On an error-corrected machine a Toffoli costs more, and a rotation more yet."""
    return cx + 10 * toffolis + DEAREST_GATE * rotations


def price_of(gates: Mapping[Op, int], measures: bool = False) -> float:
    """With `measures`, an UNAND costs only the CZ that follows its measurement."""
    measured = gates.get(Op.UNAND, 0) * measures
    return price(
        cx=counts.two_qubit_gates(gates) + measured,
        toffolis=counts.toffolis(gates) - measured,
        rotations=counts.rotations(gates),
    )


def select_toffolis(cases: int, work: int, measures: bool = False) -> float:
    """What unary iteration takes to visit every case."""
    height, with_all_flags = bits_for(cases), cases if measures else 1.5 * cases
    if work >= height - 1:
        return with_all_flags
    lower_levels = max(work, 1) - 1
    return with_all_flags + 2 * (height - lower_levels) * cases / (1 << lower_levels)
