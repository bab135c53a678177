"""Transitions `from to probability`, as the model checkers PRISM, Storm and MRMC export them."""

import re

import numpy as np

from qasmgen.base.arrays import Floats, Ints
from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.parsing.cells import numbers_in
from qasmgen.inputs.parsing.headers import Header
from qasmgen.inputs.parsing.limits import MOST_MATRIX_STATES, check_limit
from qasmgen.inputs.parsing.scanning import Lines, Words
from qasmgen.inputs.parsing.source import Source

# Storm's first line, PRISM's first comment, or MRMC's first line.
KIND_LINE = re.compile(
    rb"(?i)\A\s*(?:(?:#[^\n]*\n\s*)*+(dtmc|ctmc|mdp|ma)[ \t]*\n"
    rb"|#[ \t]*Transitions[ \t]*\((\w+)\)|STATES[ \t]+\d+\s+TRANSITIONS\b)"
)
RATES_HINT = (
    "for rates G, give the matrix I + G / max|G|, which has the same stationary distribution; "
    "--normalize rows takes the chain of jumps"
)


def read_tra(source: Source, *, takes_rates: bool) -> tuple[range, Ints, Ints, Floats]:
    """The states' numbers, and each transition's source, target and weight."""
    lines, header = source.lines.without_comments(), None
    declared = KIND_LINE.match(source.data)
    kind = (declared[1] or declared[2] or b"").lower() if declared else b""
    if kind == b"ctmc" and not takes_rates:
        raise QasmgenError("the file holds the rates of a continuous-time chain", hint=RATES_HINT)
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
        raise QasmgenError("the file lists no transition", hint="check that it is whole")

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
    return range(first, first + size), sources, targets, _weights(weights)


def _weights(words: Words) -> Floats:
    """An exact export has fractions."""
    values = numbers_in([words.text(index) for index in range(len(words))])
    words.refuse(~np.isfinite(values) | (values.imag != 0), "{} is not a probability", "correct it")
    return np.asarray(values.real, dtype=np.float64)
