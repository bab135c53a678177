"""Data flows one way: a layer imports only from those before it."""

import ast
import graphlib
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "qasmgen"
LAYERS = (
    *("base", "model", "inputs.parsing", "inputs.language", "inputs.formats", "analysis", "ir"),
    *("construct.circuits", "construct.blocks", "construct.methods", "construct.direct"),
    "construct.programs",
    *("construct.passes", "output.manifest", "output.qasm"),
    *("judge.work", "judge.simulator", "judge.check", "judge.execution"),
    *("driver.compiler", "driver.estimation", "api", "cli", "__init__", "__main__"),
)


@cache
def imports():
    """For each module, the modules that it imports, even inside a function or for typing only."""
    paths = {
        ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
        for path in PACKAGE.rglob("*.py")
    }
    found = {module: set() for module in paths}
    for module, path in paths.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom | ast.Import):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                for name in (f"{prefix}{alias.name}" for alias in node.names):
                    if name.startswith("qasmgen."):
                        name = name.removeprefix("qasmgen.")
                        found[module].add(name if name in paths else name.rpartition(".")[0])
    return found


def pairs():
    return [(module, used) for module, uses in imports().items() for used in uses]


def rank(module):
    (place,) = (at for at, layer in enumerate(LAYERS) if f"{module}.".startswith(f"{layer}."))
    return place


def test_imports_run_one_way():
    assert [(module, used) for module, used in pairs() if rank(used) > rank(module)] == []


def test_the_checker_and_the_reader_know_no_construction():
    judging = [pair for pair in pairs() if pair[0].startswith(("output", "judge"))]
    assert judging
    assert [pair for pair in judging if pair[1].startswith("construct")] == []


def test_no_modules_import_each_other_in_a_circle():
    graphlib.TopologicalSorter(imports()).prepare()
