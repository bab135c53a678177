"""Recognises declarations and tests of classical bits in a syntax tree."""

from typing import Any

from qasmgen.output.qasm.importers.names import kind
from qasmgen.output.qasm.targets import SCRAP


def declares_bits(node: Any) -> bool:
    return kind(node.type) == "BitType" and node.init_expression is None


def declares_scrap(node: Any) -> bool:
    is_bits = kind(node) == "ClassicalDeclaration" and declares_bits(node)
    return is_bits and node.identifier.name == SCRAP


def _is_bit(node: Any) -> bool:
    return kind(node) in ("IntegerLiteral", "BooleanLiteral") and node.value in (0, 1)


def tested_bit(node: Any) -> tuple[str, int] | None:
    """Gives the bit's name and value, if `node` is `c`, `c[0]`, `c == 1`, `!c` or the like."""
    match kind(node), vars(node):
        case "Identifier", {"name": name}:
            return name, 1
        case "IndexExpression", {"index": [index]} if getattr(index, "value", None) == 0:
            return tested_bit(node.collection)
        case "UnaryExpression", _ if node.op.name == "!":
            test = tested_bit(node.expression)
            return test and (test[0], 1 - test[1])
        case "BinaryExpression", {"op": op, "rhs": rhs} if op.name == "==" and _is_bit(rhs):
            test = tested_bit(node.lhs)
            return test and (test[0], int(test[1] == node.rhs.value))
    return None
