"""Prints the tables of docs/benchmarks.md."""

import argparse
import os
import tempfile
from pathlib import Path

from benchmarks import dense, optimiser, simulators, sizes, speed, verifying
from benchmarks.instances import Instances


def main() -> None:
    parser = argparse.ArgumentParser(prog="dev.py benchmark", description=__doc__)
    parser.add_argument("--corpus", type=Path, default=os.environ.get("QASMGEN_CORPUS"))
    parser.add_argument("--plot", type=Path, help="where to draw the Ising rings, as .png or .svg")
    parts = {
        "sizes": sizes.report,
        "optimiser": optimiser.report,
        "speed": speed.report,
        "verify": verifying.report,
        "simulators": simulators.report,
        "dense": lambda instances: dense.report(instances, arguments.plot),
    }
    parser.add_argument("--only", choices=parts, action="append")
    arguments = parser.parse_args()

    print(
        "Public instances." if arguments.corpus else "Seeded instances of the public ones' shapes."
    )
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.only or parts:
            parts[name](Instances(Path(folder), arguments.corpus))


if __name__ == "__main__":
    main()
