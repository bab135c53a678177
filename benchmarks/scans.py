"""When a heat-bath scan beats `coin`: exact phase gaps, and the CX gates that a radian costs."""

import itertools
import math
from collections.abc import Callable
from functools import partial

import numpy as np

import qasmgen
from benchmarks.instances import Instances, ferromagnet, random_sat, torus
from benchmarks.measuring import print_table

WALKS = {"coin": "coin", "random": "heat-bath", "systematic": "heat-bath"}


def all_to_all(spins: int, **settings: object):
    signs = np.random.default_rng(0).choice([-1, 1], (spins, spins))
    pairs = itertools.combinations(range(spins), 2)
    return qasmgen.ising({}, {pair: int(signs[pair]) for pair in pairs}, **settings)


def one_hot(bits: int, **settings: object):
    """E = (Σ x − 1)², less its constant."""
    pairs = itertools.combinations_with_replacement(range(bits), 2)
    return qasmgen.qubo({(a, b): -1 if a == b else 2 for a, b in pairs}, **settings)


MODELS: dict[str, tuple[Callable[..., object], float]] = {
    "ferromagnet, 4 × 4 torus": (partial(ferromagnet, (4, 4)), 0.44),
    "±1 couplings, 4 × 4 torus": (partial(qasmgen.loads, torus(4, 4)), 1.0),
    "3-SAT, 16 variables, 68 clauses": (partial(qasmgen.loads, random_sat(16, 68)), 1.0),
    "all-to-all ±1, 16 spins": (partial(all_to_all, 16), 0.375),
    "one-hot penalty, 16 bits": (partial(one_hot, 16), 8.0),
}


def measured(load: Callable[..., object], beta: float, walk: str) -> tuple[float, int]:
    """The phase gap, and the CX gates of each further step."""
    settings = {"random": {"accept": "glauber"}, "systematic": {"scan": "systematic"}}
    chain = load(beta=beta, **settings.get(walk, {}))
    gap = qasmgen.analyze(chain).one_sided_gap
    options = {"method": WALKS[walk], "emit": "walk", "basis": "cx", "optimize": "gates"}
    fewer, more = (qasmgen.compile(chain, steps=steps, **options) for steps in (2, 3))
    return math.acos(1 - gap * (1 if walk == "coin" else 2)), more.gates["cx"] - fewer.gates["cx"]


def report(_instances: Instances) -> None:
    rows = []
    for name, (load, beta) in MODELS.items():
        found = [measured(load, beta, walk) for walk in WALKS]
        gaps = [f"{gap:.3g}" for gap, _ in found]
        rows.append([name, f"{beta:g}", *gaps, *(round(cx / gap) for gap, cx in found)])
    headings = [f"{what}: {walk}" for what in ("Phase gap", "CX a radian") for walk in WALKS]
    print_table("Heat-bath scans against `coin` with Metropolis", ["Model", "β", *headings], rows)
