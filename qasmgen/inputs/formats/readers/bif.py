"""The Bayesian Interchange Format: blocks that declare each variable, and give its table."""

import math
import re
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

import numpy as np

from qasmgen.base.arrays import Floats
from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.formats.problem import Problem
from qasmgen.inputs.formats.readers.networks import network_problem
from qasmgen.inputs.parsing.cells import numbers_in
from qasmgen.inputs.parsing.labels import as_labels, nearest_hint
from qasmgen.inputs.parsing.limits import MOST_TERMS, check_limit
from qasmgen.inputs.parsing.scanning import counted, quoted
from qasmgen.inputs.parsing.source import Source
from qasmgen.model.space import Space

_IGNORED = re.compile(
    r'(?s)("[^"\n]*")|/\*.*?\*/|(?<![^\s;{}),])//[^\n]*|(?<![^\s;{])property\s(?:"[^"]*"|[^;"])*;'
)
_BLOCK = re.compile(
    r"\s*(network|variable|probability)\b([^{}]*)\{((?:[^{}]++|\{[^{}]*+\})*+)\}", re.I
)
_TYPE = re.compile(r"\s*type\s+(\w+)\s*(?:\[\s*(\d{1,9})\s*\])?\s*\{([^{}]*)\}\s*;?\s*", re.I)
_ROW = re.compile(r"(?is)\s*(?:\((.*)\)|(table|default)\b)(.*)")
_NAME = re.compile(r'"([^"]*)"|([^\s,|"]+)')
_ROUNDED_SUM = 0.0201


@dataclass(frozen=True)
class _Piece:
    """A stretch of the file, which knows its line for a message."""

    whole: str
    start: int
    text: str

    def part(self, found: re.Match[str], group: int = 0) -> "_Piece":
        return _Piece(self.whole, self.start + found.start(group), found[group])

    def error(self, cause: str, hint: str) -> QasmgenError:
        blank = len(self.text) - len(self.text.lstrip())
        return QasmgenError(
            cause, hint=hint, line=self.whole.count("\n", 0, self.start + blank) + 1
        )


def read_bif(source: Source) -> Problem:
    text = _IGNORED.sub(lambda found: found[1] or "\n" * found[0].count("\n") + " ", source.text)
    whole, done = _Piece(text, 0, text), 0
    domains, blocks = dict[str, tuple[str, ...]](), list[tuple[_Piece, _Piece]]()
    while found := _BLOCK.match(text, done):
        head, body, done = whole.part(found, 2), whole.part(found, 3), found.end()
        if found[1].lower() == "probability":
            blocks.append((head, body))
        elif found[1].lower() == "variable":
            if (name := head.text.strip().strip('"')) in domains:
                raise head.error(f"the variable {quoted(name)} is declared twice", "keep one")
            domains[name] = _values(name, body)
    if text[done:].strip():
        raise _Piece(text, done, text[done:]).error(
            "expected a whole block: network, variable or probability, with its braces",
            "check the braces, and that the file is complete",
        )
    tables: dict[str, tuple[list[str], Floats]] = {}
    for head, body in blocks:
        names = _scope(head, domains)
        if names[0] in tables:
            raise head.error(f"the variable {quoted(names[0])} has two tables", "keep one")
        tables[names[0]] = names, _table(body, names, domains)
    _check_graph(domains, {child: names[1:] for child, (names, _) in tables.items()})
    places = {name: place for place, name in enumerate(domains)}
    space = Space.of_domains(as_labels(domains), list(domains.values()))
    scoped = (([places[name] for name in names], table) for names, table in tables.values())
    return network_problem("Bayesian network", space, scoped)


def _names(text: str) -> list[str]:
    """Splits a list of names at commas, or at spaces if it has no comma."""
    if "," in text and '"' not in text:
        return [name.strip() for name in text.split(",") if name.strip()]
    return [found[1] or found[2] or "" for found in _NAME.finditer(text)]


def _values(name: str, body: _Piece) -> tuple[str, ...]:
    found = _TYPE.fullmatch(body.text)
    if not found or found[1].lower() != "discrete":
        hint = "declare it as: type discrete [ 2 ] { yes, no };"
        fault = "is continuous" if "continuous" in body.text.lower() else "has no list of values"
        raise body.error(f"the variable {quoted(name)} {fault}", hint)
    values, size = _names(found[3]), int(found[2] or 0)
    if size == 1:
        values = [found[3].strip().strip('"')]
    if not values or len(set(values)) != (size or len(values)) or len(set(values)) < len(values):
        listed = counted(len(set(values)), "distinct value")
        cause = f"{quoted(name)} lists {listed}, and should have {size or len(values) or 1}"
        raise body.error(cause, "correct the count or the list")
    return tuple(values)


