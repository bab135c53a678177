"""Proposed flips a second on G1, against the simulated annealer of dwave-samplers."""

import math

import numpy as np
from dwave.samplers import SimulatedAnnealingSampler

import qasmgen
from benchmarks.instances import Instances
from benchmarks.measuring import REPEATS, print_table, timed
from qasmgen.analysis.monte_carlo.population import Allowance, Population, model_of
from qasmgen.analysis.monte_carlo.tables import sweep_moves
from qasmgen.model.acceptance import Metropolis

READS = 16
BETAS = np.geomspace(0.01, 5, 1000)


def report(instances: Instances) -> None:
    """Both sweep the spins in order by Metropolis' rule, once at each of the same betas."""
    chain = qasmgen.load(instances.standard("G1"))
    (edges,), size = chain.energy.groups, chain.space.width
    weights = chain.energy.in_real_units(edges.weights)
    couplings = dict(zip(map(tuple, edges.supports.tolist()), -weights / 2, strict=True))

    def theirs() -> tuple[float, float]:
        samples = SimulatedAnnealingSampler().sample_ising(
            {}, couplings, num_reads=READS, beta_schedule_type="custom", beta_schedule=BETAS, seed=0
        )
        seconds = samples.info["timing"]["sampling_ns"] / 1e9
        return seconds, -(samples.first.energy + weights.sum() / 2)

    def ours(cores: int | None) -> tuple[float, float]:
        model, rng = model_of(chain.space, chain.energy), np.random.default_rng(0)
        walkers = Population(model, chain.space.random_states(READS, rng), rng, Allowance(math.inf))
        walkers.cores = cores or walkers.cores
        moves = sweep_moves(chain.space, Metropolis())
        seconds, log = timed(lambda: walkers.run(moves, BETAS, size))
        return seconds, -float(chain.energy.value(log.levels[:, -1].min()))

    runs = {
        "dwave-samplers": theirs,
        "qasmgen, one core": lambda: ours(1),
        "qasmgen, every core": lambda: ours(None),
    }
    best = {name: min(run() for _ in range(REPEATS)) for name, run in runs.items()}
    flips, peer = READS * len(BETAS) * size, best["dwave-samplers"][0]
    rows = [[name, flips / s / 1e6, peer / s, round(cut)] for name, (s, cut) in best.items()]
    print_table("Annealing G1", ["Sampler", "Million flips a second", "Ratio", "Best cut"], rows)
