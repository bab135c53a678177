"""Installs qasmgen with each extra alone in a fresh environment, and uses what the extra is for.

    python tests/extras/alone.py [EXTRA ...]

It needs a package index and takes minutes, so pytest does not collect it. `none` is no extra.
"""

import shutil
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FOR_DEVELOPERS = {"test", "lint", "benchmarks"}
OPENING = f"""
import qasmgen
examples = {str(ROOT / "examples")!r}
chain = qasmgen.load(examples + "/small.cnf")
"""
TRIALS = {
    "none": """
assert qasmgen.verify(qasmgen.compile(chain, emit="anneal")).ok
assert qasmgen.analyze(qasmgen.load(examples + "/clinic.bif"), marginals=True).marginals
assert qasmgen.estimate(chain, emit="sample").physical is None
""",
    "importers": """
for importer in ("openqasm3", "pyqasm", "qiskit"):
    assert qasmgen.verify(qasmgen.compile(chain), importer=importer).ok
""",
    "qiskit": "assert qasmgen.compile(chain).to_qiskit().num_qubits > 5",
    "plot": "qasmgen.analyze(chain).plot().savefig('picture.png')",
    "clifford-t": """
assert qasmgen.compile(chain, emit="state", basis="clifford+t", precision=1e-3).gates["t"]
""",
    "estimate": """
for hardware in ("fast-1e-3", "neutral-atom"):
    assert qasmgen.estimate(chain, emit="anneal", hardware=hardware).physical.distance
""",
    "dimod": """
assert qasmgen.analyze(qasmgen.load(examples + "/knapsack.lp")).states
assert len(qasmgen.Sampler().sample_ising({0: 1}, {(0, 1): -1}))
assert len(qasmgen.run(qasmgen.compile(chain, emit="sample"), shots=10).to_dataframe())
""",
    "vendors": """
import braket.devices, cirq.contrib.qasm_import, distributed, pennylane, pytket.qasm, qdk
import qiskit_aer, qiskit_ibm_runtime
assert qasmgen.compile(chain).to_qiskit().num_qubits > 5
""",
}


def works_alone(extra):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # Building in the checkout itself would leave files there.
        ignored = shutil.ignore_patterns(".*", "__pycache__", "build", "out", "tests")
        shutil.copytree(ROOT, folder / "source", ignore=ignored)
        venv.create(folder / "env", with_pip=True)
        python = [
            folder / "env" / ("Scripts" if sys.platform == "win32" else "bin") / "python",
            "-E",
        ]
        project = "./source" + f"[{extra}]" * (extra != "none")
        install = ["-m", "pip", "install", "--quiet", "--no-compile", project]
        commands = install, ["-c", OPENING + TRIALS[extra]]
        return not any(subprocess.call([*python, *words], cwd=folder) for words in commands)


def main():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    if untried := set(project["optional-dependencies"]) - FOR_DEVELOPERS - set(TRIALS):
        sys.exit(f"TRIALS has nothing for: {', '.join(sorted(untried))}")
    if unknown := set(sys.argv[1:]) - set(TRIALS):
        sys.exit(f"there is no extra {min(unknown)}; choose from: {', '.join(TRIALS)}")
    failed = []
    for extra in sys.argv[1:] or TRIALS:
        failed += [] if works_alone(extra) else [extra]
        print(f"{extra}: {'FAILED' if extra in failed else 'works alone'}", flush=True)
    sys.exit(bool(failed))


if __name__ == "__main__":
    main()
