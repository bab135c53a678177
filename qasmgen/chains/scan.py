"""Heat-bath chains, which redraw variables from their laws given the others."""

from dataclasses import replace

import numpy as np

from qasmgen.chains.acceptance import Glauber
from qasmgen.chains.chain import EnergyChain, RandomScan, SystematicScan
from qasmgen.errors import QasmgenError


def scanned(chain: EnergyChain, *, systematic: bool) -> EnergyChain:
    """The heat-bath chain on the same energy. Refuses what was named and a scan cannot follow."""
    named = chain.origin.named - ({"accept"} if isinstance(chain.acceptance, Glauber) else set())
    if named := named & {"accept", "moves", "proposal"}:
        raise QasmgenError(f"a heat-bath chain cannot follow the {min(named)} that was named")
    count = len(chain.space.labels)
    scan = SystematicScan(_classes(chain)) if systematic else RandomScan(np.full(count, 1 / count))
    return replace(chain, proposal=scan, acceptance=Glauber())


def _classes(chain: EnergyChain) -> tuple[tuple[int, ...], ...]:
    neighbours: list[set[int]] = [set() for _ in chain.space.labels]
    for group in chain.energy.groups:
        for term in (np.searchsorted(chain.space.starts, group.supports, "right") - 1).tolist():
            for variable in term:
                neighbours[variable].update(term)
    classes: list[list[int]] = []
    for variable, others in enumerate(neighbours):
        if not (free := [members for members in classes if others.isdisjoint(members)]):
            classes.append([])
        (free[0] if free else classes[-1]).append(variable)
    return tuple(map(tuple, classes))
