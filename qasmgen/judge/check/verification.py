"""Reads a text back, and checks it against its manifest."""

import math
from dataclasses import replace
from numbers import Integral, Real

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.base.errors import QasmgenError
from qasmgen.ir import gates
from qasmgen.judge.check.encoding import check_block, check_walk
from qasmgen.judge.check.report import Finding, Report
from qasmgen.judge.check.words import with_small_angles
from qasmgen.output.manifest.record import Manifest
from qasmgen.output.qasm.expansion import callees_first
from qasmgen.output.qasm.listing import (
    Call,
    Listing,
    Measurement,
    Reset,
    Statement,
    WrongCorrection,
)
from qasmgen.output.qasm.reader import read_for

_LARGEST_ANGLE = 1e7
"""Floating point resolves an angle of this size to about 1e-9, which is the checks' tolerance."""


def verify_text(
    text: str,
    manifest: Manifest,
    *,
    path: str | None = None,
    importer: str | None = None,
    seconds: float = 30,
    seed: int = 0,
    foreign: bool = False,
    prove: bool = False,
) -> Report:
    """Verifies a text: by proof for up to `seconds`, and then on samples drawn from `seed`.

    A `foreign` text has been through another tool. It may differ by a global phase, which is then
    reported. With `prove`, samples are not enough.
    """
    if not (isinstance(seconds, Real) and 0 < seconds < math.inf):
        raise QasmgenError(f"--seconds is {seconds!r}", hint="give a finite number above 0")
    if not isinstance(seed, Integral) or seed < 0:
        raise QasmgenError(f"--seed is {seed!r}", hint="give a whole number of at least 0")
    notes = tuple[str, ...]()
    try:
        read = read_for(manifest, text, path=path, importer=importer)
        notes = read.notes
        report = _check(read, manifest, seconds, int(seed), foreign)
    except WrongCorrection as fault:
        report = Report((Finding("measurements", "failed", fault.cause),))
    if prove and report.ok and not report.proved:
        sampled = ", ".join(finding.check for finding in report.findings if not finding.proved)
        lack = Finding("proof", "inconclusive", f"these checks are not proofs: {sampled}")
        report = replace(report, findings=(*report.findings, lack))
    return replace(report, notes=(*notes, *report.notes))


def _check(read: Listing, manifest: Manifest, seconds: float, seed: int, foreign: bool) -> Report:
    listing = _in_registers(read, manifest.qubits)
    if listing is None:
        detail = f"the text has {_sizes(read.registers)}, not {_sizes(manifest.qubits)}"
        # Another tool may have added or dropped idle qubits.
        return Report((Finding("registers", "inconclusive" if foreign else "failed", detail),))
    tables = _tables(listing)
    angle = max((float(np.abs(table["angle"]).max(initial=0)) for table in tables), default=0.0)
    if angle > _LARGEST_ANGLE:
        detail = f"the text has an angle of {angle:.3g}, beside which a sum of angles loses digits"
        return Report((Finding("angles", "inconclusive", detail),))
    for table in tables:
        if (reduced := with_small_angles(table)) is not table:
            table[:] = reduced
    emit = manifest.options.emit
    if emit in ("block", "walk") and manifest.method != "heat-bath":
        check = check_walk if emit == "walk" else check_block
        return check(listing, manifest, seconds=seconds, seed=seed, foreign=foreign)
    from qasmgen.judge.check.parts.verdict import verify_program, verify_scan

    verify = verify_scan if emit in ("block", "walk") else verify_program
    return verify(listing, manifest, seconds=seconds, seed=seed, foreign=foreign)


def _tables(listing: Listing) -> list[gates.Table]:
    items = (item for block in callees_first(listing) for item in block.body)
    return [item for item in items if isinstance(item, np.ndarray)]


def _in_registers(listing: Listing, wanted: dict[str, int]) -> Listing | None:
    """The listing under the manifest's names and in their order, if its qubits can be those.

    Registers of other names, such as a single `q`, are taken in the order declared.
    """
    wanted = {name: size for name, size in wanted.items() if size}
    declared = {name: size for name, size in listing.registers.items() if size}
    if declared.keys() != wanted.keys():
        is_renamed = all(wanted.get(name, size) == size for name, size in declared.items())
        fits = is_renamed and sum(declared.values()) == sum(wanted.values())
        return replace(listing, registers=wanted) if fits else None
    if declared != wanted:
        return None
    if list(declared) == list(wanted):
        return listing
    starts = dict(zip(wanted, np.cumsum([0, *wanted.values()]), strict=False))
    numbers = np.concatenate([starts[name] + np.arange(size) for name, size in declared.items()])
    body = tuple(_renumbered(statement, numbers) for statement in listing.body)
    return replace(listing, registers=wanted, body=body)


def _renumbered(statement: Statement, numbers: Ints) -> Statement:
    match statement:
        case Call():
            return replace(statement, qubits=numbers[statement.qubits])
        case Measurement() | Reset():
            return replace(statement, qubit=int(numbers[statement.qubit]))
        case _:
            return gates.relabel(statement, numbers)


def _sizes(registers: dict[str, int]) -> str:
    return ", ".join(f"{name}[{size}]" for name, size in registers.items() if size)
