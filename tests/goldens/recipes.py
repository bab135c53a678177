"""The files of out/examples. `python -m tests.goldens.recipes` verifies and rewrites them."""

from pathlib import Path

import qasmgen

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / "out" / "examples"

SCAN = {"scan": "systematic"}
RECIPES = {
    "sat-hadamard": ("small.cnf", {}, {}),
    "sat-coin-walk": ("small.cnf", {}, {"method": "coin", "emit": "walk", "steps": 3}),
    "cut-hadamard-cx": ("graph.txt", {}, {"basis": "cx"}),
    "cut-coin": ("graph.txt", {}, {"method": "coin"}),
    "cycle-coin-walk": ("cycle.chain", {}, {"method": "coin", "emit": "walk"}),
    "cycle-coin-controlled": ("cycle.chain", {}, {"method": "coin", "controlled": True}),
    "cycle-coin-measured": ("cycle.chain", {}, {"method": "coin", "uncompute": "measure"}),
    "cut-heat-bath-random": ("graph.txt", {}, {"method": "heat-bath"}),
    "cut-heat-bath-walk": ("graph.txt", SCAN, {"emit": "walk", "steps": 2}),
    "cut-anneal": ("graph.txt", SCAN, {"emit": "anneal", "max_qubits": 9}),
    "sat-search": ("small.cnf", SCAN, {"emit": "search", "below": 0}),
    "bisection-anneal": ("bisection.chain", {}, {"emit": "anneal"}),
}


def compiled(name):
    source, settings, options = RECIPES[name]
    chain = qasmgen.load(ROOT / "examples" / source, beta=0.7, **settings)
    return qasmgen.compile(chain, **options)


if __name__ == "__main__":
    for name in RECIPES:
        program = compiled(name)
        report = qasmgen.verify(program)
        assert report.ok, f"{name}: {report}"
        program.write(FOLDER / f"{name}.qasm")
