"""The CPU time of reading 2^20 real energies exactly, beside NumPy reading them as doubles."""

import time

import numpy as np

import qasmgen
from benchmarks.instances import Instances
from benchmarks.measuring import print_table


def report(instances: Instances) -> None:
    energies = np.random.default_rng(0).normal(size=1 << 20).tolist()

    def row(form: str) -> list[object]:
        path = instances.saved("energies", "\n".join(form % energy for energy in energies))
        ours, numpys = (_cpu_seconds(read, path) for read in (qasmgen.load, np.loadtxt))
        return [f"`{form}`", ours, ours / numpys]

    headings = ["Written as", "Seconds", "Times `numpy.loadtxt`"]
    print_table("Reading 2^20 energies", headings, map(row, ("%.6f", "%r", "%.18e")))


def _cpu_seconds(read, path) -> float:
    began = time.process_time()
    read(path)
    return time.process_time() - began
