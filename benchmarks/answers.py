"""Programs that give a number: their rounds of amplitude estimation, and their gates."""

from collections.abc import Iterator

import qasmgen
from benchmarks.instances import Instances, ferromagnet
from benchmarks.measuring import print_table, timed
from benchmarks.starts import DIAGNOSIS

FORMULA = "p cnf 3 3\n1 2 0\n-1 3 0\n-2 -3 0\n"


def report(instances: Instances) -> None:
    headings = ["ε", "Rounds", "Rounds × ε"]
    print_table("A probability of ½ at 95% confidence", headings, _probability())
    print_table(
        "mean and partition, --basis cx", ["Task", "Qubits", "Rounds", "CX"], _tasks(instances)
    )
    counting = qasmgen.compile(
        qasmgen.loads(FORMULA, beta=3), emit="partition", start="uniform", error=0.3
    )
    seconds, result = timed(lambda: qasmgen.run(counting))
    print_table(
        "run, on ln Z of 3 variables", ["Seconds", "Within 0.3"], [[seconds, result.within]]
    )


def _probability() -> Iterator[list[object]]:
    chain = qasmgen.loads("bits x[1]\nenergy 0", lazy=True)
    for error in (0.1, 0.03, 0.01, 0.003, 0.001):
        program = qasmgen.compile(chain, emit="mean", of="x[0]", error=error)
        rounds = program.manifest["algorithm"]["amplifications"]
        yield [error, rounds, rounds * error]


def _tasks(instances: Instances) -> Iterator[list[object]]:
    energy = {"emit": "mean", "of": "energy", "error": 1}
    tasks = [
        (f"energy of a ring of {n:,}, ε = 1", ferromagnet((n,), beta=0.5), energy)
        for n in (100, 1600)
    ]
    counting = {"emit": "partition", "start": "uniform", "error": 0.3}
    tasks.append(
        ("ln Z of 3 variables, uniform, ε = 0.3", qasmgen.loads(FORMULA, beta=3), counting)
    )
    if instances.corpus:
        asia = qasmgen.load(instances.corpus / "bif/asia.bif", given=DIAGNOSIS)
        tasks.append(("lung in Asia, ε = 0.05", asia, {"emit": "mean", "of": 'lung == "yes"'}))
    for name, chain, options in tasks:
        program = qasmgen.compile(chain, basis="cx", **options)
        rounds = program.manifest["algorithm"]["amplifications"]
        yield [name, sum(program.qubits.values()), rounds, program.gates["cx"]]
