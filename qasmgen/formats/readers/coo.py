"""dimod's text form: a comment that gives the vartype, then lines `i j bias`."""

import re

from qasmgen.errors import QasmgenError
from qasmgen.formats.problem import Problem
from qasmgen.formats.readers.bqm import quadratic_problem
from qasmgen.formats.readers.entries import labelled_entries
from qasmgen.parsing.source import Source

_VARTYPE = re.compile(rb"#[^\n#]{0,80}?vartype[ \t]*[:=][ \t]*(\w*)", re.IGNORECASE)


def declared_vartypes(source: Source) -> set[str]:
    return {match[1].decode().upper() for match in _VARTYPE.finditer(source.data)}


def read_coo(source: Source) -> Problem:
    vartypes = declared_vartypes(source)
    labels, entries = labelled_entries(source.lines.without_comments())
    if vartypes not in ({"SPIN"}, {"BINARY"}):
        raise QasmgenError(
            "the file does not say whether its variables are spins or bits",
            hint="give it one line '# vartype=BINARY' or '# vartype=SPIN', or use --format ising",
        )
    return quadratic_problem("dimod COO", labels, entries, vartypes.pop())
