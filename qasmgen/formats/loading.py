"""`load`: from whatever a user has to a chain."""

import os
from typing import Any

from qasmgen.chains.acceptance import NAMED_RULES
from qasmgen.chains.chain import Chain, EnergyChain, Origin
from qasmgen.chains.moves import Moves
from qasmgen.formats.cnf import read_cnf
from qasmgen.formats.maxcut import read_maxcut
from qasmgen.formats.source import open_source

FORMAT_NAMES = ("cnf", "maxcut")


def load(
    source: Any, *, beta: float | None = None, accept: str | None = None, lazy: bool = False
) -> Chain:
    file = open_source(os.fspath(source))
    problem = (read_cnf if file.lines.column(0).are("p").any() else read_maxcut)(file)
    return EnergyChain(
        problem.space,
        problem.energy,
        Moves.single_flips(problem.space.width),
        NAMED_RULES[accept or "metropolis"],
        1.0 if beta is None else beta,
        lazy,
        Origin(file.name, problem.reading, (os.fspath(source),)),
    )
