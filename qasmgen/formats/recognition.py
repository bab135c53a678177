"""Which format a file is in. Its content decides, and its extension breaks a tie."""

import re

import numpy as np

from qasmgen.errors import QasmgenError
from qasmgen.formats.readers.col import KINDS as COL_KINDS
from qasmgen.formats.readers.coo import declared_vartypes
from qasmgen.parsing.cells import is_number, number_in
from qasmgen.parsing.npy import is_vector, read_npy
from qasmgen.parsing.scanning import Lines
from qasmgen.parsing.source import Source
from qasmgen.parsing.table_layout import SUM_TOLERANCE, square_in, sum_defects
from qasmgen.parsing.tables import last_cells, split_table

_BY_PROBLEM_LINE = {"cnf": "cnf", "wcnf": "wcnf", "qubo": "qubo"} | dict.fromkeys(COL_KINDS, "col")
_BY_SUFFIX = {
    f".{name}": name
    for name in ("cnf", "wcnf", "maxcut", "ising", "coo", "qubo", "col", "energies")
} | {
    ".mc": "maxcut",
    ".rudy": "maxcut",
    ".sparse": "biqmac",
    ".biqmac": "biqmac",
    ".csv": "matrix",
    ".tsv": "matrix",
    ".mtx": "matrix",
}
_MEANINGS = {
    "wcnf": "weighted clauses that end in 0",
    "maxcut": "a header 'n m' and edges",
    "ising": "lines 'i j J'",
    "orlib": "a count of instances and their entries",
    "energies": "a list of energies",
    "matrix": "a square matrix",
}
_LINES_SAMPLED = 64
_WORDS_SAMPLED = 16
# No text longer than this is both a table and a list of entries.
_LONGEST_AMBIGUOUS = 4


def recognise(source: Source) -> str:
    if source.is_npy:
        return "energies" if is_vector(read_npy(source.data)) else "matrix"
    if source.suffix == ".chain":
        return "chain"
    if is_matrix_market(source):
        return "matrix"
    if re.match(rb"\s*\{", source.data):
        return "bqm"
    return _declared_format(source) or _format_by_shape(source)


def is_matrix_market(source: Source) -> bool:
    return re.match(rb"\s*%%?MatrixMarket", source.data, re.IGNORECASE) is not None


def _declared_format(source: Source) -> str | None:
    lines = source.lines
    for header in _sample(lines[lines.column(0).are("p") & (lines.widths > 1)]):
        if name := _BY_PROBLEM_LINE.get(header[1].lower()):
            return name
    return "coo" if declared_vartypes(source) else None


def _format_by_shape(source: Source) -> str:
    lines, hinted = source.lines.without_comments(), _BY_SUFFIX.get(source.suffix)
    fitting = _fitting_lists(lines)
    if fitting and len(lines) <= _LONGEST_AMBIGUOUS:
        fitting += _fitting_tables(source, hinted)
    if fitting == ["ising"] and hinted in ("coo", "qubo"):
        return "coo"
    if len(fitting) > 1 and hinted not in fitting:
        readings = ", or as ".join(f"{_MEANINGS[name]} ({name})" for name in fitting)
        raise QasmgenError(
            f"the format is ambiguous: the file reads as {readings}",
            hint=f"choose with --format {' or --format '.join(fitting)}",
        )
    if hinted == "cnf" and fitting == ["wcnf"]:
        return hinted
    name = hinted if hinted in fitting else fitting[0] if fitting else _likeliest(source, lines)
    if name == "maxcut" and hinted != "maxcut" and (hinted == "biqmac" or _has_diagonal(lines[1:])):
        return "biqmac"
    return str(name)


def _sample(lines: Lines) -> list[list[str]]:
    """The first words of the first lines."""
    return [
        [lines.all_words.text(first + place) for place in range(min(width, _WORDS_SAMPLED))]
        for first, width in zip(lines.firsts[:_LINES_SAMPLED], lines.widths, strict=False)
    ]


