"""Checks the labels of variables and states, and matches a table's columns to its rows."""

import re
from collections import Counter
from collections.abc import Collection, Hashable, Iterable
from difflib import get_close_matches
from itertools import product
from numbers import Integral
from typing import Any, cast
from unicodedata import normalize

import numpy as np

from qasmgen.base.errors import QasmgenError, warn
from qasmgen.inputs.parsing.limits import MOST_VARIABLES, check_limit
from qasmgen.inputs.parsing.scanning import quoted
from qasmgen.model.space import Label, plain_label

_DEEPEST_TUPLE = 8
_WORD = re.compile(r"[^\W\d_]+|(?:(?<!\w)-)?\d+|[+<>]|-$")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")


def as_labels(names: Collection[object]) -> tuple[Label, ...]:
    """Converts names to labels. Two that would look the same in a manifest are an error."""
    if not names:
        raise QasmgenError("the model has no variables", hint="a model needs at least one")
    check_limit(len(names), MOST_VARIABLES, "variables")
    labels = tuple(map(_own, names))
    label, count = Counter(map(plain_label, labels)).most_common(1)[0]
    if count > 1:
        raise QasmgenError(f"the label {quoted(label)} is used twice", hint="make labels distinct")
    return labels


def frame_labels(source: Any) -> tuple[list[Any], list[int]] | None:
    """A square DataFrame's labels, and which column belongs to each row. None for other objects."""
    if not (hasattr(source, "columns") and hasattr(source, "index")):
        return None
    rows, columns = list(source.index), list(source.columns)
    as_labels(rows)
    order = column_order(rows, columns)
    is_unnamed = rows == list(range(len(rows))) and len(set(columns)) == len(rows)
    return [columns[place] for place in order] if is_unnamed else rows, order


def column_order(rows: list[Any], columns: list[Any]) -> list[int]:
    """Which column of a square table belongs to each row.

    Labels match if they are equal, or differ as "from_a" and "to_a" do, or as "1" and R's "X1".
    """
    row_spellings, column_spellings = _spellings(rows), _spellings(columns)
    for row_keys, column_keys in product(row_spellings, column_spellings):
        if len(set(row_keys)) == len(rows) and set(row_keys) == set(column_keys):
            place = {key: column for column, key in enumerate(column_keys)}
            return [place[key] for key in row_keys]
    if set(rows) & set(columns) and isinstance(rows[0], str):
        odd = min(set(rows) ^ set(columns), key=str)
        cause = f"only one of the header and the first column names the state {quoted(odd)}"
        raise QasmgenError(cause, hint="give every state one row and one column")
    # Rows or columns that are just numbered in order cannot conflict with the others' labels.
    numbered = [keys for keys in (row_spellings[-1], column_spellings[-1]) if _are_digits(keys)]
    if not (numbered and all(map(_count_up, numbered))):
        warn(
            f"the rows are labelled {_some(rows)} and the columns {_some(columns)}; "
            "these do not match, so the columns are taken to be in the order of the rows"
        )
    return list(range(len(rows)))


def warn_if_out_of_order(labels: Collection[Any], things: str) -> None:
    """Warns where a list is read by position, but its numeric labels give another order."""
    listed = list(labels)
    if all(isinstance(label, Integral) for label in listed) and listed != sorted(listed):
        warn(f"{things} are labelled {_some(listed)}, but are taken in the order listed; sort them")


def warn_of_lookalikes(names: Iterable[str]) -> None:
    """Warns of two labels that differ only in case, leading zeros or the coding of accents."""
    spellings: dict[str, str] = {}
    for name in sorted(names):
        first = spellings.setdefault(normalize("NFKC", name).casefold().lstrip("0"), name)
        if first != name:
            warn(f"the labels {quoted(first)} and {quoted(name)} look alike, and are kept apart")
            return


def _are_digits(keys: list[str]) -> bool:
    return all(key.isdecimal() for key in keys)


def _count_up(keys: list[str]) -> bool:
    return any(keys == [str(n) for n in range(first, first + len(keys))] for first in (0, 1))


def _spellings(names: list[Any]) -> list[list[str]]:
    """Spells names in three ways: as written, in lower case, and without a shared affix."""
    texts = [str(plain_label(_own(name))) for name in names]
    words = cores = [_WORD.findall(_HUMP.sub(" ", text).casefold()) for text in texts]
    for _ in range(2):
        while all(len(each) > 1 and each[0] == cores[0][0] for each in cores):
            cores = [each[1:] for each in cores]
        cores = [each[::-1] for each in cores]
    return [texts, list(map(" ".join, words)), list(map(" ".join, cores))]


def _some(names: list[Any]) -> str:
    return ", ".join(map(quoted, names[:3])) + ", …" * (len(names) > 3)


def _own(name: object, depth: int = 0) -> Label:
    """Converts a name to a hashable label: NumPy scalars become Python's, and lists tuples."""
    if type(name) in (tuple, list):
        if depth > _DEEPEST_TUPLE:
            cause = "a label nests too deeply"
            raise QasmgenError(cause, hint="use numbers, strings or flat tuples")
        return tuple(_own(part, depth + 1) for part in cast(list[object], name))
    if isinstance(name, np.number | np.str_ | np.bool_):
        name = name.item()
    if isinstance(name, str) and not name.isascii():
        return plain_label(name)
    # NaN is not equal to itself, so it could not be looked up.
    return name if isinstance(name, Hashable) and (name == name) is True else str(name)


def nearest_hint(word: str, known: Iterable[str], things: str) -> str:
    """A hint for a misspelt word: the closest of the `known` words, or else the first few."""
    names = list(dict.fromkeys(known))
    folded = {name.casefold(): name for name in names[:10_000]}
    if close := get_close_matches(word.casefold()[:80], folded, 1):
        return f"did you mean {folded[close[0]]}?"
    return f"the {things} are {', '.join(names[:8])}" + ", …" * (len(names) > 8)
