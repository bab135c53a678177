"""A symmetric QUBO as `n m` and one triangle `i j Q` from 1: Biq Mac, QOBLIB and OR-Library."""

from fractions import Fraction

import numpy as np

from qasmgen.base.errors import QasmgenError, warn
from qasmgen.inputs.formats.problem import Problem
from qasmgen.inputs.formats.readers.entries import sized_entries
from qasmgen.inputs.formats.registry import FORMATS
from qasmgen.inputs.parsing.scanning import Lines, Words, counted
from qasmgen.inputs.parsing.source import Source
from qasmgen.model.space import Space


def read_biqmac(source: Source) -> Problem:
    if FORMATS["qs"].search(source.data):
        warn("the ObjectiveOffset line is ignored; --format qs adds it to the energy")
    return _symmetric_problem("Biq Mac QUBO", source.lines.without_comments())


def read_qs(source: Source) -> Problem:
    spans = [line.span(1) for line in FORMATS["qs"].matches(source.data)]
    stated = Words(source.data, *np.array(spans, dtype=np.int64).reshape(-1, 2).T)
    if len(stated) > 1:
        raise stated.error(1, "there is a second ObjectiveOffset", "keep one instance to a file")
    stated.refuse(stated.starts == stated.ends, "the ObjectiveOffset has no value", "add it")
    offset = stated.weights().total()
    return _symmetric_problem("QOBLIB QUBO", source.lines.without_comments(), offset)


def read_orlib(source: Source, instance: int | None) -> Problem:
    """Reads one instance of an OR-Library file, and negates it, since these are maximised."""
    lines = source.lines.without_comments()
    if len(lines) < 2 or lines.widths[:2].tolist() != [1, 2]:
        raise QasmgenError(
            "expected a line that counts the instances, and then a line 'n m'",
            hint="check the file, and --format",
        )
    declared, lines = int(lines[:1].words().integers()[0]), lines[1:]
    is_header = lines.widths == 2
    # Two numbers alone on the last line are a truncated entry, and not a header.
    is_header[-1] &= len(lines) == 1
    lines[~is_header].columns("i j w")
    starts = np.flatnonzero(is_header)
    count = len(starts)
    if count != declared:
        warn(f"the first line declares {declared:,} instances, but the file has {count:,}")
    chosen = 1 if instance is None and count == 1 else instance
    if chosen is None or chosen > count:
        raise QasmgenError(
            f"this OR-Library file holds {counted(count, 'instance')}",
            hint=f"choose one with --instance, from 1 to {count}",
        )
    end = starts[chosen] if chosen < count else len(lines)
    title = f"OR-Library QUBO, instance {chosen} of {count}"
    return _symmetric_problem(title, lines[starts[chosen - 1] : end]).negated()


def _symmetric_problem(title: str, lines: Lines, offset: Fraction = Fraction(0)) -> Problem:
    size, entries = sized_entries(lines, "entries", is_triangle=True)
    return Problem(
        Space.of_bits(range(1, size + 1)),
        entries.with_both_triangles().on_bits(offset),
        f"{title}, {counted(size, 'variable')}, {counted(len(entries), 'entry', 'entries')}",
        "xᵀQx" + " + offset" * bool(offset),
    )
