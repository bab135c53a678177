"""The price list: what a CX, a Toffoli and a rotation cost when two circuits are compared."""

from collections.abc import Mapping
from dataclasses import dataclass

from qasmgen.ir import counts
from qasmgen.ir.gates import Op


@dataclass(frozen=True)
class Prices:
    """The cost of each kind of gate in one basis."""

    cx: float
    toffoli: float
    rotation: float

    def total(self, *, cx: float = 0, toffolis: float = 0, rotations: float = 0) -> float:
        return self.cx * cx + self.toffoli * toffolis + self.rotation * rotations

    def of_gates(self, gates: Mapping[Op, int], measures: bool = False) -> float:
        """The price of a circuit. With `measures`, an UNAND costs a CZ and no Toffoli."""
        measured = gates.get(Op.UNAND, 0) * measures
        return self.total(
            cx=counts.two_qubit_gates(gates) + measured,
            toffolis=counts.toffolis(gates) - measured,
            rotations=counts.rotations(gates),
        )


PRICES = {
    "toffoli": Prices(cx=1, toffoli=10, rotation=30),
    "cx": Prices(cx=1, toffoli=3, rotation=0.01),
    "clifford+t": Prices(cx=0.01, toffoli=4, rotation=85),
}
"""The prices for each `--basis`: in CX gates, or for `clifford+t` in T gates.

A price of 0.01 only breaks ties. Most Toffolis may leave a relative phase, so take 3 CX or 4 T.
"""
STANDARD = PRICES["toffoli"]
"""The prices of the default basis. Limits on what is worth building are stated in these."""
