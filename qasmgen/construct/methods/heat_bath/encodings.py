"""The `heat-bath` method: a reflection whose block is 2Q − I, for a random or systematic scan."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from qasmgen.base.errors import QasmgenError
from qasmgen.construct.methods.encoding import Encoding, Family
from qasmgen.construct.methods.heat_bath.computed import FINEST_ERROR, computed_design
from qasmgen.construct.methods.heat_bath.laws import Law, Variable, local_laws
from qasmgen.construct.methods.heat_bath.random_scan import random_encoding
from qasmgen.construct.methods.heat_bath.systematic import systematic_encoding
from qasmgen.construct.methods.heat_bath.tables import rounded_table_designs, table_designs
from qasmgen.construct.methods.heat_bath.turning import Turning
from qasmgen.construct.methods.heat_bath.turns import Design
from qasmgen.model.chain import Chain, EnergyChain, RandomScan, SystematicScan
from qasmgen.model.energy import Energy
from qasmgen.model.scan import colour_classes
from qasmgen.model.space import Space


def families(
    chain: Chain, betas: Sequence[float], precision: float, most_extra: int
) -> list[Family]:
    """The method's one strategy, which fits each turn to the qubits and the basis allowed."""
    assert isinstance(chain, EnergyChain)
    space, energy, scan = chain.space, chain.energy, chain.proposal
    classes = scan.classes if isinstance(scan, SystematicScan) else colour_classes(space, energy)
    variables, exact = _exact_designs(energy, space)
    uses = Counter(variable.law for variable in variables)
    # A state that is off by δ moves its projector by δ. A†A has each twice; Σ w_k Π_k is a mean.
    reach = (
        1 if isinstance(scan, RandomScan) else 2 * sum(uses[law] for law in uses if not exact[law])
    )

    def rounded(law: Law, beta: float) -> list[Design]:
        # Half of the precision is left for approximating the rotations.
        tables = rounded_table_designs(law, energy, beta, error := precision / 2 / reach)
        if not beta:
            return tables
        if error < FINEST_ERROR:
            raise QasmgenError(
                f"each conditional law would have to be computed to within {error:.1g}",
                hint=f"give --precision 1e{math.ceil(math.log10(2.01 * reach * FINEST_ERROR))}",
            )
        return [*tables, computed_design(law, energy.unit, beta, error)]

    def encoding(place: int, beta: float) -> Encoding:
        designs = {law: found or rounded(law, beta) for law, found in exact.items()}
        error = reach * max(design.error for found in designs.values() for design in found)
        suffix = f"_at{place}" if len(betas) > 1 else ""
        turning = Turning(space, classes, variables, designs, beta, suffix)
        if isinstance(scan, RandomScan):
            return random_encoding(turning, scan.weights, is_lazy=chain.lazy, error=error)
        return systematic_encoding(turning, is_lazy=chain.lazy, error=error)

    return [tuple(encoding(*pair) for pair in enumerate(betas or [chain.beta]))]


@lru_cache(maxsize=1)
def _exact_designs(energy: Energy, space: Space) -> tuple[list[Variable], dict[Law, list[Design]]]:
    """Cached, so that both scans share these designs and the turns that either has built."""
    variables = local_laws(space, energy)
    laws = dict.fromkeys(variable.law for variable in variables)
    return variables, {law: list(table_designs(law, energy)) for law in laws}