def _scope(head: _Piece, domains: dict[str, tuple[str, ...]]) -> list[str]:
    """The table's own variable, and then its parents."""
    sides = head.text.strip().removeprefix("(").removesuffix(")").split("|")
    names = [
        n for side in sides for n in ([side.strip()] if side.strip() in domains else _names(side))
    ]
    for name in (name for name in names if name not in domains):
        hint = nearest_hint(name, domains, "variables")
        raise head.error(f"the variable {quoted(name)} is not declared", hint)
    if not names or len(set(names)) < len(names):
        raise head.error(
            "a table must name each of its variables once", "write ( child | parents )"
        )
    check_limit(math.prod(len(domains[name]) for name in names), MOST_TERMS, "table entries")
    return names


def _table(body: _Piece, names: list[str], domains: dict[str, tuple[str, ...]]) -> Floats:
    """Reads a table, with the child's axis first, and rescales each row to sum to exactly 1."""
    child, *parents = names
    table, default = np.full([len(domains[name]) for name in names], np.nan), np.nan
    for entry in (body.part(found) for found in re.finditer(r"[^;]*[^;\s]", body.text)):
        if not (found := _ROW.fullmatch(entry.text)):
            raise entry.error(
                "expected a row of a table", "write (yes, no) 0.3, 0.7; or table 0.3, 0.7;"
            )
        place: tuple[slice | int, ...] = (slice(None),)
        if found[1] is not None:
            place += _row(entry, found[1], parents, domains)
        is_default = (found[2] or "").lower() == "default"
        chances = _chances(entry, found[3], table.shape[:1] if is_default else table[place].shape)
        if is_default:
            default = chances.reshape(-1, *[1] * len(parents))  # type: ignore[assignment]
        elif not np.isnan(table[place]).all():
            raise entry.error(f"this row of {quoted(child)} is given twice", "keep one")
        else:
            table[place] = chances
    if np.isnan(table := np.where(np.isnan(table), default, table)).any():
        missing = np.argwhere(np.isnan(table))[0][1:].tolist()
        row = ", ".join(domains[name][n] for name, n in zip(parents, missing, strict=True))
        raise body.error(
            f"the table of {quoted(child)} lacks the row ({row})", "add it, or a default"
        )
    return table


def _row(
    entry: _Piece, key: str, parents: list[str], domains: dict[str, tuple[str, ...]]
) -> tuple[int, ...]:
    is_one = len(parents) == 1 and key.strip() in domains[parents[0]]
    values = [key.strip()] if is_one else _names(key)
    if len(values) != len(parents):
        cause = (
            f"this row names {counted(len(values), 'value')}, for {counted(len(parents), 'parent')}"
        )
        raise entry.error(cause, "give one value for each parent")
    for parent, value in zip(parents, values, strict=True):
        if value not in domains[parent]:
            hint = nearest_hint(value, domains[parent], "values")
            raise entry.error(f"{parent} has no value {quoted(value)}", hint)
    return tuple(
        domains[parent].index(value) for parent, value in zip(parents, values, strict=True)
    )


def _chances(entry: _Piece, text: str, shape: tuple[int, ...]) -> Floats:
    chances = numbers_in(text.replace(",", " ").split())
    if len(chances) != math.prod(shape):
        cause = f"this row has {counted(len(chances), 'number')}, and needs {math.prod(shape):,}"
        raise entry.error(cause, "end each row with ; and write decimals with a point")
    if not (np.isfinite(chances) & (chances.imag == 0) & (chances.real >= 0)).all():
        raise entry.error("this row holds something other than a probability", "correct it")
    chances = chances.real.reshape(shape)
    if np.abs((sums := chances.sum(axis=0)) - 1).max() > _ROUNDED_SUM:
        worst = np.ravel(sums)[np.abs(sums - 1).argmax()]
        hint = "correct them; a `table` lists all the chances of the variable's first value first"
        raise entry.error(f"these probabilities sum to {worst:.6g}, and not to 1", hint)
    return np.asarray(chances / sums)


def _check_graph(domains: dict[str, tuple[str, ...]], parents: dict[str, list[str]]) -> None:
    for name in (name for name in domains if name not in parents):
        hint = "add its probability block, or check that the file is complete"
        raise QasmgenError(f"the variable {quoted(name)} has no table", hint=hint)
    try:
        TopologicalSorter(parents).prepare()
    except CycleError as cycle:
        cause = f"the network has a cycle: {' → '.join(cycle.args[1][:12])}"
        raise QasmgenError(cause, hint="remove one of these arrows") from None
