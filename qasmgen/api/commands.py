"""`compile` and `verify`, as Python programs call them."""

import difflib
import os
from dataclasses import fields
from pathlib import Path
from typing import Any

from qasmgen.api.program import Program
from qasmgen.blocks.algebra import BlockEncoding
from qasmgen.chains.chain import Chain
from qasmgen.check.report import Report
from qasmgen.compiler.compilation import compile_block, compile_chain
from qasmgen.errors import QasmgenError
from qasmgen.files import as_path, manifest_beside, read_text
from qasmgen.formats.settings import Settings
from qasmgen.manifest.document import manifest_from_text
from qasmgen.manifest.record import Manifest
from qasmgen.options import Options


def compile(source: Chain | BlockEncoding, **options: Any) -> Program:
    """Compile a chain from `load`, or a block encoding from `encode` and its algebra.

    Keywords carry the names of the command's options: `method`, `emit`, `steps`, `bits`, `error`,
    `below`, `gap`, `schedule`, `overlap`, `optimize`, `max_qubits`, `basis`, `target`, `layout`,
    `precision` and `max_gates`.
    """
    _check_keywords(options)
    if isinstance(source, BlockEncoding):
        return Program(compile_block(source, source.formula, Options(**options)))
    if not isinstance(source, Chain):
        raise QasmgenError(
            f"cannot compile an object of type {type(source).__name__}",
            hint="make a chain with qasmgen.load, or a block encoding with qasmgen.encode",
        )
    return Program(compile_chain(source, Options(**options)))


def verify(
    program: Program | str | os.PathLike[str],
    *,
    manifest: str | os.PathLike[str] | None = None,
    importer: str | None = None,
    seconds: float = 30,
    seed: int = 0,
) -> Report:
    """Read the text of a program or a file back, simulate it and compare it with its model.

    With `manifest`, the text is taken to be another tool's rewriting of that manifest's circuit,
    and a change of global phase alone is reported but is no failure.
    """
    from qasmgen.check.verification import verify_text

    if isinstance(program, Program):
        text, path = program.qasm, None
        model = program._compiled.stored_manifest() if manifest is None else read_manifest(manifest)
    else:
        path = str(as_path(program, "the program"))
        text, model = read_program(Path(path), manifest)
    # An importer may reorder gates, so a whole program cannot be cut where its manifest says.
    is_reordered = importer is not None and bool(model.algorithm)
    foreign = manifest is not None or is_reordered
    return verify_text(
        text, model, path=path, importer=importer, seconds=seconds, seed=seed, foreign=foreign
    )


def read_program(path: Path, manifest: str | os.PathLike[str] | None) -> tuple[str, Manifest]:
    text = read_text(path, "give a file that `qasmgen compile` wrote")
    return text, read_manifest(manifest_beside(path) if manifest is None else manifest)


def read_manifest(location: str | os.PathLike[str]) -> Manifest:
    path = as_path(location, "the manifest")
    hint = "keep the manifest beside its circuit, or name it with --manifest"
    return manifest_from_text(read_text(path, hint), str(path))


def _check_keywords(options: dict[str, Any]) -> None:
    known = [field.name for field in fields(Options)]
    for name in sorted(options.keys() - known):
        if name in (field.name for field in fields(Settings)):
            hint = "give it to qasmgen.load"
        else:
            hint = f"use {' or '.join(difflib.get_close_matches(name, known) or known)}"
        raise QasmgenError(f"compile has no option {name!r}", hint=hint)
