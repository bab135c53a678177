"""A lowered circuit with its manifest, and how the two are written."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from qasmgen.base.files import is_stream, manifest_beside, write_files
from qasmgen.driver.compiler.header import header
from qasmgen.ir.nodes import Circuit
from qasmgen.model.formula import Formula
from qasmgen.output.manifest.document import manifest_from_text, manifest_to_text
from qasmgen.output.manifest.record import Manifest
from qasmgen.output.qasm.writer import write_qasm


@dataclass(frozen=True, eq=False)
class Compiled:
    circuit: Circuit
    manifest: Manifest
    notes: tuple[str, ...]
    was_automatic: bool = False

    def chunks(self) -> Iterator[bytes]:
        """The OpenQASM text in pieces, so that a long one is never held whole."""
        options = self.manifest.options
        assert options.layout is not None
        return write_qasm(
            self.circuit,
            target=options.target,
            layout=options.layout,
            header=header(self.manifest),
            measure=options.measure,
        )

    def text(self) -> str:
        return b"".join(self.chunks()).decode()

    def stored_manifest(self) -> Manifest:
        """The manifest as a reader of its file would find it."""
        return manifest_from_text(manifest_to_text(self.manifest))

    def write(self, path: Path) -> None:
        model = self.manifest.model
        contents: dict[Path, Iterable[bytes]] = {path: self.chunks()}
        if not is_stream(path):
            contents[manifest_beside(path)] = [manifest_to_text(self.manifest).encode()]
        write_files(contents, () if isinstance(model, Formula) else model.origin.paths)
