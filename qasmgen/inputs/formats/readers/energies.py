"""A table of energies: one number for each of 2^n states, with variable 0 as the lowest bit."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qasmgen.base.arrays import bits_for
from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.formats.problem import Problem
from qasmgen.inputs.parsing.cells import is_number
from qasmgen.inputs.parsing.decimals import float_weights
from qasmgen.inputs.parsing.limits import MOST_LISTED_ENERGIES, check_limit
from qasmgen.inputs.parsing.npy import is_vector, read_npy
from qasmgen.inputs.parsing.scanning import Lines, counted, scan
from qasmgen.inputs.parsing.source import Source
from qasmgen.inputs.parsing.tables import split_table
from qasmgen.model.builder import EnergyBuilder
from qasmgen.model.space import Space
from qasmgen.model.weights import Weights

_TABLE_MARKS = b',;"[|'
_MOST_TITLE_LINES = 20
_MOST_TITLE_WORDS = 1000
_ONE_LIST = "list one number for each state, in one column or one row"


def read_energies(source: Source) -> Problem:
    if source.is_npy:
        return energies_of_array(read_npy(source.data))
    lines = source.lines
    if any(mark in lines.all_words.data for mark in _TABLE_MARKS):
        lines = scan(_as_plain_text(source))
    lines = _untitled(lines)
    if len(lines) > 1 and len(wide := lines[lines.widths > 1]):
        raise QasmgenError(
            f"this row has {wide.widths[0]:,} cells",
            hint=f"{_ONE_LIST}, with decimal points and not commas",
            line=wide.column(0).line(0),
        )
    words = lines.words()
    _check_count(len(words), words.line(0) if len(words) else None)
    return _problem(words.weights())


def _untitled(lines: Lines) -> Lines:
    """Drops the title: the lines above the first one that starts with a number."""
    firsts = lines[:_MOST_TITLE_LINES].column(0)
    return lines[next((i for i in range(len(firsts)) if is_number(firsts.text(i))), 0) :]


def _as_plain_text(source: Source) -> bytes:
    """Rewrites a delimited table with spaces between cells, and keeps its line numbers."""
    pieces, line = [], 1
    for row in split_table(source.utf8, MOST_LISTED_ENERGIES + _MOST_TITLE_WORDS):
        if not all(row.cells) and is_number(row.cells[-1]):
            raise row.error(f"cell {row.cells.index('') + 1} is empty", _ONE_LIST)
        pieces.append("\n" * (row.line - line) + " ".join(row.cells).replace("\n", " "))
        line = row.line
    return "".join(pieces).encode()


def energies_of_array(array: NDArray[Any]) -> Problem:
    if not is_vector(array):
        raise QasmgenError(f"the array has shape {array.shape}", hint=_ONE_LIST)
    _check_count(array.size)
    if array.dtype.kind == "c":
        raise QasmgenError("the energies are complex", hint="use real numbers")
    values = array.ravel()
    if values.dtype == object and all(type(value) is float for value in values):
        values = values.astype(np.float64)
    return _problem(float_weights(values) if values.dtype == np.float64 else Weights.of(values))


def _check_count(count: int, first_line: int | None = None) -> None:
    check_limit(count, MOST_LISTED_ENERGIES, "energies")
    if count < 2 or count & (count - 1):
        listed = counted(count, "energy", "energies") + " from here on" * bool(first_line)
        raise QasmgenError(
            f"found {listed}, and n ≥ 1 variables need 2^n of them",
            line=first_line,
            hint=f"{_ONE_LIST}; if these are not energies, give --format",
        )


def _problem(energies: Weights) -> Problem:
    count = len(energies.numerators)
    width = bits_for(count)
    builder = EnergyBuilder()
    builder.add_table(np.arange(width), energies)
    summary = f"table of {count:,} energies, {counted(width, 'variable')}"
    return Problem(Space.of_bits(range(width)), builder.build(), summary, "listed value")
