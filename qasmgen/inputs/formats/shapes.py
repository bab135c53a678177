"""Tests which formats a file with no keyword could be in, going by the shape of its lines."""

import re
import warnings

import numpy as np

from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.parsing.cells import is_number, number_in
from qasmgen.inputs.parsing.scanning import Lines
from qasmgen.inputs.parsing.source import Source
from qasmgen.inputs.parsing.table_layout import SUM_TOLERANCE, square_in, sum_defects
from qasmgen.inputs.parsing.tables import last_cells, split_table

_HEADER_OF_EDGES = re.compile(rb"(?i)\W*(source\W+target|from\W+to|node_?1\W+node_?2)\b")
_LINES_SAMPLED = 64
_WORDS_SAMPLED = 16


def sample_of(lines: Lines) -> list[list[str]]:
    """The first few words of each of the first few lines, as text."""
    return [
        [lines.all_words.text(first + place) for place in range(min(width, _WORDS_SAMPLED))]
        for first, width in zip(lines.firsts[:_LINES_SAMPLED], lines.widths, strict=False)
    ]


def are_whole(words: list[str], least: float = 0) -> bool:
    numbers = map(number_in, words)
    return all(isinstance(n, float) and n.is_integer() and n >= least for n in numbers)


def is_entry(words: list[str]) -> bool:
    return len(words) == 3 and are_whole(words[:2]) and is_number(words[2])


def is_weighted_clause(words: list[str]) -> bool:
    weight, *rest = words
    is_weight = weight.lower() == "h" or is_number(weight)
    return is_weight and len(rest) > 0 and are_whole(rest, least=-np.inf)


def fitting_lists(lines: Lines) -> list[str]:
    """The formats with one entry to a line (wcnf, maxcut, ising, orlib) that these lines fit."""
    sample, widths = sample_of(lines), lines.widths
    if not sample:
        return []
    fits = {
        "wcnf": all(map(is_weighted_clause, sample))
        and widths.max() > 2
        and lines.column(-1).are("0").all(),
        "maxcut": widths[0] == 2
        and are_whole(sample[0][:1], least=1)
        and are_whole(sample[0])
        and all(map(is_entry, sample[1:])),
        "ising": all(map(is_entry, sample)),
        "orlib": widths[:3].tolist() == [1, 2, 3] and are_whole(sample[0] + sample[1]),
    }
    return [name for name, does_fit in fits.items() if does_fit]


def fitting_tables(source: Source, hinted: str | None) -> list[str]:
    """The table formats (energies, matrix) that a short file of numbers fits."""
    try:
        rows = split_table(source.utf8)
        if len(rows) == 1:
            count = len(rows[0].cells)
            return ["energies"] if count > 2 and count.bit_count() == 1 else []
        with warnings.catch_warnings(action="ignore"):
            matrix = square_in(rows).numbers
    except QasmgenError:
        return []
    # With one column taken for labels, the 2 × 2 that is left may be symmetric by chance.
    is_weights = len(matrix) == len(rows[-1].cells) and (matrix == matrix.T).all()
    with np.errstate(all="ignore"):
        is_chain = is_weights or min(sum_defects(matrix)) <= SUM_TOLERANCE
    return ["matrix"] if (is_chain or hinted == "matrix") and (matrix.real >= 0).all() else []


def are_bare_edges(lines: Lines) -> bool:
    """Whether every line is two vertices, and not a state's number and its energy."""
    sample = sample_of(lines)
    if len(lines) < 3 or (lines.widths != 2).any() or not all(map(are_whole, sample)):
        return False
    left, right = np.array(sample, dtype=np.float64).T
    is_numbered = len(lines).bit_count() == 1 and left[0] <= 1 and (np.diff(left) == 1).all()
    is_path = len(set(right)) == len(right) and (left != right).all()
    return not is_numbered or bool(is_path and right.max() <= left[0] + len(lines))


def has_diagonal(body: Lines) -> bool:
    whole = body[body.widths == 3]
    return bool((whole.column(0).integers() == whole.column(1).integers()).any())


def are_transitions(body: Lines) -> bool:
    """Whether the lines `i j p` are transitions: each i's p sum to 1, and some are fractions."""
    if not len(body) or (body.widths != 3).any() or not all(map(is_entry, sample_of(body))):
        return False
    if not 0 <= abs(number_in(body[:1].column(2).text(0)) or 0) <= 1:
        return False
    try:
        sources, chances = body.column(0).integers(), body.column(2).weights()
    except QasmgenError:
        return False
    values = (chances.numerators / chances.denominator).astype(np.float64)
    sums = np.bincount(np.unique(sources, return_inverse=True)[1], values)
    reached = np.isin(body.column(1).integers(), sources).all()
    is_split = values.min() >= 0 and ((values > 0) & (values < 1)).any()
    return bool(reached and is_split and np.abs(sums - 1).max() <= SUM_TOLERANCE)


def may_be_a_matrix(lines: Lines) -> bool:
    """Whether three entries `i j w` could as well be the rows of a 3 × 3 matrix."""
    sample = sample_of(lines)
    return len(sample) == 3 and all(map(is_entry, sample)) and not _is_plain_list(sample)


def is_list_of_triples(source: Source) -> bool:
    """Whether the coefficients of an Ising model or a QUBO are a list, and not a dense matrix."""
    sample = sample_of(source.lines.without_comments())
    if all(map(is_entry, sample)) or _HEADER_OF_EDGES.match(source.data):
        return True
    rows = [cells for cells in last_cells(source.utf8) if cells and is_number(cells[-1])]
    if not rows or len(rows) > len(rows[-1]) + 1:
        return True
    if len(rows[-1]) != 3 or len(rows[0]) != 3:
        return False
    if all(map(is_entry, rows)):
        return len(rows) != 3 or _is_plain_list(rows)
    return not all(len(cells) > 1 and is_number(cells[1]) for cells in rows)


def _is_plain_list(rows: list[list[str]]) -> bool:
    """Whether three rows are plainly a list: pairs i ≤ j or a ring, numbered from 0 or 1."""
    pairs = [(number_in(i), number_in(j)) for i, j, _ in rows]
    ends = np.array(pairs, dtype=np.float64)
    labels = np.unique(ends)
    counts_up = labels[0] <= 1 and (np.diff(labels) == 1).all()
    is_ring = len(labels) == 3 and (ends[:, 1] == np.roll(ends[:, 0], -1)).all()
    is_ordered = is_ring or (ends[:, 0] <= ends[:, 1]).all()
    is_triangular = ends[1, 0] == 0 and not ends[2].any()
    return bool(counts_up and is_ordered and len(set(pairs)) == 3 and not is_triangular)
