"""Reads `measure`, `reset`, `barrier` and `if`, in the program or inside a subroutine."""

import re
from collections.abc import Sequence

import numpy as np

from qasmgen.ir.gates import ROW
from qasmgen.output.qasm.listing import Reset
from qasmgen.output.qasm.reading.allowance import STEP, GateAllowance
from qasmgen.output.qasm.reading.corrections import Correction, Step, correction
from qasmgen.output.qasm.reading.registers import Registers, broadcast
from qasmgen.output.qasm.reading.runs import Meaning
from qasmgen.output.qasm.reading.scope import Scope
from qasmgen.output.qasm.reading.syntax import Tree, UnknownSyntax, brief, parse

_KEYWORD = re.compile(r"\s*+(?:OPENQASM|include|qubit|bit|qreg|creg|measure|reset|barrier)\b")
_IF = re.compile(
    r"\s*+if\s*+\(\s*+(\w++)\s*+(?:\[\s*+0\s*+\]\s*+)?(?:==\s*+([01]|true|false)\s*+)?\)(.*+)",
    re.DOTALL,
)


def statement_tree(statement: str) -> Tree | None:
    """Parses a declaration, measurement, reset or barrier. Any other statement gives `None`."""
    if _IF.match(statement) or ("=" not in statement and not _KEYWORD.match(statement)):
        return None
    return parse(statement, "statement")


def is_condition(header: str) -> bool:
    return bool((found := _IF.fullmatch(header)) and not found[3].strip())


def conditional(header: str, body: Sequence[Step], bits: Registers) -> Correction:
    found = _IF.fullmatch(header)
    assert found is not None
    register, value = found[1], found[2]
    if bits.sizes().get(register) != 1:
        raise UnknownSyntax(
            f"`{brief(register)}` is not a register of one bit", hint="declare it as `bit[1]`"
        )
    return correction(register, int(value not in ("0", "false")), body)


def meaning_of(statement: str, scope: Scope, bits: Registers, allowance: GateAllowance) -> Meaning:
    """Gives the gates or the steps that a statement stands for, unless it is a declaration."""
    if found := _IF.fullmatch(statement):
        inner = meaning_of(found[3], scope, bits, allowance) or ()
        body = [np.frombuffer(inner, ROW)] if isinstance(inner, bytes) else inner
        return [conditional(statement, body, bits)]
    if (tree := statement_tree(statement)) is None:
        return scope.application(statement)
    match tree.data, tree.children:
        case ("measure", [qubit, bit]) | ("assign_measurement", [bit, qubit]):
            return bits.measurements(scope.find(*_operand(qubit)), *_operand(bit), allowance)
        case "reset", [qubit]:
            rows = broadcast([scope.find(*_operand(qubit))], allowance, STEP)
            return [Reset(number) for number in rows.ravel().tolist()]
        case "barrier", [operands]:
            scope.operands(str(operands or ""))
            return b""
    raise UnknownSyntax(f"`{brief(statement)}` cannot stand here", hint="move it to the top")


def _operand(tree: Tree) -> tuple[str, int | None]:
    name, index = tree.children
    return str(name), None if index is None else int(str(index))
