"""DIMACS CNF, whose energy is the number of violated clauses."""

import numpy as np

from qasmgen.base.arrays import Bits, Ints
from qasmgen.inputs.formats.problem import Problem
from qasmgen.inputs.parsing.headers import Header, problem_line
from qasmgen.inputs.parsing.limits import MOST_TERMS, check_limit
from qasmgen.inputs.parsing.scanning import Lines, Words, counted
from qasmgen.inputs.parsing.source import Source
from qasmgen.model.builder import EnergyBuilder
from qasmgen.model.energy import Energy
from qasmgen.model.space import Space
from qasmgen.model.weights import Weights


def read_cnf(source: Source) -> Problem:
    lines = clause_lines(source.lines)
    header = Header.of(problem_line(lines, "p cnf VARIABLES CLAUSES", ("cnf",))[2:])
    header.check_begun(lines[1:], header.counts[0])
    words = lines[1:].words()
    numbers = words.integers()
    is_literal = numbers != 0
    lengths = clause_sizes(words, ~is_literal)
    literals = numbers[is_literal]
    header.check_range(words[is_literal], np.abs(literals) - 1, 1)
    header.compare("clauses", header.counts[0], len(lengths))
    sizes = f"{counted(header.size, 'variable')}, {counted(len(lengths), 'clause')}"
    return Problem(
        Space.of_bits(range(1, header.size + 1)),
        violations(literals, lengths, Weights(np.ones_like(lengths))),
        f"CNF, {sizes}",
        "violated clauses",
    )


def clause_lines(lines: Lines) -> Lines:
    """Drops comments, and the lines `%` and `0` that end a SATLIB file."""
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
        raise words.error(-1, cause, "download it again, or add the 0 if the clause is complete")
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
