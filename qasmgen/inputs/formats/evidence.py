"""Observed values: `--given A=a,B=b`, a mapping in Python, or a file of evidence."""

import re
from collections.abc import Hashable, Mapping
from typing import Any
from unicodedata import normalize

import numpy as np

from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.parsing.labels import nearest_hint
from qasmgen.inputs.parsing.scanning import Words, quoted
from qasmgen.inputs.parsing.source import Source
from qasmgen.model.space import Space, plain_label

_PAIR = re.compile(r"\s*((?:\[[^\]]*\]|\([^)]*\)|[^,=\[(])+?)\s*==?\s*([^,]+?)\s*(?:,|$)")
_LONGEST_LISTED = 1 << 12


def parse_given(text: str) -> dict[str, str]:
    """Reads `A=a,B=b`. A comma inside brackets belongs to a name. Raises `ValueError`."""
    pairs, done = dict[str, str](), 0
    while done < len(text.rstrip()):
        if not (found := _PAIR.match(text, done)) or pairs.get(found[1], found[2]) != found[2]:
            raise ValueError(text)
        pairs[found[1]], done = found[2], found.end()
    return pairs


def numbers_given(space: Space, given: Mapping[Any, Any]) -> dict[int, int]:
    """Converts {label: value} to {variable index: value index}. Either may be given as text."""
    places: dict[Hashable, int] = {_squeezed(label): v for v, label in enumerate(space.labels)}
    places |= {label: variable for variable, label in enumerate(space.labels)}
    known: dict[int, int] = {}
    for name, value in given.items():
        if (variable := places.get(name, places.get(_squeezed(name)))) is None:
            hint = nearest_hint(str(name), map(_squeezed, space.labels), "variables")
            raise QasmgenError(f"the model has no variable {quoted(str(name))}", hint=hint)
        known = merged(space, known, {variable: _number_of(space, variable, value)})
    return known


def read_evidence(source: Source, space: Space) -> dict[int, int]:
    """Reads lines of `NAME=VALUE`, or the UAI format: a count, then each variable and its value."""
    if "=" not in source.text:
        return _by_number(space, source.lines.words())
    known: dict[int, int] = {}
    for place, line in enumerate(source.text.split("\n"), 1):
        try:
            pairs = parse_given("" if line.lstrip().startswith("#") else line)
            known = merged(space, known, numbers_given(space, pairs))
        except ValueError:
            cause, hint = "this line is not an observation", "write NAME=VALUE, as in xray=yes"
            raise QasmgenError(cause, hint=hint, line=place, excerpt=line) from None
        except QasmgenError as refusal:
            refusal.line, refusal.excerpt = place, line
            raise
    return known


def merged(space: Space, first: dict[int, int], second: dict[int, int]) -> dict[int, int]:
    """Adds the second set of observations to the first. They must agree."""
    for variable, number in second.items():
        if first.setdefault(variable, number) != number:
            cause = f"{space.labels[variable]} is given two different values"
            raise QasmgenError(cause, hint="keep one of them")
    return first


def _by_number(space: Space, words: Words) -> dict[int, int]:
    hint = "give one case: a count, then a variable and its value for each; or lines like xray=yes"
    words.refuse(np.asarray(words.initials - ord("0") > 9), "{} is not a whole number", hint)
    numbers, known = words.integers().tolist(), dict[int, int]()
    # Older UAI files start with the number of cases. With one case, the count of numbers is even.
    start = int(len(numbers) % 2 == 0 and numbers[:1] == [1])
    if numbers and (rest := len(numbers) - start - 1) != 2 * numbers[start]:
        cause = f"the file announces {numbers[start]:,} observations, and {rest:,} numbers follow"
        raise words.error(start, cause, hint)
    for place in range(start + 1, len(numbers), 2):
        variable, value = numbers[place : place + 2]
        if variable >= len(space.moduli) or value >= space.moduli[variable]:
            cause = f"the model has no variable {variable} with a value {value}"
            raise words.error(place, cause, "count both from 0, and check that the model is right")
        known = merged(space, known, {variable: value})
    return known


def _number_of(space: Space, variable: int, value: Any) -> int:
    domain, text = space.domain(variable), str(value).strip("\"'")
    if space.is_spin(variable):
        text = {"+": "1", "-": "-1", "−": "-1"}.get(text, text)
    whole = int(text) if re.fullmatch(r"[+-]?\d{1,19}", text) else None
    names = [str(each) for each in domain[:_LONGEST_LISTED]]
    if text in names:
        return names.index(text)
    if (plain := [_squeezed(name) for name in names]).count(_squeezed(text)) == 1:
        return plain.index(_squeezed(text))
    for candidate in (whole, value if isinstance(value, Hashable) else None):
        if (isinstance(candidate, int) or len(domain) <= _LONGEST_LISTED) and candidate in domain:
            return domain.index(candidate)
    raise QasmgenError(
        f"{space.labels[variable]} has no value {quoted(str(value))}",
        hint=nearest_hint(text, names, "values"),
    )


def _squeezed(label: Hashable) -> str:
    return "".join(normalize("NFC", str(plain_label(label))).split())
