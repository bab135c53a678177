"""OR-Library's QUBO files: a count, then instances as in Biq Mac, to be maximised."""

import numpy as np

from qasmgen.errors import QasmgenError, warn
from qasmgen.formats.problem import Problem
from qasmgen.formats.readers.biqmac import symmetric_problem
from qasmgen.formats.readers.entries import sized_entries
from qasmgen.parsing.scanning import counted
from qasmgen.parsing.source import Source


def read_orlib(source: Source, instance: int | None) -> Problem:
    lines = source.lines.without_comments()
    if len(lines) < 2 or lines.widths[:2].tolist() != [1, 2]:
        raise QasmgenError(
            "expected a line that counts the instances, and then a line 'n m'",
            hint="check the file, and --format",
        )
    declared, lines = int(lines[:1].words().integers()[0]), lines[1:]
    is_header = lines.widths == 2
    # Two numbers alone on the last line are what is left of an entry.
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
    size, entries = sized_entries(lines[starts[chosen - 1] : end], "entries")
    title = f"OR-Library QUBO, instance {chosen} of {count}"
    return symmetric_problem(title, size, entries).negated()
