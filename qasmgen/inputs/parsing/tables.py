"""Splits delimited text into rows of cells, however a spreadsheet or a person saved it."""

import csv
import io
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.parsing.cells import is_number, numbers_in
from qasmgen.inputs.parsing.limits import MOST_TERMS, check_limit
from qasmgen.inputs.parsing.scanning import count_words, quoted, without_typesetting

_DELIMITERS = ";\t, "
_FILLING = b';\t, "\n'
_LINES_SAMPLED = 32
_BYTES_SAMPLED = 1000
_HEADER_BYTES = 1 << 16
_HASHED = rb'#[^\s,;"#]+'
_LABEL_HASH = "\ue023"
"""A private character that stands for the # of a label while comments are dropped."""
_COMMA_DECIMAL = re.compile(r"[+-]?\d*,\d+([eE][+-]?\d+| ?%)?")
_GROUPED_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_BRACKETED = re.compile(
    rb"(?s)((?:\s*+#[^\n]*+)*+\s*+(?:\w+ ?= ?)?(?:[\w.]+\()?)\[(\s*[-+.\d\[].*)\]\)?;?\s*"
)
_ROW_END = re.compile(rb";[ \t]*\n?|\n")
_BRACKETS_AS_SPACES = bytes.maketrans(b"[],", b"   ")
_MARKDOWN_RULE = re.compile(rb"(?m)^[ \t]*\|?(?:[ \t]*:?-+:?[ \t]*\|)+[ \t:-]*$")


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    cells: list[str]
    """The trimmed cells, up to the last filled one. Decimal commas have become points."""

    def error(self, cause: str, hint: str) -> QasmgenError:
        return QasmgenError(cause, hint=hint, line=self.line)

    def numbers(self, first: int = 0) -> NDArray[np.inexact]:
        values = numbers_in(self.cells[first:])
        if (is_bad := ~np.isfinite(values)).any():
            place = first + int(is_bad.argmax())
            cell = self.cells[place]
            fault = f"is {quoted(cell)}, not a finite number" if cell else "is empty"
            raise self.error(f"cell {place + 1} {fault}", "write a number there, such as 0")
        return values


def split_table(text: bytes, most_cells: int = MOST_TERMS, delimiter: str = "") -> list[Row]:
    """Splits a table into rows, and drops `#` comments, empty rows and empty columns."""
    data = _plain(text)
    delimiter = delimiter or _delimiter(_last_lines(data))
    if delimiter != " ":
        check_limit(data.count(delimiter.encode()), MOST_TERMS, "cells")
    check_limit(count_words(data.replace(delimiter.encode(), b" ")), most_cells, "cells")
    rows = _rows(data, delimiter)
    if _LABEL_HASH.encode() in data:
        rows = [Row(row.line, [c.replace(_LABEL_HASH, "#") for c in row.cells]) for row in rows]
    if len(rows) > 1:
        rows = _without_empty_columns(rows)
    has_commas = any("," in "".join(row.cells) for row in rows)
    return _with_decimal_points(rows, delimiter) if has_commas or delimiter == ";" else rows


def last_cells(text: bytes) -> list[list[str]]:
    """The first cells of the last rows: a cheap sample from which to detect a table's format."""
    lines = _last_lines(_plain(text))
    rows = _sampled_rows(lines, _delimiter(lines))
    return [[cell.replace(",", ".") for cell in cells if cell] for cells in rows]


def hash_labels(data: bytes) -> set[bytes]:
    """Finds labels such as #1 that head both a column and a row, and so are not comments."""
    for line in data[:_HEADER_BYTES].split(b"\n", _LINES_SAMPLED)[:_LINES_SAMPLED]:
        heads = re.findall(_HASHED, line)
        is_remark = re.match(rb"#+\s|[-+.\d]+[ ,;\t]+[-+.\d]", line)
        if len(heads) > line.startswith(b"#") and not is_remark:
            leading = re.finditer(rb'(?m)^ *"?(' + _HASHED + rb')"?[,;\t ]+"?[-+.\d]', data)
            if labels := set(heads).intersection(found[1] for found in leading):
                return labels
    return set()


def _plain(text: bytes) -> bytes:
    """Rewrites a table in the notation of Python, NumPy, MATLAB or Markdown as delimited text."""
    data = without_typesetting(text)
    if labels := hash_labels(data):
        marked = {label: _LABEL_HASH.encode() + label[1:] for label in labels}
        data = re.sub(_HASHED, lambda found: marked.get(found[0], found[0]), data)
    if (listed := _BRACKETED.fullmatch(data)) and not re.match(rb"[^\[]*\]", listed[2]):
        before, inside = listed.groups()
        is_nested = inside.lstrip().startswith(b"[")
        # A row may be wrapped over several lines, if brackets say where it ends.
        rows = inside.replace(b"\n", b" ").split(b"]") if is_nested else _ROW_END.split(inside)
        is_wrapped_vector = not is_nested and b";" not in inside and b"," in inside
        joint = b" " if is_wrapped_vector else b"\n"
        return b"\n" * before.count(b"\n") + joint.join(rows).translate(_BRACKETS_AS_SPACES)
    if b"|" in data and _MARKDOWN_RULE.search(data):
        rows = [
            line.strip().removeprefix(b"|") for line in _MARKDOWN_RULE.sub(b"", data).split(b"\n")
        ]
        return b"\n".join(rows).replace(b"|", b"\t").replace(b"**", b"")
    return data


def _last_lines(data: bytes) -> list[bytes]:
    """Samples the start of each of the last lines, since those are data and never a title."""
    lines = data.rstrip(_FILLING).rsplit(b"\n", _LINES_SAMPLED)
    return [line[:_BYTES_SAMPLED] for line in lines[-_LINES_SAMPLED:]]


def _sampled_rows(lines: list[bytes], delimiter: str) -> list[list[str]]:
    return [row.cells for line in lines for row in _rows(line, delimiter)]


def _rows(data: bytes, delimiter: str) -> list[Row]:
    spaced = data.replace(b"\t", b" ") if delimiter == " " else data
    lines = (line.decode(errors="ignore").lstrip(" ") for line in io.BytesIO(spaced))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    rows = []
    try:
        for written in reader:
            cells = list(map(str.strip, written))
            while cells and not cells[-1]:
                cells.pop()
            if cells and not cells[0].startswith("#"):
                rows.append(Row(reader.line_num, cells))
    except csv.Error as error:
        cause = f"this is not a table ({error})"
        raise QasmgenError(cause, hint="check its quotes", line=reader.line_num) from error
    return rows


def _delimiter(lines: list[bytes]) -> str:
    """The delimiter that best splits the last two rows into numbers."""
    last = [line.strip() for line in lines if line.strip(_FILLING)[:1] not in (b"", b"#")][-2:]

    def score(delimiter: str) -> tuple[int, int]:
        cells = [cell for row in _sampled_rows(last, delimiter) for cell in row[len(row) > 1 :]]
        filled = list(filter(None, cells))
        numeric = sum(is_number(cell) or bool(_COMMA_DECIMAL.fullmatch(cell)) for cell in filled)
        splits = any(delimiter.encode() in line for line in last)
        return (numeric * 2 >= max(len(filled), 1)) * (1 + splits), splits

    return max(_DELIMITERS, key=score)


def _without_empty_columns(rows: list[Row]) -> list[Row]:
    if all(all(row.cells) for row in rows):
        return rows
    filled = {place for row in rows for place, cell in enumerate(row.cells) if cell}
    return [Row(row.line, [c for at, c in enumerate(row.cells) if at in filled]) for row in rows]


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
