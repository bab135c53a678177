"""A compiled program, as Python programs see it."""

import os
from functools import cached_property
from typing import Any

from qasmgen.compiler.compiled import Compiled
from qasmgen.files import as_path
from qasmgen.manifest.document import manifest_to_dict


class Program:
    """What `qasmgen.compile` returns."""

    def __init__(self, compiled: Compiled) -> None:
        self._compiled = compiled
        self._manifest = compiled.manifest

    @cached_property
    def qasm(self) -> str:
        return self._compiled.text()

    @property
    def scale(self) -> float:
        """The block is Q / scale."""
        return self._manifest.scale

    @property
    def error(self) -> float:
        """A bound on how far an entry of scale × block is from Q."""
        return self._manifest.error

    @property
    def qubits(self) -> dict[str, int]:
        """The size of each register, in the order declared."""
        return dict(self._manifest.qubits)

    @property
    def gates(self) -> dict[str, int]:
        """How often each gate runs, as if the text were flat."""
        return dict(self._manifest.gates)

    @property
    def depth(self) -> int:
        return self._manifest.depth

    @property
    def manifest(self) -> dict[str, Any]:
        """The manifest less its embedded model, as `compile --json` prints it."""
        return manifest_to_dict(self._manifest, with_model=False)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the text to `path`, and the manifest beside it with `.json` added."""
        self._compiled.write(as_path(path, "the output"))

    def to_qiskit(self) -> Any:
        """The same circuit as a `qiskit.QuantumCircuit`, built without parsing the text."""
        from qasmgen.qasm.qiskit_circuit import to_qiskit

        return to_qiskit(self._compiled.circuit)

    def __repr__(self) -> str:
        manifest = self._manifest
        return (
            f"<qasmgen.Program: {manifest.method} {manifest.options.emit}, "
            f"{sum(manifest.qubits.values()):,} qubits, {sum(manifest.gates.values()):,} gates>"
        )
