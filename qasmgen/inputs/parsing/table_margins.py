"""Removes what people add around a matrix: totals, remarks, and labels on the right."""

import re
from itertools import takewhile

import numpy as np

from qasmgen.inputs.parsing.cells import is_number, numbers_in
from qasmgen.inputs.parsing.tables import Row

_TOTAL = re.compile(r"(?i)(grand |row |col(umn)?\.? ?)?(totals?|sums?|all|σ|summe|gesamt):?")
_SUMS_WITHIN = 0.02


def without_totals(rows: list[Row]) -> list[Row]:
    """Drops a last row and a last column that are headed "Total" or the like."""
    if len(rows) < 3:
        return rows
    *above, last = rows
    heads = [row.cells for row in above if not is_number(row.cells[-1])]
    title = next((cell for cell in (last.cells[0], last.cells[-1]) if _TOTAL.fullmatch(cell)), None)
    could_be_a_state = any(title in cells for cells in heads) or len(above) < len(last.cells) - 1
    if title and (not could_be_a_state or adds_up(rows)):
        rows = above
    names = {row.cells[0] for row in rows}
    for place, head in enumerate(rows[:-1]):
        if len(head.cells) > 2 and _TOTAL.fullmatch(head.cells[-1]) and head.cells[-1] not in names:
            body = rows[place:]
            if len(body) < len(head.cells) + 1:
                return rows[:place] + [Row(row.line, row.cells[:-1] or row.cells) for row in body]
    return rows


def adds_up(rows: list[Row]) -> bool:
    """Whether the numbers that end the last row are the sums of those above them."""
    width = sum(1 for _ in takewhile(is_number, reversed(rows[-1].cells)))
    table = [numbers_in(row.cells[-width:]) for row in rows if width and len(row.cells) >= width]
    table = [numbers for numbers in table if np.isfinite(numbers).all()]
    # The first row of numbers may be a header.
    sums = (np.sum(table[first:-1], axis=0) for first in (0, 1) if len(table) > first + 2)
    return any(np.abs(each - table[-1]).max() <= _SUMS_WITHIN for each in sums)


def with_labels_first(rows: list[Row]) -> list[Row] | None:
    """The table with its last column moved to the front, if that column repeats the header."""
    size = len(rows[-1].cells) - 1
    if size < 2 or len(rows) <= size:
        return None
    head, body = rows[-size - 1], rows[-size:]
    names = {row.cells[-1] for row in body}
    is_marked = len(head.cells) == size or not is_number(head.cells[-1])
    if not is_marked or len(names) < size or names != set(head.cells[:size]):
        return None
    return [Row(head.line, ["", *head.cells[:size]]), *map(_rotated, body)]


def without_remarks(rows: list[Row]) -> list[Row]:
    """Drops the text after each row's numbers, unless it is the only text: then it is a label."""
    lengths = [_count_up_to_the_last_number(row.cells) for row in rows]
    width = lengths[-1]
    if width < 2:
        return rows
    is_bare = len(rows) == width and all(len(row.cells) == width + 1 for row in rows)
    if is_bare and set(lengths) == {width} and len({row.cells[-1] for row in rows}) == width:
        return list(map(_rotated, rows))
    # A header has no numbers to go by, and is cut where the rows below it are.
    return [Row(row.line, row.cells[: max(n, width)]) for row, n in zip(rows, lengths, strict=True)]


def _count_up_to_the_last_number(cells: list[str]) -> int:
    return next((n for n in range(len(cells), 0, -1) if is_number(cells[n - 1])), 0)


def _rotated(row: Row) -> Row:
    return Row(row.line, row.cells[-1:] + row.cells[:-1])
