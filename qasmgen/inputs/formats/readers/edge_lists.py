"""Edge lists: lines `u v weight` with no size line, whose labels are numbers or any text."""

import re
from fractions import Fraction

import numpy as np

from qasmgen.base.errors import QasmgenError, warn
from qasmgen.inputs.formats.readers.entries import Triples, warn_of_repeats
from qasmgen.inputs.parsing.cells import exact_number_in, is_number, is_padded
from qasmgen.inputs.parsing.labels import warn_of_lookalikes
from qasmgen.inputs.parsing.limits import MOST_VARIABLES, check_limit
from qasmgen.inputs.parsing.scanning import Lines, quoted
from qasmgen.inputs.parsing.source import Source
from qasmgen.inputs.parsing.tables import Row, split_table
from qasmgen.model.space import Label
from qasmgen.model.weights import Weights

_WORD = re.compile(r'\([^()]*\)|"[^"]*"|\{.*\}|\S+')
_DECIMAL_COMMA = re.compile(r"\S+ +\S+ +[-+]?\d*,\d+")
# As NetworkX prints a dict: {'weight': 2}, or {'weight': np.float64(2.5)}.
_WEIGHT = re.compile(r"""['"]weight['"]\s*:\s*(?:[\w.]+\('?([^(),']+)'?\)|([^,}]+?))\s*[,}]""")
_COLUMNS = (("source", "target"), ("from", "to"), ("node1", "node2"))
_MOST_TITLE_ROWS = 10


def numbered_entries(body: Lines) -> tuple[list[int], Triples]:
    """Reads lines `i j w` of three numbers. Returns the sorted labels and the entries."""
    if not len(body):
        raise _nothing_listed()
    *columns, weights = body.columns("i j w")
    named = np.stack([column.integers() for column in columns], axis=1)
    for column, values in zip(columns, named.T, strict=True):
        column.refuse(values < 0, "the label {} is negative", "correct it, or check --format")
    labels, pairs = np.unique(named, return_inverse=True)
    check_limit(len(labels), MOST_VARIABLES, "variables")
    warn_of_repeats(pairs.reshape(named.shape), columns[0].line)
    return labels.tolist(), Triples(pairs.reshape(named.shape), weights.weights())


def labelled_entries(source: Source, *, needs_weights: bool) -> tuple[list[Label], Triples]:
    """Reads edges with any labels. A weight may be in a dict, and is 1 if it is missing."""
    body = source.lines.without_comments()
    if len(body) and (body.widths == 3).all() and _are_numbered(body):
        numbers, entries = numbered_entries(body)
        return list(numbers), entries
    delimiter = _delimiter(source.utf8.rstrip().rpartition(b"\n")[2].decode())
    rows = (
        split_table(source.utf8, delimiter=delimiter) if delimiter else _spaced_rows(source.lines)
    )
    rows = _without_header(_without_comments(rows))
    if not rows:
        raise _nothing_listed()
    # NetworkX leaves out the weights that edges lack. Elsewhere, a missing one is a fault.
    is_cut_short = len(rows[-1].cells) == 2 and not source.data.endswith(b"\n")
    some_have_weights = any(len(row.cells) > 2 for row in rows)
    for row in rows:
        is_strict = some_have_weights and (delimiter or (is_cut_short and row is rows[-1]))
        if len(row.cells) not in ((3,) if needs_weights or is_strict else (2, 3)):
            raise row.error("expected two labels and a weight", "correct it, or check --format")
    names = _labels(rows, may_be_negative=not needs_weights)
    labels = sorted(set(names), key=_numbers_first)
    check_limit(len(labels), MOST_VARIABLES, "variables")
    place = {label: index for index, label in enumerate(labels)}
    pairs = np.array([place[name] for name in names]).reshape(-1, 2)
    warn_of_repeats(pairs, lambda index: rows[index].line)
    return labels, Triples(pairs, Weights.of(map(_weight, rows)))


def _delimiter(line: str) -> str:
    """Finds the delimiter of a spreadsheet's line, or "" if spaces separate its cells."""
    bare = re.sub(r"\([^()]*\)|#.*", "", line).strip()
    if "{" in bare or _DECIMAL_COMMA.fullmatch(bare):
        return ""
    return next((mark for mark in ";\t," if mark in bare), "")


def _spaced_rows(lines: Lines) -> list[Row]:
    """Splits lines at spaces, but keeps a tuple, a quoted label or a dict as one cell."""
    numbered = enumerate(lines.all_words.data.decode().split("\n"), 1)
    rows = (Row(line, [word.strip('"') for word in _WORD.findall(text)]) for line, text in numbered)
    return [row for row in rows if row.cells]


