"""Sets up a virtual environment in `.venv`, then runs the example, the tests or the linters.

    python3 dev.py example | quick | test | lint | benchmark | extras  [further arguments]

QASMGEN_EXTRAS, a list with commas, replaces the extras that a task installs.
"""

import hashlib
import os
import shlex
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

# With bytecode in place, each process that a test starts need not compile the package again.
COMPILE, PYTEST = "compileall -q qasmgen", "pytest -q -n auto --maxprocesses 4 --dist worksteal"
TASKS = {
    "example": ("", ["qasmgen compile examples/small.cnf --beta 0.7 --verify"]),
    "quick": ("test", [COMPILE, f"{PYTEST} -m 'not slow'"]),
    "test": ("test", [COMPILE, PYTEST]),
    "lint": ("test,lint", ["ruff check .", "ruff format --check .", "mypy"]),
    "extras": ("", ["tests.extras.alone"]),
    "benchmark": ("benchmarks", ["benchmarks"]),
}


def install(extras: str) -> None:
    """Does nothing if these extras were installed from this very `pyproject.toml`."""
    recipe = (ROOT / "pyproject.toml").read_bytes() + extras.encode()
    stamp = ENVIRONMENT / f"installed-{hashlib.sha256(recipe).hexdigest()[:16]}"
    if stamp.exists():
        return
    print(f"Installing into {ENVIRONMENT.name}", file=sys.stderr)
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    project = f".[{extras}]" if extras else "."
    python_module("pip", "install", "--quiet", "--disable-pip-version-check", "--editable", project)
    stamp.touch()


def python_module(*words: str) -> None:
    if status := subprocess.call([PYTHON, "-m", *words], cwd=ROOT):
        sys.exit(status)


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1] not in TASKS:
        sys.exit(__doc__)
    extras, commands = TASKS[sys.argv[1]]
    install(os.environ.get("QASMGEN_EXTRAS", extras))
    for command in commands:
        python_module(*shlex.split(command), *(sys.argv[2:] if command != COMPILE else []))


if __name__ == "__main__":
    main()
