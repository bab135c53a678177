"""Spin glasses as lines `i j J`, with `i i h` for a field and no header."""

from qasmgen.chains.space import Space
from qasmgen.formats.problem import Problem
from qasmgen.formats.readers.entries import labelled_entries
from qasmgen.parsing.scanning import counted
from qasmgen.parsing.source import Source


def read_ising(source: Source) -> Problem:
    labels, entries = labelled_entries(source.lines.without_comments())
    fields = int(entries.on_diagonal.sum())
    sizes = f"{counted(len(entries) - fields, 'coupling')}, {counted(fields, 'field')}"
    return Problem(
        Space.of_bits(labels),
        entries.on_spins(),
        f"Ising, {counted(len(labels), 'spin')}, {sizes}",
        "Σ J s s + Σ h s",
    )
