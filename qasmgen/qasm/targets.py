"""The dialects that we write. A target is a row of data, which the one writer follows."""

from dataclasses import dataclass, replace

from qasmgen.ir.gates import Op


@dataclass(frozen=True)
class Target:
    preamble: tuple[str, ...]
    gate_names: dict[Op, str]
    """Basis lowering decomposes any op that is missing here."""
    qubit_register: str = "qubit[{size}] {name};"
    bit_register: str = "bit[{size}] {name};"
    measurement: str = "{bit} = measure {qubit};"


STANDARD_NAMES = {op: op.name.lower() for op in Op if Op.X <= op <= Op.CSWAP}


def _standard_but(*missing: Op) -> dict[Op, str]:
    return {op: name for op, name in STANDARD_NAMES.items() if op not in missing}


_GENERIC = Target(("OPENQASM 3.0;", 'include "stdgates.inc";'), STANDARD_NAMES)

TARGETS = {
    "generic": _GENERIC,
    "braket": Target(
        preamble=("OPENQASM 3.0;",),
        gate_names=_standard_but(Op.CH, Op.CRY, Op.CRZ)
        | {Op.SDG: "si", Op.TDG: "ti", Op.CX: "cnot", Op.CCX: "ccnot"},
    ),
    "pennylane": replace(_GENERIC, preamble=("OPENQASM 3.0;",)),
    # The published qelib1.inc has no swap, cswap or cry, and its ch has a global phase.
    "qasm2": Target(
        preamble=("OPENQASM 2.0;", 'include "qelib1.inc";'),
        gate_names=_standard_but(Op.CH, Op.CRY, Op.SWAP, Op.CSWAP),
        qubit_register="qreg {name}[{size}];",
        bit_register="creg {name}[{size}];",
        measurement="measure {qubit} -> {bit};",
    ),
}
