"""Reads the header line that declares an instance's size, and checks the body against it."""

from dataclasses import dataclass

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.base.errors import QasmgenError, warn
from qasmgen.inputs.parsing.limits import MOST_TERMS, MOST_VARIABLES, check_limit
from qasmgen.inputs.parsing.scanning import Lines, Words

_IF_TRUNCATED = "download it again; if it is complete, correct the header"


@dataclass(frozen=True, eq=False)
class Header:
    words: Words
    size: int
    """The number of variables that the header declares."""
    counts: tuple[int, ...]
    """The numbers that follow the size."""

    @classmethod
    def of(cls, numbers: Words) -> "Header":
        values = numbers.integers()
        numbers.refuse(values < 0, "the count {} is negative", "correct the header")
        size, *counts = values.tolist()
        if size == 0:
            raise numbers.error(0, "the header declares no variables", "a model needs at least one")
        check_limit(size, MOST_VARIABLES, "variables", numbers.line(0))
        check_limit(sum(counts), MOST_TERMS, "terms", numbers.line(0))
        return cls(numbers, size, tuple(counts))

    def indices(self, labels: Words, first: int) -> Ints:
        """Turns a file's variable numbers, which count from `first`, into indices from 0."""
        indices = labels.integers() - first
        self.check_range(labels, indices, first)
        return indices

    def check_range(self, labels: Words, indices: Ints, first: int) -> None:
        labels.refuse(
            np.asarray((indices < 0) | (indices >= self.size)),
            f"variable {{}} is out of range: the header allows {first} to {self.size - 1 + first}",
            "correct the header or this line",
        )

    def compare(self, things: str, declared: int, found: int) -> None:
        if declared != found:
            outcome = "is it truncated?" if found < declared else "all of them are used"
            warn(
                f"line {self.words.line(0)}: the header declares {declared:,} {things}, "
                f"but the file has {found:,}; {outcome}"
            )

    def check_begun(self, body: Lines, declared: int) -> None:
        if declared and not len(body):
            cause = "the file is truncated: nothing follows the header"
            raise self.words.error(0, cause, _IF_TRUNCATED)

    def check_ending(self, body: Lines, declared: int) -> None:
        """Raises an error if the file looks cut off: too few entries, and no final newline."""
        self.check_begun(body, declared)
        if len(body) < declared:
            last = body[-1:].column(-1)
            if last.ends[0] == len(last.data):
                place = f"entry {len(body):,} of {declared:,}"
                raise last.error(0, f"the file is truncated: it stops in {place}", _IF_TRUNCATED)


def problem_line(lines: Lines, form: str, kinds: tuple[str, ...]) -> Words:
    """Reads a DIMACS `p` line. The words that `form` has in brackets are optional."""
    if not len(lines):
        raise QasmgenError("the file holds only comments", hint=f"expected a line '{form}'")
    words = lines[:1].words()
    if not (len(words) > 1 and words[:1].are("p")[0] and words.text(1).lower() in kinds):
        raise words.error(0, f"expected the header '{form}'", "add it, or check --format")
    most = len(form.split())
    if not most - form.count("[") <= len(words) <= most:
        raise words.error(0, f"the header is not of the form '{form}'", "correct it")
    keywords = lines[1:].column(0)
    keywords.refuse(
        keywords.are("p"), "the file has a second header", "keep one instance to a file"
    )
    return words
