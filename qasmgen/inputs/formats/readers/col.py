"""DIMACS graph colouring: the energy is the number of edges whose ends share a colour."""

from collections.abc import Iterable

import numpy as np

from qasmgen.base.arrays import Ints, bits_for
from qasmgen.base.errors import QasmgenError, warn
from qasmgen.inputs.formats.problem import Problem
from qasmgen.inputs.formats.readers.entries import Triples, pair_keys
from qasmgen.inputs.formats.readers.maxcut import graph_in
from qasmgen.inputs.parsing.headers import Header, problem_line
from qasmgen.inputs.parsing.limits import MOST_MOVES, check_limit
from qasmgen.inputs.parsing.scanning import counted
from qasmgen.inputs.parsing.source import Source
from qasmgen.model.builder import EnergyBuilder
from qasmgen.model.space import Label, Space

KINDS = ("edge", "edges", "col")


def read_col(source: Source, colors: int | None) -> Problem:
    keywords = (lines := source.lines.without_comments()).column(0)
    if (keywords.are("p") & (lines.widths > 3)).any() or keywords.are("e").all():
        size, edges = _graph(source)
        return _colouring_problem(range(1, size + 1), edges, colors)
    vertices, entries = graph_in(source)
    return graph_colouring(vertices, entries, colors)


def graph_colouring(vertices: Iterable[Label], edges: Triples, colors: int | None) -> Problem:
    """The colourings of a graph whose edges may have weights, which are not used."""
    if (edges.weights.numerators != edges.weights.denominator).any():
        warn("the edges' weights are ignored: a colouring counts each edge once")
    return _colouring_problem(vertices, edges.pairs, colors)


def _colouring_problem(vertices: Iterable[Label], edges: Ints, colors: int | None) -> Problem:
    if colors is None:
        raise QasmgenError("the graph does not say how many colours to use", hint="add --colors Q")
    size = len(labels := tuple(vertices))
    edges = edges[np.unique(pair_keys(edges), return_index=True)[1]]
    check_limit(size * (colors - 1), MOST_MOVES, "moves, vertices × (colours − 1),")
    space = Space(labels, (colors,) * size)
    width = bits_for(colors)
    is_loop = edges[:, 0] == edges[:, 1]
    left, right = edges[~is_loop].T[:, :, None] * width + np.arange(width)
    builder = EnergyBuilder()
    builder.add_constant(int(is_loop.sum()))
    builder.add_equalities(left, right, np.ones(len(left), dtype=np.int64))
    sizes = f"{counted(size, 'vertex', 'vertices')}, {counted(len(edges), 'edge')}"
    return Problem(
        space,
        builder.build(),
        f"colouring, {sizes}, {colors:,} colours",
        "edges whose ends share a colour",
    )


def _graph(source: Source) -> tuple[int, Ints]:
    """Reads the number of vertices and the distinct edges of a DIMACS graph."""
    lines = source.lines.without_comments()
    header = Header.of(problem_line(lines, "p edge VERTICES EDGES", KINDS)[2:])
    body, declared = lines[1:], header.counts[0]
    if (is_node := body.column(0).are("n")).any():
        lines_over = counted(int(is_node.sum()), "line")
        warn(f"{lines_over} 'n ID VALUE' ignored: the energy of a colouring uses no vertex values")
        body = body[~is_node]
    keywords = body.column(0)
    keywords.refuse(~keywords.are("e"), "expected an edge 'e u v', not {}", "remove the line")
    _, *ends = body.columns("e u v")
    if declared != 2 * len(body):  # Some headers count each edge from both of its ends.
        header.check_ending(body, declared)
    listed = np.stack([header.indices(column, first=1) for column in ends], axis=1)
    edges = listed[np.unique(pair_keys(listed), return_index=True)[1]]
    if len(edges) < len(listed) == declared:
        warn(
            f"the header declares {declared:,} edges, but the file has {len(edges):,} distinct "
            "ones; an edge that is listed again counts once"
        )
    else:
        header.compare("edges", declared, len(edges))
    return header.size, edges
