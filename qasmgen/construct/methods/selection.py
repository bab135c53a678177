"""Finds the builder of a method in the catalogue, and says which method `auto` means.

A builder is a module with a function

    families(chain, betas, precision, most_extra) -> list[Family]

that gives each of its strategies at each of `betas`, or at the chain's own β if there are none. It
may leave out those that need more than `most_extra` qubits in `anc` and `work`. If `auto` should
pass it over for some chains, it also has `suits(chain) -> bool`.
"""

import importlib
from collections.abc import Sequence
from dataclasses import replace

from qasmgen.analysis.ergodicity import check_connected
from qasmgen.base.catalogue import METHODS, ChainKind
from qasmgen.base.errors import QasmgenError
from qasmgen.construct.methods.encoding import Family
from qasmgen.construct.methods.forecast import UNLIMITED
from qasmgen.model.chain import Chain, EnergyChain, ListedProposal, MatrixChain, Scan
from qasmgen.model.moves import Moves
from qasmgen.model.scan import scanned
from qasmgen.model.walked import is_walked_as_it_is, walked

_KINDS: dict[ChainKind, str] = {
    "moves": "an energy model with moves",
    "unitary": "an energy model with a unitary proposal",
    "matrix": "an explicit matrix",
    "scan": "a heat-bath scan of an energy model",
}


def automatic(chain: Chain, *, needs_gap: bool) -> str:
    """The first method in the catalogue that suits the chain, and keeps the gap if it must."""
    return next(
        name
        for name, method in METHODS.items()
        if method.is_automatic
        and kind_of(chain) in method.takes
        and (method.keeps_gap or not needs_gap)
        and getattr(importlib.import_module(method.builder), "suits", lambda _chain: True)(
            walked(chain)
        )
    )


def chain_for(name: str, chain: Chain) -> Chain:
    """The chain that a method encodes: this one, or for `heat-bath` its random scan."""
    takes, kind = METHODS[name].takes, kind_of(chain)
    if kind in takes:
        return chain
    if "scan" in takes and isinstance(chain, EnergyChain):
        return scanned(chain, systematic=False)
    raise QasmgenError(
        f"{name} takes {_KINDS[takes[0]]}, and this chain is {_KINDS[kind]}",
        hint=f"use --method {automatic(chain, needs_gap=True)}",
    )


def chains_for(name: str, chain: Chain) -> list[Chain]:
    """The chains that a method could encode: for `heat-bath` both scans, unless one was named."""
    first = chain_for(name, chain)
    if first is chain or "scan" in chain.origin.named:
        return [first]
    assert isinstance(chain, EnergyChain)
    return [first, scanned(chain, systematic=True)]


def encodes(name: str, chain: Chain) -> bool:
    """Whether the method encodes this chain as it is, and not a scan of its energy."""
    return kind_of(chain) in METHODS[name].takes


def families(
    name: str, chain: Chain, betas: Sequence[float], precision: float, most_extra: int
) -> list[Family]:
    """Every strategy that a method offers for the chain, each at all of `betas`."""
    builder, chain = importlib.import_module(METHODS[name].builder), chain_for(name, chain)
    if is_walked_as_it_is(chain):
        found: list[Family] = builder.families(chain, betas, precision, most_extra)
        return found
    assert isinstance(chain, EnergyChain)
    check_connected(chain)
    # The stand-in differs at each β, so only the strategies that all of them offer can serve.
    stand_ins = (walked(replace(chain, beta=beta)) for beta in betas) if betas else [walked(chain)]
    offers = [
        {
            encoding.strategy: encoding
            for (encoding,) in builder.families(each, (), precision, most_extra)
        }
        for each in stand_ins
    ]
    shared = [strategy for strategy in offers[-1] if all(strategy in each for each in offers)]
    mixed = [tuple(min(each.values(), key=lambda e: e.forecast(UNLIMITED)) for each in offers)]
    return [tuple(each[strategy] for each in offers) for strategy in shared] or mixed


def kind_of(chain: Chain) -> ChainKind:
    if isinstance(chain, MatrixChain) or isinstance(chain.proposal, ListedProposal):
        return "matrix"
    if isinstance(chain.proposal, Moves):
        return "moves"
    return "scan" if isinstance(chain.proposal, Scan) else "unitary"
