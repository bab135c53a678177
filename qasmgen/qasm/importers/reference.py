"""Reads by the reference parser, openqasm3, alone or with pyqasm to unroll what it parsed."""

from typing import Any

from qasmgen.qasm.importers.refusals import refusals_of
from qasmgen.qasm.importers.syntax_tree import kind, read_tree
from qasmgen.qasm.listing import Listing
from qasmgen.qasm.reading.library import DIRECT, NAMES


def parse_tree(text: str) -> Any:
    import openqasm3

    with refusals_of("openqasm3"):
        return openqasm3.parse(text, ignore_version=True)


def read_by_openqasm3(text: str) -> Listing:
    return read_tree(parse_tree(text))


def read_by_pyqasm(text: str, *, keep_known_gates: bool = False) -> Listing:
    """Left to itself pyqasm spells `p`, `U` and others out, and drops their phases."""
    import pyqasm

    tree = parse_tree(text)
    tree.version = tree.version or "3.0"  # optional in the language, but not to pyqasm
    defined = {node.name.name for node in tree.statements if kind(node) == "QuantumGateDefinition"}
    kept = NAMES - DIRECT.keys() - defined if keep_known_gates else ()
    with refusals_of("pyqasm"):
        module = pyqasm.loads(tree)
        module.unroll(external_gates=sorted(kept))
    return read_tree(module.unrolled_ast)
