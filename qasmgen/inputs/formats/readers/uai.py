"""The UAI format: the variables' sizes, each table's scope, and then each table's entries."""

import math

from qasmgen.base.arrays import Floats
from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.formats.problem import Problem
from qasmgen.inputs.formats.readers.networks import network_problem
from qasmgen.inputs.parsing.limits import MOST_TERMS, MOST_VARIABLES
from qasmgen.inputs.parsing.scanning import Words, quoted
from qasmgen.inputs.parsing.source import Source
from qasmgen.model.space import Space

_TITLES = {"BAYES": "Bayesian network", "MARKOV": "Markov network"}


class _Cursor:
    """Reads the numbers after the file's first word, in order."""

    def __init__(self, words: Words) -> None:
        self.words, self.place, self._values = words, 0, words.floats()
        words.refuse(self._values < 0, "{} is negative", "write a number of at least 0")

    def take(self, count: int, what: str) -> Floats:
        if (end := self.place + count) > len(self.words):
            hint = "check that the file is complete"
            raise self.words.error(-1, f"the file ends before {what}", hint)
        self.place = end
        return self._values[end - count : end]

    def wholes(self, count: int, what: str, least: int, most: int) -> list[int]:
        found = self.take(count, what)
        self.words[self.place - count : self.place].refuse(
            (found % 1 != 0) | (found < least) | (found > most),
            f"{{}} cannot be {what}",
            f"give a whole number from {least:,} to {most:,}",
        )
        return [int(number) for number in found]


def read_uai(source: Source) -> Problem:
    """Reads a network. In each table, the last variable of the scope runs fastest."""
    words = source.lines.words()
    if len(words) < 2 or not (title := _TITLES.get(words.text(0).upper())):
        hint = "give the model here, and a file of evidence with --evidence"
        raise QasmgenError("a UAI file starts with BAYES or MARKOV, and then numbers", hint=hint)
    numbers = _Cursor(words[1:])
    (count,) = numbers.wholes(1, "the number of variables", 1, MOST_VARIABLES)
    sizes, scopes = numbers.wholes(count, "the size of a variable", 1, MOST_TERMS), []
    for _ in range(*numbers.wholes(1, "the number of tables", 0, MOST_TERMS)):
        (length,) = numbers.wholes(1, "the number of a table's variables", 0, min(count, 32))
        scopes.append(numbers.wholes(length, "a variable of a table", 0, count - 1))
        if len(set(scopes[-1])) < length:
            raise words.error(numbers.place, "a table names one variable twice", "name each once")
    tables = []
    for number, scope in enumerate(scopes):
        shape = [sizes[variable] for variable in scope]
        (entries,) = numbers.wholes(1, "the number of a table's entries", 1, MOST_TERMS)
        if entries != math.prod(shape):
            cause = f"table {number} announces {entries:,} entries, and needs {math.prod(shape):,}"
            raise words.error(numbers.place, cause, "check the length of the table before it")
        tables.append(numbers.take(entries, f"the entries of table {number}").reshape(shape))
    if len(rest := numbers.words[numbers.place :]):
        cause = f"{quoted(rest.text(0))} follows the last table"
        raise rest.error(0, cause, "remove it, or correct the number of tables")
    space = Space(tuple(range(count)), tuple(sizes))
    return network_problem(title, space, zip(scopes, tables, strict=True))
