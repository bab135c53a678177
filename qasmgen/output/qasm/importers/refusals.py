"""Turns what another package raises into one clear refusal."""

import io
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr

from qasmgen.base.errors import QasmgenError


@contextmanager
def refusals_of(package: str) -> Iterator[None]:
    """Turns an exception of `package` into a `QasmgenError`, with its message or its stderr."""
    try:
        with redirect_stderr(io.StringIO()) as printed:
            yield
    except (QasmgenError, MemoryError):
        raise
    except Exception as error:
        reason = str(error) or printed.getvalue() or type(error).__name__
        raise QasmgenError(
            f"{package} refuses the text: {' '.join(reason.split())[:200]}",
            hint="each importer needs the --target that docs/vendors.md gives for it",
        ) from error
