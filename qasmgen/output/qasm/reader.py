"""Reads OpenQASM text into a listing, by our own reader or through another package."""

from collections.abc import Callable
from dataclasses import replace

from qasmgen.base.errors import QasmgenError
from qasmgen.base.extras import MissingExtra
from qasmgen.ir.steps import read_width
from qasmgen.output.manifest.record import Manifest
from qasmgen.output.manifest.steps import outline_of
from qasmgen.output.qasm.expansion import callees_first
from qasmgen.output.qasm.listing import (
    Call,
    Definition,
    Listing,
    Measurement,
    Statement,
    WrongCorrection,
)
from qasmgen.output.qasm.reading.allowance import DEEPEST_CALL
from qasmgen.output.qasm.reading.program import read_program
from qasmgen.output.qasm.reading.syntax import UnknownSyntax
from qasmgen.output.qasm.routed import is_routed, without_idle_qubits
from qasmgen.output.qasm.targets import BRAKET_ONLY_NAMES, TARGETS, dialect_of

IMPORTERS = "qiskit", "pyqasm", "openqasm3"
LONGEST_FALLBACK = 100_000
"""The most characters that go to the slow reference parser when our own reader gives up."""


def read_qasm(text: str, *, path: str | None = None, importer: str | None = None) -> Listing:
    """Reads a text, leaving its calls unexpanded. `path` is only named in messages."""
    if importer is not None and importer not in IMPORTERS:
        raise QasmgenError(f"--importer is {importer!r}", hint=f"give {' or '.join(IMPORTERS)}")
    try:
        return _checked(_read_or_fall_back if importer is None else _importer(importer), text)
    except QasmgenError as error:
        error.path = path
        raise


def read_for(
    manifest: Manifest, text: str, *, path: str | None = None, importer: str | None = None
) -> Listing:
    """Reads the text of a manifest's circuit. One that its target could not load is refused."""
    listing = read_qasm(text, path=path, importer=importer)
    includes = TARGETS[manifest.options.target].preamble[1:]
    missing = listing.without_include - {"U", "CX", "gphase"}
    # A text with Braket's own names is for Braket, which takes no include.
    if includes and missing and not missing & BRAKET_ONLY_NAMES:
        raise QasmgenError(
            f"the text uses `{min(missing)}` but includes no file that defines it, "
            "so importers would refuse it",
            hint=f"add the line `{includes[0]}` after the version",
            path=path,
        )
    listing = _with_separate_bits(listing, manifest)
    return without_idle_qubits(listing, manifest, path) if is_routed(text, manifest) else listing


def _with_separate_bits(listing: Listing, manifest: Manifest) -> Listing:
    """Splits the one bit register of a target that merges them into `out` and `fail`."""
    dialect = dialect_of(manifest.options.target, manifest.options.measure)
    if not dialect.merges_bits or len(listing.bit_registers) != 1:
        return listing
    (size,) = listing.bit_registers.values()
    width = read_width(outline_of(manifest).steps, manifest.qubits.get("sys", 0))

    def separated(item: Statement) -> Statement:
        if not isinstance(item, Measurement):
            return item
        place = ("out", item.bit) if item.bit < width else ("fail", item.bit - width)
        return Measurement(item.qubit, *place)

    sizes = {"out": min(size, width), "fail": max(size - width, 0)}
    return replace(listing, bit_registers=sizes, body=tuple(map(separated, listing.body)))


def _importer(name: str) -> Callable[[str], Listing]:
    from qasmgen.output.qasm.importers.by_qiskit import read_by_qiskit
    from qasmgen.output.qasm.importers.reference import read_by_openqasm3, read_by_pyqasm
    from qasmgen.output.qasm.importers.worker import Importer

    modules, read = {
        "qiskit": (("qiskit.qasm2", "qiskit_qasm3_import"), read_by_qiskit),
        "pyqasm": (("pyqasm",), read_by_pyqasm),
        "openqasm3": (("openqasm3.parser",), read_by_openqasm3),
    }[name]
    return Importer(name, modules, read)


def _checked(read: Callable[[str], Listing], text: str) -> Listing:
    too_deep = QasmgenError(
        "calls or expressions are nested too deeply", hint=f"nest them at most {DEEPEST_CALL} deep"
    )
    try:
        listing = read(text.removeprefix("\ufeff"))
    except RecursionError:
        raise too_deep from None
    if not listing.registers:
        raise QasmgenError("the text declares no qubits", hint="give a file of OpenQASM 2 or 3")
    if _depth(listing) > DEEPEST_CALL:
        raise too_deep
    return listing


def _read_or_fall_back(text: str) -> Listing:
    try:
        return read_program(text)
    except UnknownSyntax as unknown:
        if len(text) > LONGEST_FALLBACK:
            unknown.hint = f"{unknown.hint}; or try --importer openqasm3, which reads more, slowly"
            raise
        try:
            return _importer("openqasm3")(text)
        except WrongCorrection:
            raise
        except QasmgenError as second:
            if isinstance(second, MissingExtra):
                unknown.hint = f"{unknown.hint}; or, to read more of the language, {second.hint}"
                raise unknown from second
            # With a line, the text was parsed, and that is where its meaning could not be found.
            refusal = unknown if second.line is None else second
            if isinstance(second, UnknownSyntax):
                refusal.hint = f"{refusal.hint}; or try --importer pyqasm, which knows more"
            elif refusal is unknown:
                unknown.hint = f"{unknown.hint} ({second.cause})"
            raise refusal from None


def _depth(listing: Listing) -> int:
    depths: dict[Listing | Definition, int] = {}
    for part in callees_first(listing):
        calls = (item for item in part.body if isinstance(item, Call))
        depths[part] = max((depths[call.definition] + 1 for call in calls), default=0)
    return depths[listing]
