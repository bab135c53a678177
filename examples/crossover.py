"""Where does the quantum walk overtake the laptop? Sweeps a family of models, and plots both costs.

    python examples/crossover.py --sizes 4 6 8 10 --betas 1
    python examples/crossover.py --sizes 12 --betas 0.5 1 1.5 2 --dask tcp://SCHEDULER:8786

Needs the extras `estimate` and `plot`.
"""

import argparse
import itertools
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from matplotlib.figure import Figure

import qasmgen


def spin_glass(size, beta):
    """All-to-all couplings of ±1: the Sherrington-Kirkpatrick model, at β / √size."""
    signs = np.random.default_rng(size).choice([-1, 1], (size, size))
    couplings = {(i, j): int(signs[i, j]) for i in range(size) for j in range(i)}
    return qasmgen.ising({}, couplings, beta=beta / size**0.5)


def price(family, size, beta):
    """One point: seconds for one Gibbs sample on each kind of machine, or why there is none."""
    point = {"size": size, "beta": beta}
    try:
        cost = qasmgen.estimate(family(size, beta), emit="anneal", uncompute="measure")
    except qasmgen.QasmgenError as refusal:
        return point | {"missing": refusal.cause}
    if cost.quantum_seconds is None:
        return point | {"missing": cost.notes[-1]}
    return point | {"quantum": cost.quantum_seconds, "classical": cost.classical.seconds}


def sweep(family, sizes, betas, executor):
    """`executor` is any `concurrent.futures.Executor`, such as Dask's `client.get_executor()`."""
    grid = itertools.product(sizes, betas)
    futures = [executor.submit(price, family, size, beta) for size, beta in grid]
    return [future.result() for future in futures]


def draw(points):
    """Against size, or against β if there is only one size."""
    along, fixed = ("size", "beta") if len({p["size"] for p in points}) > 1 else ("beta", "size")
    figure = Figure(figsize=(6.5, 4.2), layout="constrained")
    axes = figure.subplots()
    for number, value in enumerate(sorted({point[fixed] for point in points})):
        line = [point for point in points if point[fixed] == value and "missing" not in point]
        for machine, style in (("quantum", "o-"), ("classical", "s--")):
            xs, ys = [point[along] for point in line], [point[machine] for point in line]
            axes.plot(xs, ys, style, color=f"C{number}", label=f"{machine}, {fixed} {value:g}")
    axes.set(xlabel=along, ylabel="seconds for one sample", yscale="log")
    axes.legend()
    return figure


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sizes", type=int, nargs="+", default=[4, 6, 8, 10])
    parser.add_argument("--betas", type=float, nargs="+", default=[1.0])
    parser.add_argument("--dask", metavar="ADDRESS", help="a Dask scheduler (default: processes)")
    parser.add_argument("-o", "--output", default="crossover.png")
    arguments = parser.parse_args()
    if arguments.dask:
        from distributed import Client

        executor = Client(arguments.dask).get_executor()
    else:
        executor = ProcessPoolExecutor()
    with executor:
        points = sweep(spin_glass, arguments.sizes, arguments.betas, executor)
    for point in points:
        print(point)
    draw(points).savefig(arguments.output, dpi=150)


if __name__ == "__main__":
    main()
