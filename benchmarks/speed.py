"""Compile speed and memory, whole process, beside Qiskit writing the same gates."""

import compileall
import gc
import json
import shutil
import warnings
from collections.abc import Iterator
from pathlib import Path

from qiskit import QuantumCircuit, qasm3

import qasmgen
from benchmarks.instances import BETA, EXAMPLES, Instances, random_graph, random_sat
from benchmarks.measuring import Cost, print_table, python, qasmgen_command, timed
from qasmgen.ir.gates import ARITY, HAS_ANGLE, STANDARD_OPS
from qasmgen.output.qasm.expansion import flat_table
from qasmgen.output.qasm.reader import read_qasm

_WITH_NO_STORED_LOOPS = """
import pathlib, sys
from qasmgen.base.loops import stored
from qasmgen.cli.main import main
folder = pathlib.Path(sys.argv.pop(1))
stored._folders = lambda: [folder]
sys.exit(main())
"""


def report(instances: Instances) -> None:
    # An installed copy has its bytecode. Under PYTHONDONTWRITEBYTECODE a checkout has none.
    compileall.compile_dir(qasmgen.__path__[0], quiet=1)
    output = instances.folder / "speed.qasm"

    def compiling(path: Path, *options: object) -> tuple[Cost, int]:
        cost = qasmgen_command("compile", path, "--beta", BETA, "-o", output, *options)
        return cost, sum(json.loads(Path(f"{output}.json").read_text())["gates"].values())

    def rate(job: str, path: Path, *options: object) -> list[object]:
        cost, gates = compiling(path, *options)
        copying = min(timed(lambda: shutil.copyfile(output, f"{output}.copy"))[0] for _ in range(3))
        ratios = [seconds / cost.seconds for seconds in _qiskit_seconds(output)]
        return [job, gates, cost.seconds, *ratios, cost.seconds / copying]

    def sat(variables: int) -> Path:
        return instances.saved(f"sat{variables}", random_sat(variables, variables * 17 // 4))

    def rates() -> Iterator[list[object]]:
        yield rate("3-SAT, 20,000 variables, one block", sat(20_000))
        steps = ("--emit", "walk", "--steps", 20, "--layout", "flat")
        yield rate("G1, 20 walk steps, flat", instances.standard("G1"), *steps)

    peers = ["× `dumps_experimental`", "× `dumps`", "Time ÷ a file copy"]
    print_table("Compile speed", ["Job", "Gates", "Seconds", *peers], rates())

    def growth(job: str, small: Path, large: Path, *options: object) -> list[object]:
        (before, _), (after, gates) = compiling(small, *options), compiling(large, *options)
        ratios = after.seconds / before.seconds, after.megabytes / before.megabytes
        return [job, gates, after.seconds, after.megabytes, *ratios]

    def growths() -> Iterator[list[object]]:
        yield growth("3-SAT, 84,000 variables", sat(8_400), sat(84_000))
        graphs = instances.standard("G1"), instances.saved("tenfold", random_graph(8000, 191_760))
        for method in ("hadamard", "coin"):
            yield growth(f"Ten times G1, `{method}`", *graphs, "--method", method)

    headings = ["Job", "Gates", "Seconds", "MB", "Time ÷ a tenth of the terms", "Memory ÷ that"]
    print_table("Growth", headings, growths())

    headings = ["Command", "Seconds", "÷ `import numpy`"]
    print_table("Start-up", headings, _waits(sat(20_000), output))


def _waits(formula: Path, output: Path) -> Iterator[list[object]]:
    floor = python("-c", "import numpy", repeats=7).seconds
    for command, words in {
        "compile": (EXAMPLES / "graph.txt", "--beta", BETA, "--emit", "anneal", "-o", output),
        "verify": (output,),
        "run": (output,),
    }.items():
        seconds = qasmgen_command(command, *words, repeats=7).seconds
        yield [f"`{command}` of graph.txt's `anneal`", seconds, seconds / floor]
    empty = output.with_name("cache")
    first = python("-c", _WITH_NO_STORED_LOOPS, empty, "compile", formula, "-o", output, repeats=1)
    yield ["the first large compile after an install", first.seconds, first.seconds / floor]


def _qiskit_seconds(path: Path) -> list[float]:
    """To append the file's gates and export them, each way. Qiskit is already imported."""
    listing = read_qasm(path.read_text())
    circuit = QuantumCircuit(sum(listing.registers.values()))
    methods = {op: getattr(circuit, op.name.lower()) for op in STANDARD_OPS}
    table = flat_table(listing)
    rows = zip(*(table[field].tolist() for field in ("op", "qubits", "angle")), strict=True)
    calls = [
        (methods[op], (*[angle][: int(HAS_ANGLE[op])], *qubits[: ARITY[op]]))
        for op, qubits, angle in rows
    ]

    def append() -> None:
        for method, arguments in calls:
            method(*arguments)

    # Our own list of calls must not slow Qiskit's garbage collections.
    gc.freeze()
    appending = timed(append)[0]
    exporters = qasm3.dumps_experimental, qasm3.dumps
    with warnings.catch_warnings(action="ignore"):
        exporting = [timed(lambda export=export: export(circuit))[0] for export in exporters]
    gc.unfreeze()
    return [appending + seconds for seconds in exporting]
