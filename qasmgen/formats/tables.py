"""Delimited text as rows of cells, however a spreadsheet or a person saved it."""

import csv
import io
import re
from dataclasses import dataclass

from qasmgen.errors import QasmgenError
from qasmgen.formats.limits import MOST_TERMS, check_limit
from qasmgen.formats.scanning import quoted

_DELIMITERS = ";\t, "
_ROWS_SAMPLED = 8
_COMMA_DECIMAL = re.compile(r"[+-]?\d*,\d+([eE][+-]?\d+)?")
_GROUPED_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]
    """Trimmed, with decimal points for decimal commas, and no empty one at the end."""

    def error(self, cause: str, hint: str) -> QasmgenError:
        return QasmgenError(cause, hint=hint, line=self.line)

    def numbers(self, first: int = 0) -> list[float | complex]:
        values = []
        for place, cell in enumerate(self.cells[first:], first + 1):
            value = number_in(cell)
            if value is None or value - value != 0:
                fault = f"is {quoted(cell)}, not a finite number" if cell else "is empty"
                raise self.error(f"cell {place} {fault}", "correct it; write 0 for no weight")
            values.append(value)
        return values


def number_in(cell: str) -> float | complex | None:
    if "_" in cell or not cell.isascii():
        return None
    try:
        return float(cell)
    except ValueError:
        try:
            written = cell.replace(" ", "").replace("i", "j")
            return complex(written) if any(map(str.isdigit, cell)) else None
        except ValueError:
            return None


def is_number(cell: str) -> bool:
    return number_in(cell) is not None


def split_table(text: str) -> list[Row]:
    """The rows that hold anything, less `#` comments and any empty columns on the left."""
    delimiter = _delimiter(text)
    if delimiter != " ":
        check_limit(text.count(delimiter), MOST_TERMS, "cells")
    rows = _rows(text, delimiter)
    if rows and not any(row.cells[0] for row in rows):
        margin = min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows)
        rows = [Row(row.line, row.cells[margin:]) for row in rows]
    return _with_decimal_points(rows, delimiter) if "," in text or delimiter == ";" else rows


def _rows(text: str, delimiter: str) -> list[Row]:
    spaced = text.replace("\t", " ") if delimiter == " " else text
    reader = csv.reader(io.StringIO(spaced), delimiter=delimiter, skipinitialspace=True)
    rows = []
    try:
        for written in reader:
            cells = [cell.strip() for cell in written]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not _is_comment(cells):
                rows.append(Row(reader.line_num, cells))
    except csv.Error as error:
        cause = f"this is not a table ({error})"
        raise QasmgenError(cause, hint="check its quotes", line=reader.line_num) from error
    return rows


def _is_comment(cells: list[str]) -> bool:
    """A label such as #1 does not make a comment."""
    return cells[0].startswith("#") and not cells[0][1:2].isdigit()


def _delimiter(text: str) -> str:
    """The one under which most of the last rows, which are data, end in numbers."""
    sample = text.rstrip(_DELIMITERS + '"\n').rsplit("\n", _ROWS_SAMPLED)[-_ROWS_SAMPLED:]

    def score(delimiter: str) -> tuple[int, int]:
        rows = [row.cells for line in sample for row in _rows(line[:2000], delimiter)]
        cells = [cell for cells in rows for cell in cells[len(cells) > 1 :]]
        numeric = sum(is_number(cell) or bool(_COMMA_DECIMAL.fullmatch(cell)) for cell in cells)
        splits = any(delimiter in line for line in sample if not line.startswith("#"))
        return (numeric * 2 > len(cells)) * (1 + splits), splits

    return max(_DELIMITERS, key=score)


def _with_decimal_points(rows: list[Row], delimiter: str) -> list[Row]:
    commas = [(row, cell) for row in rows for cell in row.cells if _COMMA_DECIMAL.fullmatch(cell)]
    if not commas and delimiter != ";":
        return rows
    points = [(row, cell) for row in rows for cell in row.cells if "." in cell and is_number(cell)]
    if commas and points:
        row, cell = min(commas, points, key=len)[0]
        cause = f"the table has both decimal commas and decimal points, as in {quoted(cell)}"
        raise row.error(cause, "use one of them, and no thousands separator")
    marked = commas or points
    if marked and all(_GROUPED_THOUSANDS.fullmatch(cell) for _, cell in marked):
        row, cell = marked[0]
        cause = f"{quoted(cell)} could be a decimal, or have a thousands separator"
        raise row.error(cause, "remove the separators, or add a 0 to one decimal")
    return [
        Row(
            row.line, [c.replace(",", ".") if _COMMA_DECIMAL.fullmatch(c) else c for c in row.cells]
        )
        for row in rows
    ]
