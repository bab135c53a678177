"""Weighted CNF, with a `p wcnf` header or in the headerless form of MaxSAT Evaluation 2022."""

from fractions import Fraction

import numpy as np

from qasmgen.base.arrays import Bits, rank_within
from qasmgen.base.errors import QasmgenError, warn
from qasmgen.inputs.formats.problem import Problem
from qasmgen.inputs.formats.readers.cnf import clause_lines, clause_sizes, violations
from qasmgen.inputs.parsing.headers import Header, problem_line
from qasmgen.inputs.parsing.limits import MOST_VARIABLES, check_limit
from qasmgen.inputs.parsing.scanning import Lines, Words, counted
from qasmgen.inputs.parsing.source import Source
from qasmgen.model.space import Space
from qasmgen.model.weights import Weights, narrowed


def read_wcnf(source: Source, format: str | None) -> Problem:
    lines = clause_lines(source.lines)
    header = top = None
    if lines[:1].column(0).are("p").any():
        declared = problem_line(lines, "p wcnf VARIABLES CLAUSES [TOP]", ("wcnf",))
        header, lines = Header.of(declared[2:4]), lines[1:]
        header.check_begun(lines, header.counts[0])
        top = declared[4:].weights().total() if len(declared) > 4 else None
        if top is not None and top < 0:
            raise declared.error(4, "the top weight is negative", "correct the header")

    words = lines.words()
    is_end = _clause_ends(words)
    lengths = clause_sizes(words, is_end) - 1
    is_weight = np.roll(is_end, 1)
    literal_words = words[~(is_end | is_weight)]
    literals = literal_words.integers()
    if header:
        header.check_range(literal_words, np.abs(literals) - 1, 1)
        header.compare("clauses", header.counts[0], len(lengths))
    else:
        _check_one_to_a_line(lines, is_end)
    size = header.size if header else int(np.abs(literals).max(initial=0))
    check_limit(size, MOST_VARIABLES, "variables")
    if size == 0:
        raise QasmgenError("no clause names a variable", hint="check the file, and --format")

    stated = words[is_weight]
    if not (header or format or source.suffix == ".wcnf" or stated.are("h").any()):
        stated.refuse(
            stated.weights().numerators < 0,
            "the weight {} is negative",
            "if these clauses have no weights, add a 'p cnf' header; if they do, add --format wcnf",
        )
    weights, hard_count = _with_hard_weights(stated, top)
    sizes = f"{counted(size, 'variable')}, {counted(len(lengths), 'clause')} ({hard_count:,} hard)"
    return Problem(
        Space.of_bits(range(1, size + 1)),
        violations(literals, lengths, weights),
        f"weighted CNF, {sizes}",
        "weight of violated clauses",
    )


def _clause_ends(words: Words) -> Bits:
    """Marks each 0 that ends a clause. In a run of zeros, ends and weights of 0 alternate."""
    is_zero = np.zeros(len(words), dtype=np.bool_)
    is_number = ~words.are("h")
    is_zero[is_number] = words[is_number].decimals().mantissas == 0
    zeros = np.flatnonzero(is_zero)
    runs = zeros - np.arange(len(zeros))
    is_zero[zeros] = (rank_within(runs) + (runs == 0)) % 2 == 0
    return is_zero


def _check_one_to_a_line(lines: Lines, is_end: Bits) -> None:
    """Requires each line to end a clause: with no header, a lost 0 would go unseen."""
    is_open = ~is_end[np.cumsum(lines.widths) - 1]
    lines.column(-1).refuse(is_open, "this clause does not end with 0", "add the 0")


def _with_hard_weights(words: Words, top: Fraction | None) -> tuple[Weights, int]:
    """Every clause's weight, and how many clauses are hard."""
    is_marked = words.are("h")
    given = words[~is_marked].weights()
    hard = _spread(given) + 1 if top is None else top
    ceiling = np.array([hard.numerator * given.denominator], dtype=object)
    numerators = np.repeat(ceiling, len(words))
    numerators[~is_marked] = given.times(hard.denominator).numerators
    if (above := int(np.count_nonzero(numerators > ceiling))) > 0:
        warn(f"{counted(above, 'clause')} above the top weight {hard}: each is read as {hard}")
    weights = Weights(
        narrowed(np.minimum(numerators, ceiling)), given.denominator * hard.denominator
    )
    is_hard = numerators >= ceiling
    if is_hard.any() and (soft := _spread(weights[~is_hard])) > hard:
        warn(
            f"the soft weights add up to {soft}, which outweighs the top weight {hard}, so a "
            f"ground state may break a hard clause; raise top and the hard weights to {soft + 1}"
        )
    return weights, int(is_hard.sum())


def _spread(soft: Weights) -> Fraction:
    """The most by which the soft clauses can favour one state over another."""
    return Weights(abs(soft.numerators), soft.denominator).total()
