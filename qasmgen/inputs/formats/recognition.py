"""Recognises a file's format. Its content decides, and its extension breaks a tie."""

import re

import numpy as np

from qasmgen.base.errors import QasmgenError, warn
from qasmgen.inputs.formats import shapes
from qasmgen.inputs.formats.readers.col import KINDS as COL_KINDS
from qasmgen.inputs.formats.registry import FORMATS
from qasmgen.inputs.formats.settings import Settings
from qasmgen.inputs.formats.shapes import are_whole, sample_of
from qasmgen.inputs.parsing.cells import is_number
from qasmgen.inputs.parsing.npy import is_vector, read_npy
from qasmgen.inputs.parsing.scanning import Lines, quoted
from qasmgen.inputs.parsing.source import Source
from qasmgen.inputs.parsing.tables import hash_labels, last_cells

_BY_PROBLEM_LINE = {"cnf": "cnf", "wcnf": "wcnf", "qubo": "qubo"} | dict.fromkeys(COL_KINDS, "col")
_BY_SUFFIX = {suffix: name for name, entry in FORMATS.items() for suffix in entry.suffixes.split()}
_LONG_HEADER = re.compile(
    rb"(?im)^[^\n\d]*(?:\b(?:from|source|state)[^\n\d]*\b(?:to|target|next)|\bto\b[^\n\d]*\bfrom)[^\n\d]*$"
)
_CHANCE = re.compile(rb"(?i)\b(?:p|prob\w*|chance)\b")
# A file with more lines than this cannot be both a table and a list of entries.
_LONGEST_AMBIGUOUS = 4


def recognise(source: Source, settings: Settings) -> str:
    """Detects the file's format, also from options such as `--colors` that suit only one."""
    if source.is_npy:
        return "energies" if is_vector(read_npy(source.data)) else "matrix"
    if source.suffix == ".evid":
        raise QasmgenError("this is a file of evidence", hint="pass it as --evidence FILE")
    if source.suffix == ".chain":
        return "chain"
    wants_matrix = settings.normalize or settings.reversibilize
    hinted = _BY_SUFFIX.get(source.suffix, "matrix" if wants_matrix else None)
    if declared := _declared_format(source) or (hinted if hinted in ("bif", "uai", "lp") else None):
        return declared
    if settings.colors:
        return "col"
    if _is_long_chain(source, bool(wants_matrix)) or hash_labels(source.data):
        return hinted if hinted in ("qubo", "ising") else "matrix"
    return _format_by_shape(source, hinted)


def _is_long_chain(source: Source, wants_matrix: bool) -> bool:
    """Whether the header is that of a list of transitions: from, to, and a chance or a count."""
    found = _LONG_HEADER.search(source.data[:2000])
    return bool(found and (wants_matrix or _CHANCE.search(found[0])))


def _declared_format(source: Source) -> str | None:
    lines = source.lines
    headers = lines[lines.column(0).are("p") & (lines.widths > 1)]
    for header in sample_of(headers):
        if name := _BY_PROBLEM_LINE.get(header[1].lower()):
            return name
    for name, entry in FORMATS.items():
        if entry.search(source.data):
            return name
    for header in sample_of(headers[:1]):
        if len(header) > 3 and header[1][0].isalpha() and are_whole(header[2:]):
            raise headers.column(1).error(
                0,
                f"qasmgen does not read files with the header {quoted('p ' + header[1])}",
                "it reads 'p cnf', 'p wcnf', 'p qubo' and 'p edge'; "
                "other constraints can be stated in a .chain file",
            )
    return None


def _format_by_shape(source: Source, hinted: str | None) -> str:
    lines = source.lines.without_comments()
    fitting = shapes.fitting_lists(lines)
    if hinted == "tra" and len(lines) > 1 and are_whole(sample_of(lines[1:2])[0][:2]):
        return hinted
    if fitting and len(lines) <= _LONGEST_AMBIGUOUS:
        fitting += shapes.fitting_tables(source, hinted)
    if fitting == ["ising"] and hinted in ("coo", "qubo"):
        return "coo"
    if len(fitting) > 1 and hinted not in fitting:
        raise _ambiguous(fitting)
    if hinted == "cnf" and fitting == ["wcnf"]:
        return hinted
    name = hinted if hinted in fitting else fitting[0] if fitting else None
    name = name or _likeliest(source, lines, hinted)
    if name == "maxcut" and fitting and hinted != "maxcut":
        return _with_size_line(lines, hinted)
    if fitting == ["ising"] and hinted != "ising":
        others = ["maxcut"] * (hinted == "maxcut") + ["tra"] * shapes.are_transitions(lines)
        if shapes.may_be_a_matrix(lines):
            is_signed = any(words[2].startswith("-") for words in sample_of(lines))
            others += ["qubo"] if is_signed else ["matrix", "qubo"]
        return _doubting("ising", others)
    return name


