"""The dialects that we write. A target is a row of data, which the one writer follows."""

from dataclasses import dataclass

from qasmgen.ir.gates import STANDARD_OPS, Op


@dataclass(frozen=True)
class Target:
    preamble: tuple[str, ...]
    gate_names: dict[Op, str]
    """Basis lowering decomposes any op that is missing here."""
    qubit_register: str = "qubit[{size}] {name};"
    bit_register: str = "bit[{size}] {name};"
    measurement: str | None = "{bit} = measure {qubit};"
    """`None` where the importer cannot measure one qubit of a register."""
    definition: str = "gate {name} {arguments}"
    argument: str = "{}"
    call: str = "{name} {qubits};"
    wraps_angles: bool = False
    """An importer takes angles modulo 2π, so the circuit must first pass `survive_wrapping`."""


STANDARD_NAMES = {op: op.name.lower() for op in STANDARD_OPS}


def _standard_but(*missing: Op) -> dict[Op, str]:
    return {op: name for op, name in STANDARD_NAMES.items() if op not in missing}


TARGETS = {
    "generic": Target(
        preamble=("OPENQASM 3.0;", 'include "stdgates.inc";'),
        gate_names=STANDARD_NAMES,
        wraps_angles=True,
    ),
    "braket": Target(
        preamble=("OPENQASM 3.0;",),
        gate_names=_standard_but(Op.CH, Op.CRY, Op.CRZ)
        | {Op.SDG: "si", Op.TDG: "ti", Op.CX: "cnot", Op.CCX: "ccnot"},
    ),
    # PennyLane drops the index from the operands of a defined gate, but not of a subroutine.
    "pennylane": Target(
        preamble=("OPENQASM 3.0;",),
        gate_names=STANDARD_NAMES,
        measurement=None,
        definition="def {name}({arguments})",
        argument="qubit {}",
        call="{name}({qubits});",
    ),
    # The published qelib1.inc has no swap, cswap or cry, and its ch has a global phase.
    "qasm2": Target(
        preamble=("OPENQASM 2.0;", 'include "qelib1.inc";'),
        gate_names=_standard_but(Op.CH, Op.CRY, Op.SWAP, Op.CSWAP),
        qubit_register="qreg {name}[{size}];",
        bit_register="creg {name}[{size}];",
        measurement="measure {qubit} -> {bit};",
    ),
}
