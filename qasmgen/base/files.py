"""Reads texts, and writes files so that each is either whole or as it was."""

import os
import stat
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from qasmgen.base.errors import QasmgenError

DEFAULT_FOLDER = Path("out")


def as_path(path: Any, role: str) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in os.fsdecode(path):
        raise QasmgenError(f"{role} is {path!r:.60}", hint="give a path")
    return Path(os.fsdecode(path))


def manifest_beside(path: Path) -> Path:
    return Path(f"{path}.json")


def is_stream(path: Path) -> bool:
    """Whether this is a device or a pipe, which is written to and never replaced."""
    return os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))


def read_text(path: Path, hint: str) -> str:
    with _refusing("read", path, hint):
        data = path.read_bytes()
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    return data.decode(encoding, errors="replace")


def check_writable(path: Path, inputs: Iterable[str]) -> None:
    if os.path.exists(path) and any(os.path.exists(i) and path.samefile(i) for i in inputs):
        cause = "it is an input"
    elif os.path.isdir(path):
        cause = "it is a folder"
    elif not (os.path.isdir(path.parent) or path.parent == DEFAULT_FOLDER):
        cause = "its folder does not exist"
    elif os.path.exists(path) and not os.access(path, os.W_OK):
        cause = "it is read-only"
    else:
        return
    raise QasmgenError(
        f"cannot write this file: {cause}", hint="choose another path", path=str(path)
    )


def write_files(contents: Mapping[Path, Iterable[bytes]], inputs: Iterable[str] = ()) -> None:
    """Writes several files. None is replaced until all have been written in full."""
    inputs = tuple(inputs)
    for path in contents:
        check_writable(path, inputs)
    drafts: dict[Path, Path] = {}
    try:
        for path, chunks in contents.items():
            with _refusing("write", path, "choose another path, or make room"):
                _write_draft(path, chunks, drafts)
        for target, draft in drafts.items():
            with _refusing("write", target, "choose another path"):
                os.replace(draft, target)
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def _write_draft(path: Path, chunks: Iterable[bytes], drafts: dict[Path, Path]) -> None:
    if not is_stream(path):
        path.parent.mkdir(exist_ok=True)
        target = Path(os.path.realpath(path))
        path = drafts[target] = target.with_name(f".qasmgen-{os.urandom(6).hex()}.part")
        path.touch(exist_ok=False)
        if target.exists():
            path.chmod(stat.S_IMODE(target.stat().st_mode))
    with path.open("wb") as stream:
        stream.writelines(chunks)


@contextmanager
def _refusing(verb: str, path: Path, hint: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = f"cannot {verb} this file: {(error.strerror or str(error)).lower()}"
        raise QasmgenError(cause, hint=hint, path=str(path)) from error
