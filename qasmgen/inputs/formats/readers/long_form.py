"""A transition matrix in long form: a row for each transition, under a header such as From, To."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import coo_array

from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.parsing.labels import as_labels
from qasmgen.inputs.parsing.limits import MOST_MATRIX_STATES, check_limit
from qasmgen.inputs.parsing.table_layout import names_in
from qasmgen.inputs.parsing.tables import Row
from qasmgen.model.space import Label

_ENDS = (("from", "to"), ("source", "target"), ("state", "next"), ("state", "nextstate"))
Entries = tuple[Any, tuple[Label, ...]]


def long_columns(headings: Sequence[object]) -> list[int] | None:
    """The columns of sources, of targets and of weights, if these headings are of such a table."""
    names = [re.sub(r"[\W_]|state$(?<!^state)(?<!nextstate)", "", str(h).lower()) for h in headings]
    for ends in _ENDS:
        if len(names) == 3 and set(ends) < set(names):
            return [*map(names.index, ends), *(n for n in range(3) if names[n] not in ends)]
    return None


def long_rows(rows: list[Row]) -> Entries | None:
    """The matrix and its labels, if one of the first rows is such a header."""
    for place, header in enumerate(rows[:10]):
        if columns := long_columns(header.cells):
            body = rows[place + 1 :]
            for row in (row for row in body if len(row.cells) != 3):
                raise row.error("expected two states and a weight", "give each row three cells")
            ordered = [replace(row, cells=[row.cells[n] for n in columns]) for row in body]
            ends = names_in([cell for row in ordered for cell in row.cells[:2]])
            return _entries(ends, [row.numbers(2)[0] for row in ordered])
    return None


def long_frame(frame: Any) -> Entries | None:
    if not (hasattr(frame, "iloc") and (columns := long_columns(getattr(frame, "columns", ())))):
        return None
    sources, targets, weights = (frame.iloc[:, column].tolist() for column in columns)
    try:
        return _entries([e for pair in zip(sources, targets, strict=True) for e in pair], weights)
    except (TypeError, ValueError):
        raise QasmgenError("a weight is not a number", hint="correct that column") from None


def _entries(ends: list[Any], weights: list[Any]) -> Entries:
    """`ends` has each row's source and then its target. Rows that repeat add up, as counts do."""
    names = list(dict.fromkeys(ends))
    names = sorted(names) if all(isinstance(name, int) for name in names) else names
    check_limit(len(names), MOST_MATRIX_STATES, "states")
    labels, place = as_labels(names), {name: number for number, name in enumerate(names)}
    numbers = np.array([place[end] for end in ends]).reshape(-1, 2)
    shape = len(names), len(names)
    return coo_array(
        (np.array(weights, float), (numbers[:, 0], numbers[:, 1])), shape=shape
    ), labels
