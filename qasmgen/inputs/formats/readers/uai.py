"""The UAI format: the variables' sizes, each table's scope, and then each table's entries."""

import math

import numpy as np

from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.formats.problem import Problem
from qasmgen.inputs.formats.readers.networks import network_problem
from qasmgen.inputs.parsing.cells import numbers_in
from qasmgen.inputs.parsing.limits import MOST_TERMS, MOST_VARIABLES, MOST_WORDS, check_limit
from qasmgen.inputs.parsing.scanning import count_words, quoted
from qasmgen.inputs.parsing.source import Source
from qasmgen.model.space import Space

_TITLES = {"BAYES": "Bayesian network", "MARKOV": "Markov network"}


class _Numbers:
    """The words after the first, read in order."""

    def __init__(self, words: list[str], lines: list[int]) -> None:
        self._words, self._lines, self.place = words, lines, 1
        self._values = numbers_in(words)

    def error(self, cause: str, hint: str, back: int = 1) -> QasmgenError:
        return QasmgenError(cause, hint=hint, line=self._lines[self.place - back])

    def take(self, count: int, what: str) -> np.typing.NDArray[np.float64]:
        found = self._values[self.place : self.place + count]
        self.place += len(found)
        if len(found) < count:
            raise self.error(f"the file ends before {what}", "check that the file is complete")
        if (is_bad := ~(np.isfinite(found) & (found.imag == 0) & (found.real >= 0))).any():
            back = count - int(is_bad.argmax())
            cause = f"{quoted(self._words[self.place - back])} cannot be among {what}"
            raise self.error(cause, "write a number of at least 0, with a decimal point", back)
        return np.asarray(found.real, dtype=np.float64)

    def wholes(self, count: int, what: str, least: int, most: int) -> list[int]:
        found = self.take(count, what)
        if (is_bad := (found % 1 != 0) | (found < least) | (found > most)).any():
            back = count - int(is_bad.argmax())
            cause = f"{quoted(self._words[self.place - back])} cannot be {what}"
            raise self.error(cause, f"give a whole number from {least:,} to {most:,}", back)
        return [int(number) for number in found]


def read_uai(source: Source) -> Problem:
    check_limit(count_words(source.utf8), MOST_WORDS, "words")
    rows = enumerate(source.text.split("\n"), 1)
    found = [(word, line) for line, text in rows for word in text.partition("#")[0].split()]
    words, lines = [word for word, _ in found], [line for _, line in found]
    if not words or words[0].upper() not in _TITLES:
        hint = "give the model here, and a file of evidence with --evidence"
        raise QasmgenError("a UAI file starts with BAYES or MARKOV", hint=hint, line=[*lines, 1][0])
    numbers = _Numbers(words, lines)
    (count,) = numbers.wholes(1, "the number of variables", 1, MOST_VARIABLES)
    sizes, scopes = numbers.wholes(count, "the size of a variable", 1, MOST_TERMS), []
    for _ in range(*numbers.wholes(1, "the number of tables", 0, MOST_TERMS)):
        (length,) = numbers.wholes(1, "the number of a table's variables", 0, min(count, 32))
        scopes.append(numbers.wholes(length, "a variable of a table", 0, count - 1))
        if len(set(scopes[-1])) < length:
            raise numbers.error("a table names one variable twice", "name each once")
    tables = []
    for number, scope in enumerate(scopes):
        shape = [sizes[variable] for variable in scope]
        (entries,) = numbers.wholes(1, "the number of a table's entries", 1, MOST_TERMS)
        if entries != math.prod(shape):
            cause = f"table {number} announces {entries:,} entries, and needs {math.prod(shape):,}"
            raise numbers.error(
                cause, "check that the table before it has no entry too many or few"
            )
        tables.append(
            (scope, numbers.take(entries, f"the entries of table {number}").reshape(shape))
        )
    if numbers.place < len(words):
        cause = f"{quoted(words[numbers.place])} follows the last table"
        raise numbers.error(cause, "remove it, or correct the number of tables", back=0)
    return network_problem(
        _TITLES[words[0].upper()], Space(tuple(range(count)), tuple(sizes)), tables
    )
