"""Reads by the reference parser, openqasm3, alone or with pyqasm to unroll what it parsed."""

from typing import Any

from qasmgen.qasm.importers.guard import importer_module, refusals_of, time_limit
from qasmgen.qasm.importers.syntax_tree import read_tree
from qasmgen.qasm.listing import Listing


def parse_tree(text: str) -> Any:
    openqasm3 = importer_module("openqasm3")
    with refusals_of("openqasm3"):
        return openqasm3.parse(text, ignore_version=True)


def read_by_openqasm3(text: str) -> Listing:
    return read_tree(parse_tree(text))


def read_by_pyqasm(text: str) -> Listing:
    pyqasm, tree = importer_module("pyqasm"), parse_tree(text)
    tree.version = tree.version or "3.0"  # optional in the language, but not to pyqasm
    with refusals_of("pyqasm"), time_limit("pyqasm", text):
        module = pyqasm.loads(tree)
        module.unroll()
    return read_tree(module.unrolled_ast)
