"""The `heat-bath` method: a reflection whose block is 2Q − I, for a random or systematic scan."""

from collections.abc import Sequence
from functools import cache

from qasmgen.chains.chain import Chain, EnergyChain, RandomScan, SystematicScan
from qasmgen.chains.scan import colour_classes
from qasmgen.errors import QasmgenError
from qasmgen.methods.encoding import Encoding, Family
from qasmgen.methods.heat_bath.laws import Law, local_laws
from qasmgen.methods.heat_bath.random_scan import random_encoding
from qasmgen.methods.heat_bath.systematic import systematic_encoding
from qasmgen.methods.heat_bath.turning import Turning
from qasmgen.methods.heat_bath.turns import Design, table_designs


def families(
    chain: Chain, betas: Sequence[float], precision: float, most_extra: int
) -> list[Family]:
    """There is one strategy, which fits each turn to the qubits and the basis that it is given."""
    assert isinstance(chain, EnergyChain)
    space, energy, scan = chain.space, chain.energy, chain.proposal
    classes = scan.classes if isinstance(scan, SystematicScan) else colour_classes(space, energy)
    variables = local_laws(space, energy)

    @cache
    def designs(law: Law) -> list[Design]:
        if not (found := list(table_designs(law, energy))):
            raise QasmgenError(
                "a conditional law is too wide for a table", hint="use --method coin"
            )
        return found

    def encoding(place: int, beta: float) -> Encoding:
        suffix = f"_at{place}" if len(betas) > 1 else ""
        turning = Turning(space, classes, variables, designs, beta, suffix)
        if isinstance(scan, RandomScan):
            return random_encoding(turning, scan.weights, is_lazy=chain.lazy, error=0.0)
        return systematic_encoding(turning, is_lazy=chain.lazy, error=0.0)

    return [tuple(encoding(*pair) for pair in enumerate(betas or [chain.beta]))]
