"""Finds the square matrix in a table, among its title, header and row labels."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.parsing.cells import exact_number_in, is_number, is_padded, number_in
from qasmgen.inputs.parsing.labels import as_labels, column_order
from qasmgen.inputs.parsing.scanning import counted
from qasmgen.inputs.parsing.table_margins import (
    adds_up,
    with_labels_first,
    without_remarks,
    without_totals,
)
from qasmgen.inputs.parsing.tables import Row
from qasmgen.model.space import Label

SUM_TOLERANCE = 0.0201
"""How far from 1 the sum of a row of rounded probabilities may be."""

_NOT_SQUARE = "the matrix must be square; if this is something else, give --format"


@dataclass(frozen=True, eq=False)
class Square:
    """A matrix as written, with its columns in the order of its rows."""

    numbers: NDArray[Any]
    cells: list[list[str]]
    labels: tuple[Label, ...] | None

    def exact_numbers(self) -> NDArray[Any]:
        values = {cell: exact_number_in(cell) for cell in set(chain.from_iterable(self.cells))}
        return np.array([[values[cell] for cell in row] for row in self.cells], dtype=object)


def square_in(rows: list[Row]) -> Square:
    if not rows:
        raise QasmgenError("the table has no row of numbers", hint=_NOT_SQUARE)
    rows = without_totals(rows)
    try:
        return _square_in(with_labels_first(rows) or rows)
    except QasmgenError as refusal:
        for bare in (without_remarks(rows), *[rows[:-1]] * adds_up(rows)):
            with suppress(QasmgenError):
                return _square_in(bare)
        raise refusal


def _square_in(rows: list[Row]) -> Square:
    header, body = _header_and_body(rows)
    width = len(body[-1].cells)
    has_text_labels = not is_number(body[-1].cells[0])
    if header is None and _starts_with_numeric_header(body, has_text_labels):
        header, body = body[0], body[1:]
    for row in body:
        if len(row.cells) != len(body[0].cells):
            cause = f"this row has {counted(len(row.cells), 'cell')}, and line {body[0].line} has "
            raise row.error(f"{cause}{len(body[0].cells)}", "check that the file is complete")
    size = len(body)
    columns = names_in(header.cells[-size:]) if header and _can_head(header, size) else None
    names = names_in([row.cells[0] for row in body])
    is_labelled = has_text_labels or (width == size + 1 and _are_labels(names, columns))
    matrix = np.array([row.numbers(is_labelled) for row in body])
    if matrix.shape != (size, size):
        cause = f"the table has {counted(size, 'row')} of {counted(matrix.shape[1], 'number')}"
        raise body[-1].error(cause, _NOT_SQUARE)
    cells = [row.cells[is_labelled:] for row in body]
    if not is_labelled:
        has_names = columns and len(set(columns)) == size
        return Square(matrix, cells, as_labels(columns) if columns and has_names else None)
    labels = as_labels(names)
    if header and columns:
        try:
            order = column_order(names, columns)
        except QasmgenError as refusal:
            refusal.line = header.line
            raise
        matrix, cells = matrix[:, order], [[row[place] for place in order] for row in cells]
    return Square(matrix, cells, labels)


def sum_defects(matrix: Any) -> tuple[float, float]:
    """The largest distance from 1 of any row's sum, and of any column's sum."""
    by_rows, by_columns = (float(np.abs(matrix.sum(axis=axis) - 1).max()) for axis in (1, 0))
    return by_rows, by_columns


def _header_and_body(rows: list[Row]) -> tuple[Row | None, list[Row]]:
    """Splits off the body, which starts at the first row of numbers, and the header above it."""
    numeric = [row for row in rows if _is_mostly_numbers(row)]
    if not numeric:
        raise QasmgenError("the table has no row of numbers", hint=_NOT_SQUARE)
    width = Counter(len(row.cells) for row in numeric).most_common(1)[0][0]
    first = rows.index(next(row for row in numeric if len(row.cells) >= width - 1))
    body = rows[first:]
    header = rows[first - 1] if first else None
    if header and header.cells[-len(body) :] == [row.cells[0] for row in body]:
        return header, body
    has_own_header = len(body) > width - (not is_number(body[-1].cells[0]))
    is_title = header and (len(header.cells) < width - 1 or _has_corner(body) or has_own_header)
    return None if is_title else header, body


def _is_mostly_numbers(row: Row) -> bool:
    sample = row.cells[1:9]
    return 2 * sum(map(is_number, sample)) > len(sample)


def _has_corner(body: list[Row]) -> bool:
    """Whether the first row lacks a number where the last has one."""
    first, last = body[0].cells, body[-1].cells
    return len(first) == len(last) - 1 or (is_number(last[0]) and not is_number(first[0]))


def _starts_with_numeric_header(body: list[Row], has_text_labels: bool) -> bool:
    size, first = len(body) - 1, body[0]
    columns = names_in(first.cells[-size:])
    if size < 2 or not _can_head(first, size) or len(set(columns)) < size:
        return False
    width = len(body[-1].cells)
    if width == size or has_text_labels:
        return width == size + has_text_labels and _could_be_states(columns)
    if width != size + 1 or _has_corner(body):
        return width == size + 1
    if columns != names_in([row.cells[0] for row in body[1:]]) or not _could_be_states(columns):
        return False
    return _is_stochastic_within(body)


def _is_stochastic_within(body: list[Row]) -> bool:
    """Whether the table is stochastic without its first row and column, which are then labels."""
    if any(len(row.cells) != len(body) for row in body):
        return False
    inner = np.array([row.numbers(1) for row in body[1:]])
    if min(sum_defects(inner)) > SUM_TOLERANCE:
        return False
    if (inner == inner.T).all():
        cause = "the first row and column could be labels, or weights of a symmetric matrix"
        raise body[0].error(cause, "empty the corner cell, or add a header of names")
    return True


def _can_head(row: Row, size: int) -> bool:
    return len(row.cells) in (size, size + 1) and all(row.cells[-size:])


def _could_be_states(names: list[Label]) -> bool:
    """Whether a row of numbers can be a header. A row of probabilities cannot."""
    is_numbered = any(isinstance(name, int) and name not in (0, 1) for name in names)
    return is_numbered or names == [0, 1] or any(is_padded(str(name)) for name in names)


def _are_labels(names: list[Label], columns: list[Label] | None) -> bool:
    ascend = all(isinstance(name, int) for name in names) and names == sorted(set(names))
    return ascend or (columns is not None and set(names) == set(columns))


def names_in(cells: list[str]) -> list[Label]:
    """Reads cells as integers if they all are, and none has a leading 0. Else they stay text."""
    if any(map(is_padded, cells)):
        return list(cells)
    numbers = [number_in(cell) for cell in cells]
    whole: list[Label] = [
        int(cell if cell.isdigit() else n)
        for cell, n in zip(cells, numbers, strict=True)
        if isinstance(n, float) and n.is_integer()
    ]
    return whole if len(whole) == len(cells) else list(cells)
