"""Which method `auto` means, and what each method offers for a chain."""

import importlib
from collections.abc import Sequence
from dataclasses import replace

from qasmgen.chains.chain import Chain, EnergyChain
from qasmgen.chains.moves import Moves
from qasmgen.methods.encoding import Encoding, Family, with_moves
from qasmgen.methods.hadamard import encodings as hadamard
from qasmgen.options import CHOICES

METHODS = CHOICES["method"][1:]


def automatic(chain: Chain, *, needs_scale_one: bool) -> str:
    if not (isinstance(chain, EnergyChain) and isinstance(chain.proposal, Moves)):
        return "szegedy"
    return "hadamard" if not needs_scale_one and hadamard.suits(chain, chain.proposal) else "coin"


def families(
    method: str, chain: Chain, betas: Sequence[float], precision: float, most_extra: int
) -> list[Family]:
    """Each strategy at each of `betas`, or at the chain's own if there are none.

    Strategies that need more than `most_extra` qubits in `anc` and `work` may be left out.
    """
    if method == "coin":
        from qasmgen.methods.coin import encodings as coin

        chain, moves = with_moves(method, chain)
        return coin.families(chain, moves, betas or (chain.beta,), precision, most_extra)
    chains: list[Chain] = [
        replace(chain, beta=beta) for beta in betas if isinstance(chain, EnergyChain)
    ]
    return list(zip(*(_encodings(method, c, precision) for c in chains or [chain]), strict=True))


def _encodings(method: str, chain: Chain, precision: float) -> list[Encoding]:
    if method == "hadamard":
        return hadamard.encodings(*with_moves(method, chain), precision)
    # The other methods need SciPy, which takes longer to import than most jobs take.
    module = importlib.import_module(f"qasmgen.methods.{method.replace('-', '_')}")
    encodings: list[Encoding] = module.encodings(chain, precision)
    return encodings
