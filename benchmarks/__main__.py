"""Prints the tables of docs/benchmarks.md."""

import argparse
import os
import tempfile
from pathlib import Path

import qasmgen
from benchmarks import (
    answers,
    dense,
    devices,
    exact,
    monte_carlo,
    optimiser,
    programs,
    reading,
    scans,
    simulators,
    sizes,
    speed,
    starts,
    verifying,
)
from benchmarks.instances import Instances, ferromagnet


def main() -> None:
    parser = argparse.ArgumentParser(prog="dev.py benchmark", description=__doc__)
    parser.add_argument("--corpus", type=Path, default=os.environ.get("QASMGEN_CORPUS"))
    parser.add_argument("--plot", type=Path, help="where to draw the methods on a 4 × 4 torus")
    parts = {
        "sizes": sizes.report,
        "scans": scans.report,
        "optimiser": optimiser.report,
        "programs": programs.report,
        "starts": starts.report,
        "answers": answers.report,
        "devices": devices.report,
        "exact": exact.report,
        "speed": speed.report,
        "verify": verifying.report,
        "monte-carlo": monte_carlo.report,
        "reading": reading.report,
        "simulators": simulators.report,
        "dense": dense.report,
    }
    parser.add_argument("--only", choices=parts, action="append")
    arguments = parser.parse_args()

    print(
        "Public instances." if arguments.corpus else "Seeded instances of the public ones' shapes."
    )
    if arguments.plot:
        qasmgen.compare(ferromagnet((4, 4), beta=0.44)).plot().savefig(arguments.plot, dpi=110)
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.only or parts:
            parts[name](Instances(Path(folder), arguments.corpus))


if __name__ == "__main__":
    main()
