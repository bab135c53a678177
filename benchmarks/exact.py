"""Exact answers: against a sparse product, dwave-samplers' tree decomposition, and pgmpy."""

import warnings
from functools import partial

import dimod
import numpy as np
from dwave.samplers import TreeDecompositionSampler

import qasmgen
from benchmarks.instances import FINDINGS, Instances
from benchmarks.measuring import REPEATS, print_table, timed

SIDE, BETA = 14, 0.44


def report(instances: Instances) -> None:
    """Each time is the best of a few, on a model loaded afresh, so that nothing is cached."""
    rows = [_gap(instances), _grid(), *([_alarm(instances)] if instances.corpus else [])]
    table = [[task, ours, peer, theirs, ours / theirs] for task, ours, peer, theirs in rows]
    print_table("Exact analysis", ["Task", "Seconds", "Peer", "Its seconds", "Ratio"], table)


def _fastest(work, load=lambda: None):
    runs = (timed(partial(work, load())) for _ in range(REPEATS))
    return min(runs, key=lambda run: run[0])


def _gap(instances: Instances):
    path = instances.standard("uf20-01")
    ours, _ = _fastest(qasmgen.analyze, lambda: qasmgen.load(path))
    matrix = qasmgen.load(path).discriminant()
    vector = np.ones(matrix.shape[0])
    theirs, _ = _fastest(lambda _: matrix @ vector)
    return "all of `analyze`, uf20-01", ours, "one product with its sparse matrix", theirs


def _grid():
    sites = np.arange(SIDE * SIDE).reshape(SIDE, SIDE)
    pairs = (zip(each[:-1].flat, each[1:].flat, strict=True) for each in (sites, sites.T))
    couplings = {(int(i), int(j)): -1 for side in pairs for i, j in side}
    ours, facts = _fastest(
        lambda chain: qasmgen.analyze(chain, marginals=True, seconds=0),
        lambda: qasmgen.ising({}, couplings, beta=BETA),
    )
    theirs, samples = _fastest(
        lambda model: TreeDecompositionSampler().sample(model, beta=BETA, marginals=True),
        lambda: dimod.BQM.from_ising({}, couplings),
    )
    assert np.isclose(facts.log_partition, samples.info["log_partition_function"])
    return f"ln Z and all marginals, {SIDE} × {SIDE} grid", ours, "dwave-samplers", theirs


def _alarm(instances: Instances):
    with warnings.catch_warnings(action="ignore"):
        from pgmpy.inference import VariableElimination
        from pgmpy.readwrite import BIFReader

    path = instances.corpus / "bif" / "alarm.bif"
    network = BIFReader(path).get_model()

    def by_pgmpy(_):
        solver, unseen = VariableElimination(network), set(network) - set(FINDINGS)
        return {name: solver.query([name], FINDINGS, show_progress=False) for name in unseen}

    ours, facts = _fastest(
        lambda chain: qasmgen.analyze(chain, marginals=True),
        lambda: qasmgen.load(path, given=FINDINGS),
    )
    theirs, laws = _fastest(by_pgmpy)
    for name, law in laws.items():
        assert np.allclose(list(facts.marginals[name].values()), law.values, atol=1e-6)
    return "all marginals, ALARM with five findings", ours, "pgmpy", theirs
