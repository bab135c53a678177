"""A compiled program, as Python programs see it."""

import os
from functools import cached_property
from typing import TYPE_CHECKING, Any

from qasmgen.api.calling import public
from qasmgen.base.display import Shown, Table
from qasmgen.base.files import as_path
from qasmgen.output.manifest.document import manifest_to_dict

if TYPE_CHECKING:
    from qasmgen.driver.compiler.compiled import Compiled


class Program(Shown):
    """A compiled circuit: its OpenQASM text, its size and its manifest.

    >>> program = qasmgen.compile(qasmgen.qubo({(0, 0): -1, (0, 1): 2}), method="coin")
    >>> list(program.qubits)[:2], program.manifest["method"]
    (['sys', 'anc'], 'coin')
    """

    def __init__(self, compiled: "Compiled") -> None:
        self._compiled = compiled
        self._manifest = compiled.manifest

    @cached_property
    def qasm(self) -> str:
        """The OpenQASM text."""
        return self._compiled.text()

    @property
    def scale(self) -> float:
        """The subnormalisation. The block is (Q − shift · I) / scale, and `shift` is usually 0."""
        return self._manifest.scale

    @property
    def error(self) -> float:
        """A bound on how far an entry of scale × block is from that of Q − shift · I."""
        return self._manifest.error

    @property
    def qubits(self) -> dict[str, int]:
        """The size of each register, in the order declared."""
        return dict(self._manifest.qubits)

    @property
    def gates(self) -> dict[str, int]:
        """The count of each gate, with all loops and gate definitions expanded."""
        return dict(self._manifest.gates)

    @property
    def depth(self) -> int:
        """The longest chain of gates in which each shares a qubit with the next."""
        return self._manifest.depth

    @cached_property
    def manifest(self) -> dict[str, Any]:
        """The manifest, as in the file beside the circuit, with the model included."""
        return manifest_to_dict(self._manifest, with_model=True)

    def to_dict(self) -> dict[str, Any]:
        """What `qasmgen compile --json` prints: the manifest without its model."""
        return manifest_to_dict(self._manifest, with_model=False)

    @public
    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the text to `path`, and the manifest beside it with `.json` added."""
        self._compiled.write(as_path(path, "the output"))

    @public
    def to_qiskit(self) -> Any:
        """The same circuit as a `qiskit.QuantumCircuit`, built without parsing the text."""
        from qasmgen.output.qasm.qiskit_circuit import FINGERPRINT_KEY, fingerprint, to_qiskit

        circuit = to_qiskit(self._compiled.circuit)
        if self._compiled.circuit.bit_registers:
            circuit.metadata[FINGERPRINT_KEY] = fingerprint(self._manifest)
        return circuit

    def __repr__(self) -> str:
        manifest = self._manifest
        return (
            f"<qasmgen.Program: {manifest.method} {manifest.options.emit}, "
            f"{sum(manifest.qubits.values()):,} qubits, {sum(manifest.gates.values()):,} gates>"
        )

    def _sections(self) -> list[Table | str]:
        from qasmgen.driver.compiler.summary import summary

        return [Table(summary(self._compiled))]
