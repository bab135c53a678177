"""The files of out/examples. `python -m tests.goldens.recipes` verifies and rewrites them."""

from pathlib import Path

import qasmgen

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / "out" / "examples"

RECIPES = {
    "sat-hadamard": ("small.cnf", {}),
    "sat-coin-walk": ("small.cnf", {"method": "coin", "emit": "walk", "steps": 3}),
    "cut-hadamard-cx": ("graph.txt", {"basis": "cx"}),
    "cut-coin": ("graph.txt", {"method": "coin"}),
    "cycle-coin-walk": ("cycle.chain", {"method": "coin", "emit": "walk"}),
}


def compiled(name):
    source, options = RECIPES[name]
    return qasmgen.compile(qasmgen.load(ROOT / "examples" / source, beta=0.7), **options)


if __name__ == "__main__":
    for name in RECIPES:
        program = compiled(name)
        report = qasmgen.verify(program)
        assert report.ok, f"{name}: {report}"
        program.write(FOLDER / f"{name}.qasm")
