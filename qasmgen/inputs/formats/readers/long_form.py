"""A transition matrix in long form: a row for each transition, under a header such as From, To."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import coo_array

from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.parsing.cells import is_number
from qasmgen.inputs.parsing.labels import as_labels, warn_of_lookalikes
from qasmgen.inputs.parsing.limits import MOST_MATRIX_STATES, check_limit
from qasmgen.inputs.parsing.table_layout import names_in
from qasmgen.inputs.parsing.tables import Row
from qasmgen.model.space import Label

_ENDS = (("from", "to"), ("source", "target"), ("state", "next"), ("state", "nextstate"))
_WEIGHT = re.compile(r"p|prob\w*|chance|count|weight")
_Labelled = tuple[Any, tuple[Label, ...]]


def long_columns(headings: Sequence[object]) -> list[int] | None:
    """The indices of the source, target and weight columns, or None if the headings lack one."""
    names = [re.sub(r"[\W_]|state$(?<!^state)(?<!nextstate)", "", str(h).lower()) for h in headings]
    for ends in _ENDS:
        others = [place for place, name in enumerate(names) if name not in ends]
        weights = others if len(others) == 1 else [n for n in others if _WEIGHT.fullmatch(names[n])]
        if set(ends) < set(names) and len(weights) == 1:
            return [*map(names.index, ends), *weights]
    return None


def long_rows(rows: list[Row]) -> _Labelled | None:
    """Reads rows in long form as a matrix and its labels. Returns None for any other table."""
    headers = ((place, long_columns(row.cells)) for place, row in enumerate(rows[:10], 1))
    start, columns = next(((place, found) for place, found in headers if found), (0, None))
    if not columns:
        start, columns = int(bool(rows) and not is_number(rows[0].cells[-1])), [0, 1, 2]
        if len(rows) < 2 or not all(_are_names_and_weight(row.cells) for row in rows[start:]):
            return None
    body = rows[start : -1 if rows[-1].cells[:2] in (["Total", ""], ["Sum", ""]) else None]
    widest = len(rows[start - 1].cells)
    for row in body:
        if not max(columns) < len(row.cells) <= widest or not all(row.cells[n] for n in columns):
            raise row.error("expected two states and a weight", "fill in each of the three")
    ordered = [replace(row, cells=[row.cells[n] for n in columns]) for row in body]
    ends = names_in([cell for row in ordered for cell in row.cells[:2]])
    return _entries(ends, [row.numbers(2)[0] for row in ordered])


def long_frame(frame: Any) -> _Labelled | None:
    """Reads a DataFrame in long form as a matrix and its labels. Returns None for all else."""
    if not hasattr(frame, "iloc") or len(getattr(frame, "columns", ())) < 3 or not len(frame):
        return None
    if not (columns := long_columns(frame.columns)):
        if not _are_names_and_weight(list(map(str, frame.iloc[0]))):
            return None
        columns = [0, 1, 2]
    sources, targets, weights = (frame.iloc[:, column].tolist() for column in columns)
    return _entries([end for pair in zip(sources, targets, strict=True) for end in pair], weights)


def _are_names_and_weight(cells: list[str]) -> bool:
    return list(map(is_number, cells)) == [False, False, True] and all(cells)


def _entries(ends: list[Any], weights: list[Any]) -> _Labelled:
    """Makes the matrix. `ends` has each row's source and target, and repeated rows add up."""
    names = list(dict.fromkeys(ends))
    names = sorted(names) if all(isinstance(name, int) for name in names) else names
    check_limit(len(names), MOST_MATRIX_STATES, "states")
    warn_of_lookalikes(name for name in names if isinstance(name, str))
    labels, place = as_labels(names), {name: number for number, name in enumerate(names)}
    numbers = np.array([place[end] for end in ends]).reshape(-1, 2)
    try:
        chances = np.array([float(w) for w in np.array(weights).tolist()])
    except (TypeError, ValueError):
        raise QasmgenError("a weight is not a real number", hint="correct that column") from None
    return coo_array((chances, (numbers[:, 0], numbers[:, 1])), shape=(len(names),) * 2), labels
