"""Data flows one way: a layer imports only from those before it."""

import ast
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "qasmgen"
BASE = {
    "catalogue",
    "numerals",
    "arrays",
    "display",
    "errors",
    "extras",
    "files",
    "grammars",
    "jit",
    "options",
    "progress",
    "version",
}
LAYERS = (
    *("chains", "parsing", "language", "formats", "analysis"),
    *("ir", "circuits", "blocks", "methods", "programs", "passes"),
    *("manifest", "qasm", "simulator", "check", "execution"),
    *("compiler", "estimation", "plots", "api", "cli", "__init__", "__main__"),
)
CONSTRUCTION = {"circuits", "blocks", "methods", "programs", "passes"}


def imports():
    """Each module's path and layer, with every layer that it imports from."""
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).with_suffix("").parts[0]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom | ast.Import):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                for parts in (f"{prefix}{alias.name}".split(".") for alias in node.names):
                    if parts[0] == "qasmgen":
                        yield path.name, own, parts[1]


def test_imports_run_one_way():
    rank = dict.fromkeys(BASE, -1) | {layer: place for place, layer in enumerate(LAYERS)}
    assert [each for each in imports() if rank[each[2]] > rank[each[1]]] == []


def test_the_checker_and_the_reader_know_no_construction():
    judges = ("manifest", "qasm", "simulator", "check", "execution")
    assert [each for each in imports() if each[1] in judges and each[2] in CONSTRUCTION] == []
