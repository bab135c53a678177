"""Reads OpenQASM text into a listing, by our own reader or through another package."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from qasmgen.errors import QasmgenError, warn
from qasmgen.extras import MissingExtra
from qasmgen.qasm.expansion import callees_first
from qasmgen.qasm.importers.by_qiskit import read_by_qiskit
from qasmgen.qasm.importers.reference import read_by_openqasm3, read_by_pyqasm
from qasmgen.qasm.importers.worker import Importer
from qasmgen.qasm.listing import Call, Definition, Listing
from qasmgen.qasm.reading.allowance import DEEPEST_CALL
from qasmgen.qasm.reading.program import read_program
from qasmgen.qasm.reading.syntax import UnknownSyntax

IMPORTERS = {
    importer.name: importer
    for importer in (
        Importer("qiskit", ("qiskit.qasm2", "qiskit_qasm3_import"), read_by_qiskit),
        Importer("pyqasm", ("pyqasm",), read_by_pyqasm),
        Importer("openqasm3", ("openqasm3.parser",), read_by_openqasm3),
    )
}
_FALLBACK = replace(IMPORTERS["pyqasm"], read=partial(read_by_pyqasm, keep_known_gates=True))
LONGEST_FALLBACK = 100_000
"""Characters. The reference parser is slow, and a mere typing error should not wait for it."""


def read_qasm(text: str, *, path: str | None = None, importer: str | None = None) -> Listing:
    """Our own reader leaves calls unexpanded. `path` is only for messages."""
    if importer is not None and importer not in IMPORTERS:
        raise QasmgenError(f"--importer is {importer!r}", hint=f"give {' or '.join(IMPORTERS)}")
    try:
        return _checked(_read_or_fall_back if importer is None else IMPORTERS[importer], text)
    except QasmgenError as error:
        error.path = path
        raise


def _checked(read: Callable[[str], Listing], text: str) -> Listing:
    too_deep = QasmgenError(
        "calls or expressions are nested too deeply", hint=f"up to {DEEPEST_CALL} levels are read"
    )
    try:
        listing = read(text.removeprefix("\ufeff"))
    except RecursionError:
        raise too_deep from None
    if not listing.registers:
        raise QasmgenError("the text declares no qubits", hint="is it OpenQASM?")
    if _depth(listing) > DEEPEST_CALL:
        raise too_deep
    return listing


def _read_or_fall_back(text: str) -> Listing:
    try:
        return read_program(text)
    except UnknownSyntax as unknown:
        if len(text) > LONGEST_FALLBACK:
            unknown.hint = f"{unknown.hint}; or try --importer pyqasm, which reads more, slowly"
            raise
        try:
            listing = _FALLBACK(text)
        except QasmgenError as second:
            way_out = f"; {second.hint}" if isinstance(second, MissingExtra) else ""
            unknown.hint = f"{unknown.hint}. The fallback failed too: {second.cause}{way_out}"
            raise unknown from second
        warn(
            f"line {unknown.line} is beyond qasmgen's reader ({unknown.cause}), so pyqasm "
            "unrolled the text, which may change its global phase"
        )
        return listing


def _depth(listing: Listing) -> int:
    depths: dict[Listing | Definition, int] = {}
    for part in callees_first(listing):
        calls = (item for item in part.body if isinstance(item, Call))
        depths[part] = max((depths[call.definition] + 1 for call in calls), default=0)
    return depths[listing]
