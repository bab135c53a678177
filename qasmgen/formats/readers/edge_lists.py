"""Lists `u v weight` with no header, whose labels are numbers or any text."""

import re

import numpy as np

from qasmgen.chains.builder import Weights, narrowed
from qasmgen.chains.space import Label
from qasmgen.errors import QasmgenError, warn
from qasmgen.formats.readers.entries import Entries, warn_of_repeats
from qasmgen.formats.shapes import COLUMN_NAMES
from qasmgen.parsing.cells import is_number
from qasmgen.parsing.labels import as_labels
from qasmgen.parsing.limits import MOST_VARIABLES, check_limit
from qasmgen.parsing.scanning import Lines, Words, quoted

_LABEL = rb'(\([^()]*\)|"[^"]*"|[^\s,;{]+)'
_GAP = rb"(?:\s*[,;]\s*|\s+)"
_EDGE = re.compile(_LABEL + _GAP + _LABEL + rb"(?:" + _GAP + rb"(\{.*\}|\S*[^\s,;]))?[,;]*")
# As NetworkX prints a dict: {'weight': 2}, or {'weight': np.float64(2.5)}.
_WEIGHT = re.compile(
    rb"""['"]weight['"]\s*:\s*(?:[\w.]+\('?([^(),']+)'?\)|([^,}]+?))\s*[,}]""",
)
_NO_WEIGHT = (-1, -1)


def numbered_entries(body: Lines) -> tuple[list[int], Entries]:
    """Read lines `i j w` of three numbers. Gives the labels that appear, ascending."""
    _check_some(body)
    *columns, weights = body.columns("i j w")
    named = np.stack([column.integers() for column in columns], axis=1)
    for column, values in zip(columns, named.T, strict=True):
        column.refuse(values < 0, "the label {} is negative", "correct it, or check --format")
    labels, pairs = np.unique(named, return_inverse=True)
    check_limit(len(labels), MOST_VARIABLES, "variables")
    warn_of_repeats(pairs.reshape(named.shape), body)
    return labels.tolist(), Entries(pairs.reshape(named.shape), weights.weights())


def labelled_entries(lines: Lines, *, needs_weights: bool) -> tuple[list[Label], Entries]:
    """As `numbered_entries`, for any labels. A weight may be in a dict, and is 1 if missing."""
    body = lines.without_comments()
    if len(body) and (body.widths == 3).all() and _are_numbered(body):
        numbers, entries = numbered_entries(body)
        return list(numbers), entries
    # Among labels that are text, a line that starts with c is an edge if it reads as one.
    has_text = not len(body) or any(not _starts_with_number(edge) for edge in _matches(body))
    if has_text:
        lines = lines[lines.column(0).initials != ord("%")]
        is_edge = np.array([_is_whole_edge(edge) for edge in _matches(lines)], dtype=np.bool_)
        body = lines[is_edge | (lines.column(0).initials != ord("c"))]
    if len(body) and COLUMN_NAMES.fullmatch(body.all_words.data, *_spans(body[:1])[0]):
        body = body[1:]
    _check_some(body)
    return _entries(body, needs_weights)


def _entries(body: Lines, needs_weights: bool) -> tuple[list[Label], Entries]:
    data, firsts = body.all_words.data, body.column(0)
    edges = [edge for edge in _matches(body) if edge]
    if len(edges) < len(body):
        odd = [edge is None for edge in _matches(body)].index(True)
        raise firsts.error(odd, "expected two labels and a weight", "correct it, or check --format")
    is_bare = np.array([edge[3] is None for edge in edges])
    if needs_weights:
        firsts.refuse(is_bare, "this line has no weight", "write each line as 'i j w'")
    if len(edges) > 1 and is_bare[-1] and not is_bare[:-1].any() and not data.endswith(b"\n"):
        cause = "the file is truncated: its last line has no weight"
        raise firsts.error(-1, cause, "download it again, or finish the line")

    ends = Words(data, *np.array([edge.span(end) for edge in edges for end in (1, 2)]).T)
    texts = [ends.text(index).strip('"') for index in range(len(ends))]
    are_numbers = all(map(is_number, set(texts)))
    names: list[Label] = ends.integers().tolist() if are_numbers else list(texts)
    if are_numbers and needs_weights:
        ends.refuse(
            np.array(names) < 0, "the label {} is negative", "correct it, or check --format"
        )
    labels = sorted(set(names), key=_numbers_first)
    if isinstance(labels[-1], str) and 2 * sum(map(is_number, set(texts))) > len(labels):
        warn(f"most labels are numbers, and {quoted(labels[-1])} is not; it is one more variable")
    place = {label: index for index, label in enumerate(as_labels(labels))}
    pairs = np.array([place[name] for name in names]).reshape(-1, 2)
    warn_of_repeats(pairs, body)

    written = Words(data, *np.array([_weight_span(edge) for edge in edges]).T)
    is_given = written.starts >= 0
    given = written[is_given].weights()
    numerators = np.full(len(edges), given.denominator, dtype=object)
    numerators[is_given] = given.numerators
    return labels, Entries(pairs, Weights(narrowed(numerators), given.denominator))


def _weight_span(edge: re.Match[bytes]) -> tuple[int, int]:
    if not (edge[3] or b"").startswith(b"{"):
        return edge.span(3)
    found = _WEIGHT.search(edge.string, *edge.span(3))
    return found.span(found.lastindex or 0) if found else _NO_WEIGHT


def _numbers_first(label: Label) -> tuple[int, int | str]:
    is_whole = isinstance(label, int) or (label.isdecimal() and len(label) < 19)
    return (0, int(label)) if is_whole else (1, label)


def _spans(lines: Lines) -> list[tuple[int, int]]:
    return list(zip(lines.column(0).starts.tolist(), lines.column(-1).ends.tolist(), strict=True))


def _matches(lines: Lines) -> list[re.Match[bytes] | None]:
    return [_EDGE.fullmatch(lines.all_words.data, *span) for span in _spans(lines)]


def _starts_with_number(edge: re.Match[bytes] | None) -> bool:
    return edge is None or (is_number(edge[1].decode()) and is_number(edge[2].decode()))


def _is_whole_edge(edge: re.Match[bytes] | None) -> bool:
    return edge is not None and (not edge[3] or edge[3][:1] == b"{" or is_number(edge[3].decode()))


def _are_numbered(body: Lines) -> bool:
    try:
        labels = [body.column(place).decimals() for place in (0, 1)]
    except QasmgenError:
        return False
    has_dicts = (body.column(2).initials == ord("{")).any()
    return not has_dicts and all((each.mantissas >= 0).all() for each in labels)


def _check_some(body: Lines) -> None:
    if not len(body):
        raise QasmgenError("the file holds only comments", hint="expected lines 'i j w'")
