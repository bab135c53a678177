"""Splits text into arrays of words and lines, which keep their positions for error messages."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from qasmgen.base.arrays import Bits, Floats, Ints
from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.parsing.decimals import BadNumberError, Decimals, parse_decimals
from qasmgen.inputs.parsing.limits import MOST_WORDS, check_limit
from qasmgen.model.weights import Weights

_BYTES_AT_ONCE = 1 << 20
_LONGEST_QUOTE = 40
_TYPESET = {"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u202f": " ", "\u200b": ""}


def quoted(text: object) -> str:
    """Quotes a user's word for a message, and shortens it if it is long."""
    word = str(text)
    return f"'{word[:_LONGEST_QUOTE]}{'…' * (len(word) > _LONGEST_QUOTE)}'"


def without_typesetting(data: bytes) -> bytes:
    """Replaces the typeset minus signs and spaces of text that was copied from a page."""
    if not data.isascii():
        for typeset, plain in _TYPESET.items():
            data = data.replace(typeset.encode(), plain.encode())
    return data


@dataclass(frozen=True, eq=False)
class Words:
    """An array of words of one text. Word i is `data[starts[i]:ends[i]]`."""

    data: bytes
    starts: Ints
    ends: Ints

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, chosen: slice | Ints | Bits) -> "Words":
        return Words(self.data, self.starts[chosen], self.ends[chosen])

    def text(self, index: int) -> str:
        return self.data[self.starts[index] : self.ends[index]].decode()

    @cached_property
    def initials(self) -> NDArray[np.uint8]:
        """Each word's first character, with letters in lower case."""
        return np.frombuffer(self.data, dtype=np.uint8)[self.starts] | np.uint8(0x20)

    def are(self, character: str) -> Bits:
        return np.asarray((self.initials == ord(character)) & (self.ends - self.starts == 1))

    def decimals(self) -> Decimals:
        with self._locating():
            return parse_decimals(self.data, self.starts, self.ends)

    def weights(self) -> Weights:
        return self.decimals().weights()

    def integers(self) -> Ints:
        with self._locating():
            return self.decimals().integers()

    def floats(self) -> Floats:
        values = np.empty(len(self))
        for index, (start, end) in enumerate(zip(self.starts, self.ends, strict=True)):
            try:
                values[index] = float(self.data[start:end])
            except ValueError:
                values[index] = np.nan
        self.refuse(~np.isfinite(values), "{} is not a finite number", "correct it")
        return values

    def line(self, index: int) -> int:
        return self.data.count(b"\n", 0, self.starts[index]) + 1

    def error(self, index: int, cause: str, hint: str) -> QasmgenError:
        start = int(self.starts[index])
        before = self.data[max(self.data.rfind(b"\n", 0, start) + 1, start - 200) : start]
        after = self.data[start : start + 200].partition(b"\n")[0]
        lead = before.decode(errors="ignore")
        excerpt = lead + after.decode(errors="ignore").rstrip()
        line = self.line(index)
        return QasmgenError(cause, hint=hint, line=line, column=len(lead) + 1, excerpt=excerpt)

    def refuse(self, is_bad: Bits, cause: str, hint: str) -> None:
        """Raises an error at the first bad word, if any. `{}` in `cause` stands for that word."""
        if is_bad.any():
            index = int(is_bad.argmax())
            raise self.error(index, cause.format(quoted(self.text(index))), hint)

    @contextmanager
    def _locating(self) -> Iterator[None]:
        try:
            yield
        except BadNumberError as error:
            word = self.text(error.index)
            hint = "write decimals with a point" if "," in word else "correct it, or check --format"
            raise self.error(error.index, f"{quoted(word)} {error.fault}", hint) from None