def _without_comments(rows: list[Row]) -> list[Row]:
    """Drops lines that start with % or the word c, unless c is a text label in an edge."""
    rows = [row for row in rows if not row.cells[0].startswith("%")]
    others = [row for row in rows if row.cells[0][:1] not in ("c", "C")]
    if others and all(is_number(cell) for row in others for cell in row.cells[:2]):
        return [row for row in rows if row.cells[0] not in ("c", "C")]
    return [
        row
        for row in rows
        if row.cells[0] not in ("c", "C")
        or len(row.cells) == 2
        or (len(row.cells) == 3 and (is_number(row.cells[2]) or row.cells[2].startswith("{")))
    ]


def _without_header(rows: list[Row]) -> list[Row]:
    """Drops a title and a header, and puts named columns in the order source, target, weight."""
    for place, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        names = [re.sub(r"[\W_]", "", cell.lower()) for cell in row.cells]
        for ends in filter(set(names).issuperset, _COLUMNS):
            if "weight" not in names and len(names) > 2:
                if len(names) == 3 and names[:2] == list(ends):
                    return rows[place + 1 :]
                raise row.error("no column is headed 'weight'", "rename one, or keep just two")
            wanted = [names.index(name) for name in (*ends, "weight") if name in names]
            return [
                Row(each.line, [each.cells[at] for at in wanted if at < len(each.cells)])
                for each in rows[place + 1 :]
            ]
    if len(rows) > 1 and len(rows[0].cells) == 3 and all(map(str.isalpha, rows[0].cells)):
        is_edge = any(cell in rows[0].cells for row in rows[1:] for cell in row.cells[:2])
        return rows if is_edge or is_number(rows[0].cells[2]) else rows[1:]
    return rows


def _labels(rows: list[Row], *, may_be_negative: bool) -> list[Label]:
    """Lists both ends of each edge, as text unless all are integers with no leading 0."""
    rows_by_text = {cell: row for row in reversed(rows) for cell in row.cells[:2]}
    numbers: dict[str, Label] = {}
    for text, row in rows_by_text.items():
        number = exact_number_in(text)
        if not text or (isinstance(number, Fraction) and number % 1):
            raise row.error(f"{quoted(text)} is not a valid label", "use whole numbers or names")
        if isinstance(number, Fraction):
            if number < 0 and not may_be_negative:
                raise row.error(f"the label {quoted(text)} is negative", "check --format")
            numbers[text] = int(number)
    texts = [cell for row in rows for cell in row.cells[:2]]
    if not (names := rows_by_text.keys() - numbers.keys()) and not any(map(is_padded, numbers)):
        return [numbers[text] for text in texts]
    if len(numbers) > len(names) > 0:
        warn(f"most labels are numbers, and {quoted(min(names))} is not; it is one more variable")
    warn_of_lookalikes(rows_by_text)
    return list(texts)


def _weight(row: Row) -> Fraction:
    text = row.cells[2] if len(row.cells) > 2 else "1"
    if text.startswith("{") and text.endswith("}"):
        found = _WEIGHT.search(text)
        text = found[found.lastindex or 0] if found else "1"
    if not isinstance(weight := exact_number_in(text), Fraction):
        raise row.error(
            f"the weight {quoted(text)} is not a number", "write a decimal, with a point"
        )
    return weight


def _numbers_first(label: Label) -> tuple[int, int, str]:
    is_whole = isinstance(label, int) or (label.isdecimal() and len(label) < 19)
    return (0, int(label), str(label)) if is_whole else (1, 0, label)


def has_padded_labels(body: Lines) -> bool:
    """Whether a line of three words starts with a label such as 01, which must stay as written."""
    ends = (body[body.widths == 3].column(place) for place in (0, 1))
    odd = (words[(words.initials == ord("0")) & ~words.are("0")][:64] for words in ends)
    return any(is_padded(words.text(index)) for words in odd for index in range(len(words)))


def _are_numbered(body: Lines) -> bool:
    try:
        labels = [body.column(place).decimals() for place in (0, 1)]
    except QasmgenError:
        return False
    has_dicts = (body.column(2).initials == ord("{")).any()
    return not (has_dicts or has_padded_labels(body)) and all(
        (each.mantissas >= 0).all() for each in labels
    )


def _nothing_listed() -> QasmgenError:
    return QasmgenError("the file holds only comments", hint="expected lines 'i j w'")
