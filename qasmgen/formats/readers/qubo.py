"""qbsolv's QUBO: `p qubo 0 n diagonals couplers`, then entries `i j Q` from 0."""

from qasmgen.chains.space import Space
from qasmgen.formats.problem import Problem
from qasmgen.formats.readers.entries import declared_entries
from qasmgen.parsing.headers import Header, problem_line
from qasmgen.parsing.scanning import counted
from qasmgen.parsing.source import Source

_FORM = "p qubo 0 VARIABLES DIAGONALS COUPLERS"


def read_qubo(source: Source) -> Problem:
    lines = source.lines.without_comments()
    header = Header.of(problem_line(lines, _FORM, ("qubo",))[3:])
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