@dataclass(frozen=True, eq=False)
class Lines:
    """The lines that are not blank. Line i has `widths[i]` words, from word `firsts[i]` on."""

    all_words: Words
    firsts: Ints
    widths: Ints

    def __len__(self) -> int:
        return len(self.firsts)

    def __getitem__(self, chosen: slice | Ints | Bits) -> "Lines":
        return Lines(self.all_words, self.firsts[chosen], self.widths[chosen])

    def column(self, place: int) -> Words:
        """Takes the word at `place` from each line. The place −1 is the last word."""
        return self.all_words[self.firsts + (place if place >= 0 else self.widths + place)]

    def words(self) -> Words:
        skipped = self.firsts - (np.cumsum(self.widths, dtype=np.int32) - self.widths)
        places = np.repeat(skipped, self.widths)
        places += np.arange(len(places), dtype=np.int32)
        return self.all_words[places]

    def without_comments(self) -> "Lines":
        """Drops the comment lines, which start with `c` or `%`."""
        initials = self.column(0).initials
        return self[(initials != ord("c")) & (initials != ord("%"))]

    def columns(self, form: str) -> list[Words]:
        """Splits the lines into columns, and refuses a line that is not like `form`: "i j w"."""
        width = len(form.split())
        if (is_odd := self.widths != width).any():
            line = int(is_odd.argmax())
            if line == len(self) - 1 and self.widths[line] < width:
                cause = f"the file is truncated: its last line is not a whole '{form}'"
                raise self.column(0).error(line, cause, "download it again, or finish the line")
            cause = f"expected the {width} fields '{form}', but found {self.widths[line]}"
            raise self.column(0).error(line, cause, "put spaces between fields, or check --format")
        return [self.column(place) for place in range(width)]


def scan(text: bytes) -> Lines:
    """Splits text at white space, and drops whatever follows a `#` on its line."""
    data = _without_remarks(without_typesetting(text))
    characters = np.frombuffer(data, dtype=np.uint8)
    count = count_words(data)
    check_limit(count, MOST_WORDS, "words")
    bounds = np.full(2 * count, len(data), dtype=np.int32)
    starts_line = np.zeros(count + 1, dtype=np.bool_)
    found = 0
    for offset in range(0, len(data), _BYTES_AT_ONCE):
        edges = _edges(characters, offset)
        places = np.flatnonzero(edges)
        bounds[found : found + len(places)] = places + offset
        breaks = np.flatnonzero(characters[offset : offset + _BYTES_AT_ONCE] == ord("\n"))
        starts_line[(np.searchsorted(places, breaks) + found + 1) // 2] = True
        found += len(places)
    starts_line[[0, count]] = True
    firsts = np.flatnonzero(starts_line).astype(np.int32)
    return Lines(Words(data, bounds[::2], bounds[1::2]), firsts[:-1], np.diff(firsts))


def count_words(data: bytes) -> int:
    """Counts words in little memory, so that a huge file is refused before its arrays exist."""
    characters, offsets = np.frombuffer(data, dtype=np.uint8), range(0, len(data), _BYTES_AT_ONCE)
    return (sum(int(np.count_nonzero(_edges(characters, at))) for at in offsets) + 1) // 2


def _without_remarks(data: bytes) -> bytes:
    """Drops `#` comments a block at a time, since `re.sub` holds 200 bytes for each match."""
    if b"#" not in data:
        return data
    pieces, start = [], 0
    while start < len(data):
        end = data.find(b"\n", start + _BYTES_AT_ONCE) + 1 or len(data)
        pieces.append(re.sub(rb"#[^\n]*", b"", data[start:end]))
        start = end
    return b"".join(pieces)


def _edges(characters: NDArray[np.uint8], offset: int) -> Bits:
    """Marks where a word starts or has just ended, in one block of the text."""
    in_word = characters[offset : offset + _BYTES_AT_ONCE] > ord(" ")
    return np.diff(in_word, prepend=offset > 0 and characters[offset - 1] > ord(" "))


def counted(count: int, thing: str, things: str | None = None) -> str:
    return f"{count:,} {thing if count == 1 else things or thing + 's'}"
