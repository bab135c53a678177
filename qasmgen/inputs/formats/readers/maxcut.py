"""Max-Cut: `n m` and edges `i j w`, as in Gset and Biq Mac, or a bare list of edges."""

from collections.abc import Iterable

import numpy as np

from qasmgen.base.errors import QasmgenError, warn
from qasmgen.inputs.formats.problem import Problem
from qasmgen.inputs.formats.readers.edge_lists import labelled_entries
from qasmgen.inputs.formats.readers.entries import Triples, sized_entries, warn_of_repeats
from qasmgen.inputs.parsing.headers import Header
from qasmgen.inputs.parsing.scanning import Lines, counted
from qasmgen.inputs.parsing.source import Source
from qasmgen.model.space import Label, Space
from qasmgen.model.weights import Weights


def read_maxcut(source: Source) -> Problem:
    return maxcut_problem(*graph_in(source))


def graph_in(source: Source) -> tuple[Iterable[Label], Triples]:
    """The vertices and the edges of a file with a size line, or of a bare list of edges."""
    lines = source.lines.without_comments()
    if not _has_header(lines):
        return labelled_entries(source, needs_weights=False)
    first = _first_vertex(lines)
    if len(lines) > 1 and (lines.widths == 2).all():
        size, edges = _unit_edges(lines, first)
    else:
        size, edges = sized_entries(lines, "edges", first=first)
    return range(first, first + size), edges


def maxcut_problem(vertices: Iterable[Label], edges: Triples) -> Problem:
    space = Space.of_bits(vertices)
    sizes = f"{counted(len(space.labels), 'vertex', 'vertices')}, {counted(len(edges), 'edge')}"
    return Problem(space, edges.minus_cut(), f"Max-Cut, {sizes}", "−cut")


def _has_header(lines: Lines) -> bool:
    """Whether the first line is `n m`. Above unweighted edges, its counts must fit them."""
    if not len(lines) or lines.widths[0] != 2:
        return False
    try:
        size, count = lines[:1].words().integers().tolist()
        if len(lines) == 1 or (lines.widths != 2).any():
            return bool(size) or not count
        edges = lines[1:].words().integers().reshape(-1, 2)
    except QasmgenError:
        return False
    if edges.max() > size:
        return False
    first = f"line {lines.column(0).line(0)}, '{size} {count}',"
    is_listed = (np.sort(edges, axis=1) == [count, size]).all(axis=1).any()
    if count == len(edges) and count < size and not is_listed:
        warn(f"{first} is read as the header 'n m'; if it is an edge, put a header above it")
    elif count != len(edges) and (count == size or count not in edges):
        warn(f"{first} is read as an edge; if it is the header, it should count {len(edges)} edges")
    return bool(count == len(edges))


def _first_vertex(lines: Lines) -> int:
    """The number that vertices count from: 0 if there is a vertex 0 and no vertex n, else 1."""
    if len(lines) == 1 or lines.widths.min() < 2:
        return 1
    try:
        size, ends = lines.column(0).integers()[0], lines[1:]
        labels = np.concatenate([ends.column(place).integers() for place in (0, 1)])
    except QasmgenError:
        return 1
    return 0 if labels.min() == 0 and labels.max() < size else 1


def _unit_edges(lines: Lines, first: int) -> tuple[int, Triples]:
    header, body = Header.of(lines[:1].words()), lines[1:]
    pairs = np.stack([header.indices(column, first) for column in body.columns("i j")], axis=1)
    warn_of_repeats(pairs, body.column(0).line)
    return header.size, Triples(pairs, Weights(np.ones(len(pairs), dtype=np.int64)))
