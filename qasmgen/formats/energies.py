"""A table of energies: one number for each of 2^n states, with variable 0 as the lowest bit."""

from itertools import dropwhile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qasmgen.arrays import bits_for
from qasmgen.chains.builder import EnergyBuilder, Weights
from qasmgen.chains.space import Space
from qasmgen.errors import QasmgenError
from qasmgen.formats.limits import MOST_LISTED_ENERGIES, check_limit
from qasmgen.formats.npy import is_vector, read_npy
from qasmgen.formats.problem import Problem, counted
from qasmgen.formats.scanning import scan
from qasmgen.formats.source import Source
from qasmgen.formats.tables import Row, is_number

_MOST_TITLE_LINES = 1000
_ONE_LIST = "list one number for each state, in one column or one row"


def read_energies(source: Source) -> Problem:
    if source.is_npy:
        return energies_of_array(read_npy(source.data))
    if len(source.lines) > MOST_LISTED_ENERGIES + _MOST_TITLE_LINES:
        _check_count(len(source.lines))
    rows = listed_rows(source.rows)
    pieces, line = [], 1
    for row in rows:
        if len(rows) > 1 and len(row.cells) > 1:
            cause = f"this row has {len(row.cells)} cells"
            raise row.error(cause, f"{_ONE_LIST}, with decimal points and not commas")
        row.numbers()
        pieces.append("\n" * (row.line - line) + " ".join(row.cells))
        line = row.line
    _check_count(sum(len(row.cells) for row in rows))
    return _problem(scan("".join(pieces).encode()).words().weights())


def listed_rows(rows: list[Row]) -> list[Row]:
    """Less any title or heading."""
    return list(dropwhile(lambda row: not is_number(row.cells[0]), rows))


def energies_of_array(array: NDArray[Any]) -> Problem:
    if not is_vector(array):
        raise QasmgenError(f"the array has shape {array.shape}", hint=_ONE_LIST)
    _check_count(array.size)
    if array.dtype.kind == "c":
        raise QasmgenError("the energies are complex", hint="use real numbers")
    values = array.ravel()
    return _problem(Weights.of(values.astype(np.float64) if values.dtype.kind == "f" else values))


def _check_count(count: int) -> None:
    check_limit(count, MOST_LISTED_ENERGIES, "energies")
    if count < 2 or count & (count - 1):
        raise QasmgenError(
            f"there are {count:,} energies, and n ≥ 1 variables need 2^n of them",
            hint=f"{_ONE_LIST}; if these are not energies, give --format",
        )


def _problem(energies: Weights) -> Problem:
    count = len(energies.numerators)
    width = bits_for(count)
    builder = EnergyBuilder()
    builder.add_table(np.arange(width), energies)
    summary = f"table of {count:,} energies, {counted(width, 'variable')}"
    return Problem(Space.of_bits(range(width)), builder.build(), summary, "listed value")
