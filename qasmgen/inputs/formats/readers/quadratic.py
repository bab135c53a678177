"""Ising models and QUBOs: as lists `i j w`, in qbsolv's and dimod's forms, or as dense matrices."""

from collections.abc import Sequence

import numpy as np

from qasmgen.base.errors import QasmgenError, warn
from qasmgen.inputs.formats.coefficients import matrix_coefficients
from qasmgen.inputs.formats.problem import Problem
from qasmgen.inputs.formats.readers.bqm import quadratic_problem
from qasmgen.inputs.formats.readers.edge_lists import (
    has_padded_labels,
    labelled_entries,
    numbered_entries,
)
from qasmgen.inputs.formats.readers.entries import Triples, declared_entries
from qasmgen.inputs.formats.readers.matrix_market import read_matrix_market
from qasmgen.inputs.formats.readers.maxcut import graph_in
from qasmgen.inputs.formats.registry import FORMATS
from qasmgen.inputs.formats.shapes import (
    are_whole,
    is_entry,
    is_list_of_triples,
    may_be_a_matrix,
    sample_of,
)
from qasmgen.inputs.parsing.cells import is_number
from qasmgen.inputs.parsing.headers import Header, problem_line
from qasmgen.inputs.parsing.npy import read_npy
from qasmgen.inputs.parsing.scanning import Lines, counted
from qasmgen.inputs.parsing.source import Source
from qasmgen.inputs.parsing.table_layout import square_in
from qasmgen.inputs.parsing.tables import split_table
from qasmgen.model.space import Label, Space
from qasmgen.model.weights import Weights

_QBSOLV_HEADER = "p qubo 0 VARIABLES DIAGONALS COUPLERS"


def read_ising(source: Source, format: str | None) -> Problem:
    """Reads couplings and fields. A matrix, a graph or text labels need `--format ising`."""
    labels: Sequence[Label]
    lines = None if source.is_npy else source.lines.without_comments()
    if format and lines is not None and _is_graph(lines):
        vertices, entries = graph_in(source)
        labels = list(vertices)
    elif (format or source.suffix == ".ising") and (dense := _dense(source, prefers_list=True)):
        labels, entries = dense
        entries.warn_if_symmetric()
    elif format or has_padded_labels(source.lines.without_comments()):
        labels, entries = labelled_entries(source, needs_weights=True)
    else:
        labels, entries = numbered_entries(source.lines.without_comments())
    fields = int(entries.on_diagonal.sum())
    sizes = f"{counted(len(entries) - fields, 'coupling')}, {counted(fields, 'field')}"
    summary = f"Ising, {counted(len(labels), 'spin')}, {sizes}"
    return Problem(Space.of_spins(labels), entries.on_spins(), summary, "Σ J s s + Σ h s")


def _is_graph(lines: Lines) -> bool:
    """Whether the file is edges with no weights, or has a size line `n m` as in Gset."""
    first, *rest = sample_of(lines) or [[]]
    if len(first) != 2 or any("," in word or ";" in word for word in first):
        return False
    if (lines.widths == 2).all():
        if len(lines) == 3 and are_whole(first) and all(map(are_whole, rest)):
            warn("the file is read as three edges; for a 2 × 2 matrix, put commas in it")
            return True
        return len(lines) > 3 or not any(map(is_number, rest[-1] if rest else first))
    return are_whole(first[:1], 2) and first[1] == str(len(lines) - 1) and all(map(is_entry, rest))


def read_qubo(source: Source) -> Problem:
    lines = None if source.is_npy else source.lines.without_comments()
    if lines is None or not (lines[:1].column(0).are("p").any() and b"qubo" in source.data.lower()):
        dense = _dense(source, prefers_list=False)
        labels, entries = dense or labelled_entries(source, needs_weights=True)
        return quadratic_problem("QUBO matrix" if dense else "QUBO list", labels, entries, "BINARY")
    header = Header.of(problem_line(lines, _QBSOLV_HEADER, ("qubo",))[3:])
    entries = declared_entries(lines[1:], header, first=0)
    diagonals = int(entries.on_diagonal.sum())
    couplers = len(entries) - diagonals
    header.compare("diagonal entries", header.counts[0], diagonals)
    header.compare("couplers", header.counts[1], couplers)
    sizes = f"{counted(diagonals, 'diagonal entry', 'diagonal entries')}, "
    return Problem(
        Space.of_bits(range(header.size)),
        entries.on_bits(),
        f"QUBO, {counted(header.size, 'variable')}, {sizes}{counted(couplers, 'coupler')}",
        "Σ Q x x",
    )


def declared_vartypes(source: Source) -> set[str]:
    return {match[1].decode().upper() for match in FORMATS["coo"].matches(source.data)}


def read_coo(source: Source) -> Problem:
    """dimod's text form: a comment that gives the vartype, then lines `i j bias`."""
    vartypes = declared_vartypes(source)
    labels, entries = numbered_entries(source.lines.without_comments())
    if vartypes not in ({"SPIN"}, {"BINARY"}):
        raise QasmgenError(
            "the file does not say whether its variables are spins or bits",
            hint="give it one line '# vartype=BINARY' or '# vartype=SPIN', "
            "or add --format qubo for bits or --format ising for spins",
        )
    return quadratic_problem("dimod COO", labels, entries, vartypes.pop())


def _dense(source: Source, *, prefers_list: bool) -> tuple[Sequence[Label], Triples] | None:
    """The labels and entries of a square matrix, or None if the file is a list.

    Three lines of three numbers can be either, and then `prefers_list` decides.
    """
    if source.is_npy:
        given = matrix_coefficients(read_npy(source.data), "the matrix")
        return given.names, given.entries()
    if FORMATS["matrix"].search(source.data):
        size, rows, columns, values = read_matrix_market(source, exactly=True)
        return range(1, size + 1), Triples(np.column_stack([rows, columns]), Weights.of(values))
    lines = source.lines.without_comments()
    if may_be_a_matrix(lines) and not declared_vartypes(source):
        if prefers_list:
            warn("the file is read as three lines 'i j J'; for a 3 × 3 matrix, put commas in it")
            return None
        warn("the file is read as a 3 × 3 matrix; for a list 'i j Q', add '# vartype=BINARY'")
    elif is_list_of_triples(source):
        return None
    square = square_in(split_table(source.utf8))
    given = matrix_coefficients(square.exact_numbers(), "the matrix")
    return square.labels or given.names, given.entries()
