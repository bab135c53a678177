"""The dialects of OpenQASM that `--target` chooses. Each is data that the one writer follows."""

from dataclasses import dataclass, replace
from typing import Literal

from qasmgen.ir.gates import STANDARD_OPS, Op

UNDO_AND = "undo_and"
"""The subroutine that undoes an AND by measurement, for a target that needs one."""
SCRAP = "scrap"
"""The one-bit register that takes the outcome when an AND is undone by measurement."""


@dataclass(frozen=True)
class Erasure:
    """How a target undoes w = a AND b: measure w in the X basis, and on outcome 1 apply CZ."""

    lines: tuple[str, ...]
    nests: bool = True
    """Whether the dialect has subroutines, each of which declares a `scrap` of its own."""
    runs_nested: bool = True
    """Whether the target's simulator runs such subroutines."""
    subroutine: str | None = None
    """If set, the lines are written once, as a subroutine of this name."""


@dataclass(frozen=True)
class Dialect:
    preamble: tuple[str, ...]
    gate_names: dict[Op, str]
    """The dialect's name for each op. Basis lowering decomposes any op that is missing here."""
    qubit_register: str = "qubit[{size}] {name};"
    bit_register: str = "bit[{size}] {name};"
    measurement: str | None = "{bit} = measure {qubit};"
    """The statement that measures one qubit, or `None` if only a whole register can be measured."""
    definition: Literal["gate", "def"] | None = "gate"
    """The keyword that defines a unitary part. `None` if the text must be flat."""
    erasure: Erasure | None = None
    """How an AND is undone by measurement, or `None` if the dialect has no classical control."""
    merges_qubits: bool = False
    """Whether all qubits are in one register, `q`."""
    merges_bits: bool = False
    """Whether the bits of `fail` follow those of `out`, in one register of that name."""
    wraps_angles: bool = False
    """Whether an importer takes angles modulo 2π, so the circuit needs `survive_wrapping`."""


STANDARD_NAMES = {op: op.name.lower() for op in STANDARD_OPS}


def _standard_but(*missing: Op) -> dict[Op, str]:
    return {op: name for op, name in STANDARD_NAMES.items() if op not in missing}


def _erasing(condition: str, measurement: str = "scrap[0] = measure {w};") -> tuple[str, ...]:
    return "h {w};", measurement, f"if ({condition}) cz {{a}}, {{b}};", "reset {w};"


_BRAKET_NAMES = _standard_but(Op.CH, Op.CRY, Op.CRZ)
_BRAKET_NAMES |= {Op.SDG: "si", Op.TDG: "ti", Op.CX: "cnot", Op.CCX: "ccnot"}
BRAKET_ONLY_NAMES = {*_BRAKET_NAMES.values(), "v", "vi", "phaseshift"} - {*STANDARD_NAMES.values()}

TARGETS = {
    "generic": Dialect(
        preamble=("OPENQASM 3.0;", 'include "stdgates.inc";'),
        gate_names=STANDARD_NAMES,
        erasure=Erasure(_erasing("scrap == 1")),
        wraps_angles=True,
    ),
    # Braket's simulator cannot compare a register with a number. It allows one bit register, and
    # takes a subroutine's bit for another register at each call.
    "braket": Dialect(
        preamble=("OPENQASM 3.0;",),
        gate_names=_BRAKET_NAMES,
        erasure=Erasure(_erasing("scrap[0]"), runs_nested=False),
    ),
    "braket-service": Dialect(
        preamble=("OPENQASM 3.0;",),
        gate_names=_BRAKET_NAMES,
        definition=None,
        merges_qubits=True,
        merges_bits=True,
    ),
    # PennyLane drops the index from the operands of a defined gate, and refuses one in `measure`.
    # The arguments of a subroutine have no index.
    "pennylane": Dialect(
        preamble=("OPENQASM 3.0;",),
        gate_names=STANDARD_NAMES,
        measurement=None,
        definition="def",
        erasure=Erasure(_erasing("scrap == 1"), subroutine=UNDO_AND),
    ),
    # The published qelib1.inc has no swap, cswap or cry, and its ch has a global phase.
    "qasm2": Dialect(
        preamble=("OPENQASM 2.0;", 'include "qelib1.inc";'),
        gate_names=_standard_but(Op.CH, Op.CRY, Op.SWAP, Op.CSWAP),
        qubit_register="qreg {name}[{size}];",
        bit_register="creg {name}[{size}];",
        measurement="measure {qubit} -> {bit};",
        erasure=Erasure(_erasing("scrap == 1", "measure {w} -> scrap[0];"), nests=False),
        wraps_angles=True,
    ),
}


def dialect_of(target: str, measure: str) -> Dialect:
    """The target's dialect. For Braket with `--measure last`, the bit registers are merged.

    Braket's `Circuit.from_ir` drops the names of registers, so `fail` would overwrite `out`.
    """
    is_for_circuit = target == "braket" and measure == "last"
    return replace(TARGETS[target], merges_bits=True) if is_for_circuit else TARGETS[target]
