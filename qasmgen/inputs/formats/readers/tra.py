"""Transitions `from to probability`, as the model checkers PRISM, Storm and MRMC export them."""

import re
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array

from qasmgen.base.arrays import Floats
from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.formats.readers.matrix import Matrix
from qasmgen.inputs.formats.registry import FORMATS
from qasmgen.inputs.parsing.cells import numbers_in
from qasmgen.inputs.parsing.headers import Header
from qasmgen.inputs.parsing.limits import MOST_MATRIX_STATES, check_limit
from qasmgen.inputs.parsing.scanning import Lines, Words
from qasmgen.inputs.parsing.source import Source
from qasmgen.inputs.parsing.table_layout import SUM_TOLERANCE

_ROW_FORM = re.compile(rb"(?m)^[ \t]*(\d+)((?:[ \t]+[\d./eE+-]+:\S+)+)[ \t]*$")
_RATES_HINT = (
    "for rates G, give the matrix I + G / max|G|, which has the same stationary distribution; "
    "--normalize rows gives the embedded jump chain instead"
)


def read_tra(source: Source, normalize: str | None) -> Matrix:
    source, header = _without_row_form(source), None
    lines = source.lines.without_comments()
    declared = FORMATS["tra"].search(source.data)
    kind = (declared[1] or declared[2] or b"").lower() if declared else b""
    if kind == b"ctmc" and not normalize:
        raise QasmgenError("the file holds the rates of a continuous-time chain", hint=_RATES_HINT)
    if kind not in (b"", b"dtmc", b"ctmc") or lines.widths[:2].tolist() == [3, 4]:
        raise QasmgenError(
            "the file holds a model with choices, such as an MDP, and not a Markov chain",
            hint="fix a strategy, and export the DTMC that it induces",
        )
    if len(lines) and lines.column(0).text(0).lower() == "states" and len(lines) > 1:
        header, lines = Header.of(lines[:2].column(-1)), lines[2:]
    elif len(lines) and lines.widths[0] == 2:
        header, lines = Header.of(lines[:1].words()), lines[1:]
    elif kind and len(lines) and lines.widths[0] == 1:
        lines = lines[1:]
    if not len(lines):
        raise QasmgenError("the file lists no transition", hint="check that the file is complete")

    # PRISM may add the name of an action to a line.
    has_action = (lines.widths == 4) & (lines.column(-1).initials > ord("9"))
    *ends, weights = Lines(lines.all_words, lines.firsts, lines.widths - has_action).columns(
        "i j p"
    )
    numbers = np.array([column.integers() for column in ends])
    first = int(numbers.min() > 0 and (header is None or numbers.max() == header.size))
    size = header.size if header else int(numbers.max()) + 1 - first
    check_limit(size, MOST_MATRIX_STATES, "states")
    for column, states in zip(ends, numbers - first, strict=True):
        column.refuse((states < 0) | (states >= size), "there is no state {}", "correct this line")
    if header:
        header.check_ending(lines, header.counts[0])
        header.compare("transitions", header.counts[0], len(lines))
    sources, targets = numbers - first
    states, chances = tuple(range(first, first + size)), _weights(weights)
    sums = np.bincount(sources, chances, size)
    worst = int(np.abs(sums - 1).argmax())
    if not normalize and abs(sums[worst] - 1) > SUM_TOLERANCE:
        raise QasmgenError(
            f"the transitions out of state {states[worst]} sum to {sums[worst]:.6g} and not to 1, "
            "as the rates of a continuous-time chain would",
            hint=_RATES_HINT,
        )
    entries = coo_array((chances, (sources, targets)), shape=(size, size))
    return replace(Matrix.of(entries, states), is_by_rows=True)


def _without_row_form(source: Source) -> Source:
    """Rewrites PRISM's rows, `state chance:target …`, with one transition to a line."""

    def one_to_a_line(row: re.Match[bytes]) -> bytes:
        pairs = (word.split(b":") for word in row[2].split())
        return b"\n".join(b" ".join([row[1], target, chance]) for chance, target, *_ in pairs)

    return replace(source, data=_ROW_FORM.sub(one_to_a_line, source.data))


def _weights(words: Words) -> Floats:
    """Reads probabilities, which an exact export writes as fractions."""
    values = numbers_in([words.text(index) for index in range(len(words))])
    words.refuse(~np.isfinite(values) | (values.imag != 0), "{} is not a probability", "correct it")
    return np.asarray(values.real, dtype=np.float64)
