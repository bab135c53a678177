"""Reads a text with the reference parser, openqasm3, and optionally unrolls it with pyqasm."""

from dataclasses import replace
from typing import Any

from qasmgen.output.qasm.importers.refusals import refusals_of
from qasmgen.output.qasm.importers.syntax_tree import read_tree
from qasmgen.output.qasm.listing import Listing

_AS_UNROLLED = (
    "this judges what pyqasm made of the text, which differs from the OpenQASM 3 specification "
    "in some loops, quotients and global phases"
)


def parse_tree(text: str) -> Any:
    import openqasm3

    with refusals_of("openqasm3"):
        return openqasm3.parse(text, ignore_version=True)


def read_by_openqasm3(text: str) -> Listing:
    return read_tree(parse_tree(text))


def read_by_pyqasm(text: str) -> Listing:
    import pyqasm

    tree = parse_tree(text)
    tree.version = tree.version or "3.0"  # optional in the language, but not to pyqasm
    with refusals_of("pyqasm"):
        module = pyqasm.loads(tree)
        module.unroll()
    listing = read_tree(module.unrolled_ast)
    return replace(listing, notes=(*listing.notes, _AS_UNROLLED))
