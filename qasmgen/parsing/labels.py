"""A user's names for variables and states, as the integers and strings that we keep."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from numbers import Integral
from typing import Any

from qasmgen.chains.space import Label
from qasmgen.errors import QasmgenError, warn
from qasmgen.parsing.limits import MOST_VARIABLES, check_limit
from qasmgen.parsing.scanning import quoted

_DEEPEST_TUPLE = 8
_WORD = re.compile(r"[^\W\d_]+|(?:(?<!\w)-)?\d+")


def as_labels(names: Collection[object]) -> tuple[Label, ...]:
    if not names:
        raise QasmgenError("the model has no variables", hint="a chain needs at least one")
    check_limit(len(names), MOST_VARIABLES, "variables")
    labels = tuple(int(name) if isinstance(name, Integral) else _spelled(name) for name in names)
    label, count = Counter(labels).most_common(1)[0]
    if count > 1:
        raise QasmgenError(f"the label {quoted(label)} is used twice", hint="make labels distinct")
    return labels


def frame_labels(source: Any) -> tuple[list[Any], list[Any]] | None:
    """The labels of a pandas DataFrame's rows and columns. None for any other object."""
    if not (hasattr(source, "columns") and hasattr(source, "index")):
        return None
    rows, columns = list(source.index), list(source.columns)
    # An axis that pandas numbered by itself names nothing.
    unnamed = list(range(len(rows)))
    if rows == unnamed and set(columns) != set(rows):
        return columns, columns
    return (rows, rows) if columns == unnamed and set(columns) != set(rows) else (rows, columns)


def aligned_columns(rows: list[Any], columns: list[Any]) -> tuple[list[Any], list[int]]:
    """The labels of a square table, and which column belongs to each row.

    Labels match if they are equal, or differ as "from_a" and "to_a" do, or as "1" and R's "X1".
    """
    as_labels(rows)
    for row_keys in _spellings(rows):
        for column_keys in _spellings(columns):
            if len(set(row_keys)) == len(rows) and set(row_keys) == set(column_keys):
                place = {key: column for column, key in enumerate(column_keys)}
                return rows, [place[key] for key in row_keys]
    shared = set(rows) & set(columns)
    if shared and isinstance(rows[0], str):
        odd = min(set(rows) ^ set(columns), key=str)
        cause = f"only one of the header and the first column names the state {quoted(odd)}"
        raise QasmgenError(cause, hint="give every state one row and one column")
    warn(
        f"the rows are labelled {_some(rows)} and the columns {_some(columns)}; "
        "these do not match, so the columns are taken to be in the order of the rows"
    )
    return rows, list(range(len(rows)))


def _spellings(names: list[Any]) -> Iterator[list[str]]:
    """The names as text, and then with less and less of what cannot tell them apart."""
    texts = [_spelled(name) for name in names]
    yield texts
    words = [_WORD.findall(text.casefold()) for text in texts]
    yield [" ".join(each) for each in words]
    for _ in range(2):
        while all(len(each) > 1 and each[0] == words[0][0] for each in words):
            words = [each[1:] for each in words]
        words = [each[::-1] for each in words]
    yield [" ".join(each) for each in words]


def _some(names: list[Any]) -> str:
    return ", ".join(map(quoted, names[:3])) + ", …" * (len(names) > 3)


def _spelled(name: object, depth: int = 0) -> str:
    """A tuple reads the same whether it comes from Python or, as a list, from JSON."""
    if not isinstance(name, tuple | list):
        return str(name).encode(errors="backslashreplace").decode()
    if depth > _DEEPEST_TUPLE:
        raise QasmgenError("a label nests too deeply", hint="use numbers, strings or flat tuples")
    return f"({', '.join(_spelled(part, depth + 1) for part in name)})"
