"""Max-Cut as rudy, Gset and Biq Mac write it: `n m`, then edges `i j w` from 1."""

from collections.abc import Iterable

from qasmgen.chains.space import Label, Space
from qasmgen.formats.problem import Problem
from qasmgen.formats.readers.entries import Entries, sized_entries
from qasmgen.parsing.scanning import counted
from qasmgen.parsing.source import Source


def read_maxcut(source: Source) -> Problem:
    size, edges = sized_entries(source.lines.without_comments(), "edges")
    return maxcut_problem(range(1, size + 1), edges)


def maxcut_problem(vertices: Iterable[Label], edges: Entries) -> Problem:
    space = Space.of_bits(vertices)
    sizes = f"{counted(len(space.labels), 'vertex', 'vertices')}, {counted(len(edges), 'edge')}"
    return Problem(space, edges.minus_cut(), f"Max-Cut, {sizes}", "−cut")
