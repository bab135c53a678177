"""Which method `auto` means, and what each method offers for a chain."""

import importlib
from collections.abc import Sequence
from dataclasses import replace

from qasmgen.chains.chain import Chain, EnergyChain
from qasmgen.chains.moves import Moves
from qasmgen.errors import QasmgenError
from qasmgen.methods.encoding import Encoding, Family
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

        chain, moves = _with_moves(method, chain)
        return coin.families(chain, moves, betas or (chain.beta,), precision, most_extra)
    chains: list[Chain] = [
        replace(chain, beta=beta) for beta in betas if isinstance(chain, EnergyChain)
    ]
    return list(zip(*(_encodings(method, c, precision) for c in chains or [chain]), strict=True))


def _encodings(method: str, chain: Chain, precision: float) -> list[Encoding]:
    if method == "hadamard":
        return hadamard.encodings(*_with_moves(method, chain), precision)
    # The other methods need SciPy, which takes longer to import than most jobs take.
    module = importlib.import_module(f"qasmgen.methods.{method.replace('-', '_')}")
    encodings: list[Encoding] = module.encodings(chain, precision)
    return encodings


def _with_moves(method: str, chain: Chain) -> tuple[EnergyChain, Moves]:
    if isinstance(chain, EnergyChain) and isinstance(chain.proposal, Moves):
        return chain, chain.proposal
    kind = "has a unitary proposal" if isinstance(chain, EnergyChain) else "is an explicit matrix"
    raise QasmgenError(
        f"{method} needs an energy and a proposal made of moves, and this chain {kind}",
        hint="use --method szegedy",
    )
