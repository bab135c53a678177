"""Clauses as DIMACS writes them: literals, then 0. Shared by CNF and WCNF."""

import numpy as np

from qasmgen.arrays import Bits, Ints
from qasmgen.chains.builder import EnergyBuilder, Weights
from qasmgen.chains.energy import Energy
from qasmgen.parsing.limits import MOST_TERMS, check_limit
from qasmgen.parsing.scanning import Lines, Words


def clause_lines(lines: Lines) -> Lines:
    """Less comments, and less the lines `%` and `0` that end a SATLIB file."""
    clauses = lines.without_comments()
    last = clauses[-1:].words()
    if len(last) == 1 and last.are("0")[0]:
        above = lines[lines.firsts < clauses.firsts[-1]][-1:].words()
        if len(above) == 1 and above.are("%")[0]:
            return clauses[:-1]
    return clauses


def clause_sizes(words: Words, is_end: Bits) -> Ints:
    """How many words each clause has before its 0."""
    if len(words) and not is_end[-1]:
        cause = "the file is truncated: its last clause does not end with 0"
        raise words.error(-1, cause, "download it again, or add the 0 if the clause is whole")
    check_limit(int(np.count_nonzero(is_end)), MOST_TERMS, "clauses")
    return np.diff(np.flatnonzero(is_end), prepend=-1) - 1


def violations(literals: Ints, lengths: Ints, weights: Weights) -> Energy:
    """The weight of the violated clauses, whose literals are listed one clause after another."""
    builder = EnergyBuilder()
    starts = np.cumsum(lengths) - lengths
    order = np.argsort(lengths, kind="stable")
    for chosen in np.split(order, np.flatnonzero(np.diff(lengths[order])) + 1):
        if len(chosen):
            rows = literals[starts[chosen, None] + np.arange(lengths[chosen[0]])]
            builder.add_cubes(np.abs(rows) - 1, rows < 0, weights[chosen])
    return builder.build()