def _with_size_line(lines: Lines, hinted: str | None) -> str:
    """Chooses among the four formats that are a line `n m` and then lines `i j w`."""
    if hinted in ("qs", "biqmac"):
        return hinted
    body, others = lines[1:], []
    if shapes.are_transitions(body):
        if not body.column(0).integers().all():
            return "tra"
        others.append("tra")
    if shapes.has_diagonal(body):
        return _doubting("biqmac", others)
    return _doubting("maxcut", others + ["biqmac"] * (hinted == "qubo"))


def _likeliest(source: Source, lines: Lines, hinted: str | None) -> str:
    """Guesses the format of a file that fits none exactly, so that its reader names the fault."""
    from qasmgen.inputs.language.sniffing import looks_like_chain

    if looks_like_chain(source.text):
        return "chain"
    sample, widths = sample_of(lines), lines.widths
    is_ragged = len(set(widths[1:].tolist())) > 1 or (len(lines) == 2 and widths[1] < widths[0])
    if re.search(rb"\S[ \t]+\{(\}|'\w+':)", source.data[:2000]):
        return "maxcut"
    if sample and sample[0][0].lower() == "e" and are_whole(sample[0][1:]):
        return "col"
    if sample and shapes.is_weighted_clause(sample[0]) and sample[0][-1] == "0" and is_ragged:
        return "wcnf"
    is_no_table = is_ragged or len(lines) > _LONGEST_AMBIGUOUS
    if sample and all(are_whole(words[:2]) for words in sample[: 1 if is_no_table else None]):
        if (widths[0] == 2 and 3 in widths[1:3]) or widths[:3].tolist() == [2, 1]:
            return hinted if hinted in ("qs", "biqmac") else "maxcut"
        if widths[0] == 3 and np.median(widths) <= 3:
            return "ising"
    if shapes.are_bare_edges(lines):
        if len(lines) > 3 or hinted == "maxcut" or not shapes.fitting_tables(source, hinted):
            return "maxcut"
        return _doubting("matrix", ["maxcut"] * (hinted != "matrix"))
    if name := _table_format(source):
        return hinted if name == "matrix" and hinted in ("qubo", "ising") else name
    if hinted not in (None, "matrix"):
        return str(hinted)
    if sample and all(len(w) == 3 and is_number(w[2]) for w in sample):
        raise _ambiguous(["maxcut", "ising"])
    if hinted:
        return hinted
    if not sample:
        raise QasmgenError("the file holds only comments", hint="check that the file is complete")
    raise QasmgenError(
        "the file's format is not recognised",
        hint="add --format maxcut for an edge list, or --format matrix for a list of transitions",
    )


def _table_format(source: Source) -> str | None:
    rows = [cells for cells in last_cells(source.utf8) if any(map(is_number, cells[:2]))]
    widths = [len(cells) for cells in rows if is_number(cells[0])]
    is_row = len(rows) == len(widths) == 1
    is_column = 2 * widths.count(1) > len(rows) or (len(widths) > 3 and max(widths) == 2)
    return "energies" if is_row or is_column else "matrix" if rows else None


def _ambiguous(names: list[str]) -> QasmgenError:
    readings = ", or as ".join(f"{FORMATS[name].content} ({name})" for name in names)
    return QasmgenError(
        f"the format is ambiguous: the file reads as {readings}",
        hint=f"choose with --format {' or --format '.join(names)}",
    )


def _doubting(name: str, others: list[str]) -> str:
    """Takes the likeliest format, with a warning if the file could also be in others."""
    if others:
        readings = ", or ".join(f"{FORMATS[other].content} (--format {other})" for other in others)
        taken = f"{FORMATS[name].content} (--format {name})"
        warn(f"the file is read as {taken}; it could also be {readings}")
    return name
