"""Reads OpenQASM text into a listing, by our own reader or through another package."""

from qasmgen.errors import QasmgenError
from qasmgen.qasm.expansion import callees_first
from qasmgen.qasm.listing import Call, Definition, Listing
from qasmgen.qasm.reading.allowance import DEEPEST_CALL
from qasmgen.qasm.reading.program import read_program


def read_qasm(text: str, *, path: str | None = None, importer: str | None = None) -> Listing:
    """Calls stay unexpanded. `path` is only for messages."""
    try:
        listing = read_program(text, path)
    except RecursionError:
        raise _too_deep(path) from None
    if not listing.registers:
        raise QasmgenError("the text declares no qubits", hint="is it OpenQASM?", path=path)
    if _depth(listing) > DEEPEST_CALL:
        raise _too_deep(path)
    return listing


def _depth(listing: Listing) -> int:
    depths: dict[Listing | Definition, int] = {}
    for part in callees_first(listing):
        calls = (item for item in part.body if isinstance(item, Call))
        depths[part] = max((depths[call.definition] + 1 for call in calls), default=0)
    return depths[listing]


def _too_deep(path: str | None) -> QasmgenError:
    return QasmgenError(
        "calls or expressions are nested too deeply",
        hint=f"up to {DEEPEST_CALL} levels are read",
        path=path,
    )