def _are_whole(words: list[str], least: float = 0) -> bool:
    numbers = map(number_in, words)
    return all(isinstance(n, float) and n.is_integer() and n >= least for n in numbers)


def _fitting_lists(lines: Lines) -> list[str]:
    """The formats with no keyword whose shape the whole file has."""
    sample, widths = _sample(lines), lines.widths
    if not sample:
        return []
    are_entries = [len(w) == 3 and _are_whole(w[:2]) and is_number(w[2]) for w in sample]
    fits = {
        "wcnf": all(map(_is_weighted_clause, sample))
        and widths.max() > 2
        and lines.column(-1).are("0").all(),
        "maxcut": widths[0] == 2
        and _are_whole(sample[0][:1], least=1)
        and _are_whole(sample[0])
        and all(are_entries[1:]),
        "ising": all(are_entries),
        "orlib": widths[:3].tolist() == [1, 2, 3] and _are_whole(sample[0] + sample[1]),
    }
    return [name for name, does_fit in fits.items() if does_fit]


def _is_weighted_clause(words: list[str]) -> bool:
    weight, *rest = words
    is_weight = weight.lower() == "h" or is_number(weight)
    return is_weight and len(rest) > 0 and _are_whole(rest, least=-np.inf)


def _fitting_tables(source: Source, hinted: str | None) -> list[str]:
    """The table formats that a few lines of numbers could also be in."""
    try:
        rows = split_table(source.utf8)
        if len(rows) == 1:
            count = len(rows[0].cells)
            return ["energies"] if count > 2 and count.bit_count() == 1 else []
        matrix = square_in(rows)[0]
    except QasmgenError:
        return []
    # Beside a column of labels, what is left is 2 × 2 and too often symmetric by chance.
    is_weights = len(matrix) == len(rows[-1].cells) and (matrix == matrix.T).all()
    with np.errstate(all="ignore"):
        is_chain = is_weights or min(sum_defects(matrix)) <= SUM_TOLERANCE
    return ["matrix"] if (is_chain or hinted == "matrix") and (matrix.real >= 0).all() else []


def _likeliest(source: Source, lines: Lines) -> str:
    """A damaged list, whose reader will name the line at fault, or else a table."""
    from qasmgen.language.sniffing import looks_like_chain

    if looks_like_chain(source.text):
        return "chain"
    sample, widths = _sample(lines), lines.widths
    is_ragged = len(set(widths[1:].tolist())) > 1 or (len(lines) == 2 and widths[1] < widths[0])
    if sample and sample[0][0].lower() == "e" and _are_whole(sample[0][1:]):
        return "col"
    if sample and _is_weighted_clause(sample[0]) and sample[0][-1] == "0" and is_ragged:
        return "wcnf"
    is_no_table = is_ragged or len(lines) > _LONGEST_AMBIGUOUS
    if sample and all(_are_whole(words[:2]) for words in sample[: 1 if is_no_table else None]):
        if (widths[0] == 2 and 3 in widths[1:3]) or widths[:3].tolist() == [2, 1]:
            return "maxcut"
        if widths[0] == 3 and np.median(widths) <= 3:
            return "ising"
    if name := _table_format(source) or _BY_SUFFIX.get(source.suffix):
        return name
    if not sample:
        raise QasmgenError("the file holds only comments", hint="check that it is whole")
    raise QasmgenError(
        "the format is not recognised", hint="name it with --format, to see which line is at fault"
    )


def _table_format(source: Source) -> str | None:
    rows = [cells for cells in last_cells(source.utf8) if any(map(is_number, cells[:2]))]
    widths = [len(cells) for cells in rows if is_number(cells[0])]
    is_row = len(rows) == len(widths) == 1
    is_column = 2 * widths.count(1) > len(rows) or (len(widths) > 3 and max(widths) == 2)
    return "energies" if is_row or is_column else "matrix" if rows else None


def _has_diagonal(body: Lines) -> bool:
    whole = body[body.widths == 3]
    return bool((whole.column(0).integers() == whole.column(1).integers()).any())
