"""Opens, decompresses and decodes an input. No other module reads a user's file."""

import codecs
import importlib
import io
import os
import re
import sys
import zlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath
from typing import BinaryIO

from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.parsing.limits import MOST_ARRAY_BYTES, MOST_BYTES, MOST_TERMS, check_limit
from qasmgen.inputs.parsing.scanning import Lines, scan

_NPY_MAGIC = b"\x93NUMPY"
_COMPRESSIONS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ\0": "lzma"}
_COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz")
_CODE_FENCE = re.compile(rb"(?m)^[ \t]*```+[\w+-]*[ \t]*$")
_BLOCK = 1 << 20
# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Without a byte order mark, UTF-16 is recognised by which of the first four bytes are zero.
_UNMARKED: dict[tuple[int, ...], str] = {(1, 3): "utf-16-le", (0, 2): "utf-16-be"}


@dataclass(frozen=True, eq=False)
class Source:
    path: str | None
    """The file's path. It is None for standard input, and for text given in Python."""
    data: bytes
    """The content: the bytes of a `.npy` file, or else UTF-8 text whose lines end in LF."""
    stem: str = "stdin"
    """The name to use for an input that has no path."""

    @property
    def is_npy(self) -> bool:
        return self.data.startswith(_NPY_MAGIC)

    @property
    def name(self) -> str:
        """The file's name without its folder, and without a suffix such as `.gz`."""
        path = PurePath(self.path or self.stem)
        return path.stem if path.suffix.lower() in _COMPRESSED_SUFFIXES else path.name

    @property
    def suffix(self) -> str:
        return PurePath(self.name).suffix.lower()

    @property
    def text(self) -> str:
        return self.utf8.decode()

    @cached_property
    def lines(self) -> Lines:
        return scan(self.utf8)

    @property
    def utf8(self) -> bytes:
        if self.is_npy:
            raise QasmgenError(
                "this is a NumPy array, not text", hint="use --format matrix or --format energies"
            )
        return self.data


def open_source(path: str) -> Source:
    """Read a file, or standard input for "-"."""
    return Source(None if path == "-" else path, _content(_read(path)))


def text_source(text: str | bytes) -> Source:
    """Wraps text that is given in Python, so that it is read as a file would be."""
    if not isinstance(text, str | bytes):
        cause = f"loads takes text, and this is of type {type(text).__name__}"
        raise QasmgenError(cause, hint="give a path, an array or a model to qasmgen.load")
    if len(text) > MOST_BYTES:
        raise _too_large()
    data = text.encode(errors="replace") if isinstance(text, str) else text
    return Source(None, _content(data), stem="text")


def _content(stored: bytes) -> bytes:
    data = _decompressed(stored)
    if data.startswith(b"DIMOD"):
        raise QasmgenError(
            "this is the binary file that dimod's to_file writes",
            hint="in Python, pass dimod.serialization.fileview.load(file) to qasmgen.load",
        )
    if not data.startswith(_NPY_MAGIC):
        data = _as_utf8(data).rstrip(b"\x1a")
        if b"\r" in data:
            # A CRLF file that went through a second conversion ends its lines in CR CR LF.
            data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if b"```" in data:
            data = _CODE_FENCE.sub(b"", data)
        if not data or data.isspace():
            raise QasmgenError("the file is empty", hint="check that it was saved or downloaded")
        check_limit(data.count(b"\n"), MOST_TERMS, "lines")
    return data


def _read(path: str) -> bytes:
    try:
        if path == "-":
            if sys.stdin is None:
                raise QasmgenError("standard input is closed", hint="give the path of a file")
            return _bounded(sys.stdin.buffer)
        with open(path, "rb") as file:
            if os.fstat(file.fileno()).st_size > _most_bytes(file.peek()):
                raise _too_large()
            return _bounded(file)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise QasmgenError(f"the file cannot be read: {reason}", hint="check the path") from error


def _bounded(stream: BinaryIO) -> bytes:
    collected, most = io.BytesIO(), 0
    while block := stream.read(_BLOCK):
        collected.write(block)
        if collected.tell() > (most := most or _most_bytes(block)):
            raise _too_large()
    return collected.getvalue()


def _most_bytes(start: bytes) -> int:
    return MOST_ARRAY_BYTES if start.startswith(_NPY_MAGIC) else MOST_BYTES


def _too_large() -> QasmgenError:
    return QasmgenError(
        f"the content is larger than the limit of {MOST_BYTES >> 20} MiB, or twice that as .npy",
        hint="use a smaller instance",
    )


def _decompressed(data: bytes) -> bytes:
    for magic, name in _COMPRESSIONS.items():
        if data.startswith(magic):
            library = importlib.import_module(name)
            try:
                with library.open(io.BytesIO(data)) as stream:
                    return _bounded(stream)
            except (OSError, EOFError, zlib.error, getattr(library, "LZMAError", OSError)) as error:
                raise QasmgenError(
                    f"the compressed data is truncated or damaged ({error})",
                    hint="download or compress the file again",
                ) from error
    return data


def _as_utf8(data: bytes) -> bytes:
    if data.startswith(b"PK\x03\x04") or data[257:263] == b"ustar\0" or data[257:263] == b"ustar ":
        raise QasmgenError(
            "this is an archive (zip, tar, .npz) or a workbook",
            hint="extract the one file that you mean, or save the sheet as CSV",
        )
    wide = _wide_encoding(data)
    try:
        data = data.decode(wide).encode() if wide else _narrow_as_utf8(data)
    except UnicodeError as error:
        raise QasmgenError(
            f"the file starts as {wide} text, but is truncated or damaged", hint="save it as UTF-8"
        ) from error
    if len(data) > MOST_BYTES:
        raise _too_large()
    if b"\0" in data:
        raise QasmgenError(
            "this is binary data, not text",
            hint="give a text file or a .npy array, plain or as .gz, .bz2 or .xz",
            line=data.count(b"\n", 0, data.index(b"\0")) + 1,
        )
    # A file that was saved twice, or joined from several, has more than one byte order mark.
    return data if data.isascii() else data.replace(codecs.BOM_UTF8, b"")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    zeros = tuple(place for place, byte in enumerate(data[:4]) if byte == 0)
    return _UNMARKED.get(zeros)


def _narrow_as_utf8(data: bytes) -> bytes:
    """Converts text that is not UTF-8 from Windows-1252. A wrong guess cannot change a number."""
    try:
        if not data.isascii():
            data.decode()
    except UnicodeError:
        return data.decode("cp1252", errors="replace").encode()
    return data
