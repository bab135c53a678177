"""Biq Mac's sparse QUBO: `n m`, then one triangle of a symmetric Q as `i j Q` from 1."""

from qasmgen.chains.space import Space
from qasmgen.formats.problem import Problem
from qasmgen.formats.readers.entries import Entries, sized_entries
from qasmgen.parsing.scanning import counted
from qasmgen.parsing.source import Source


def read_biqmac(source: Source) -> Problem:
    size, entries = sized_entries(source.lines.without_comments(), "entries")
    return symmetric_problem("Biq Mac QUBO", size, entries)


def symmetric_problem(title: str, size: int, triangle: Entries) -> Problem:
    sizes = f"{counted(size, 'variable')}, {counted(len(triangle), 'entry', 'entries')}"
    energy = triangle.mirrored().on_bits()
    return Problem(Space.of_bits(range(1, size + 1)), energy, f"{title}, {sizes}", "xᵀQx")
