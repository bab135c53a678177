"""DIMACS CNF: the energy is the number of violated clauses."""

import numpy as np

from qasmgen.chains.builder import Weights
from qasmgen.chains.space import Space
from qasmgen.formats.problem import Problem
from qasmgen.formats.readers.clauses import clause_lines, clause_sizes, violations
from qasmgen.parsing.headers import Header, problem_line
from qasmgen.parsing.scanning import counted
from qasmgen.parsing.source import Source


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
