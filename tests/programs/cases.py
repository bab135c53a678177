"""Seeded small models of every kind, with weights worked out in plain loops."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

import qasmgen


@dataclass(frozen=True)
class Case:
    """`energies` has each allowed state, as the tuple of the numbers of its variables' values."""

    chain: object
    sizes: tuple
    energies: dict
    beta: float

    def code(self, state):
        starts = itertools.accumulate((size - 1).bit_length() for size in self.sizes)
        return sum(value << start for value, start in zip(state, [0, *starts], strict=False))

    def by_code(self, function):
        values = np.zeros(1 << sum((size - 1).bit_length() for size in self.sizes))
        for state, energy in self.energies.items():
            values[self.code(state)] = function(state, energy)
        return values

    @property
    def allowed(self):
        return self.by_code(lambda *_: 1) > 0

    @property
    def log_partition(self):
        return float(np.logaddexp.reduce([-self.beta * e for e in self.energies.values()]))

    @property
    def gibbs(self):
        total = self.log_partition
        return self.by_code(lambda _, energy: math.exp(-self.beta * energy - total))

    def mean(self, function):
        return float(self.gibbs @ self.by_code(function))


def _written(header, sizes, terms, beta, is_allowed=lambda _: True):
    """Each term is a weight, its text in the chain language, and its value as a function."""
    energy = " + ".join(f"({weight}) * ({text})" for weight, text, _ in terms)
    states = filter(is_allowed, itertools.product(*map(range, sizes)))
    energies = {x: sum(weight * value(x) for weight, _, value in terms) for x in states}
    return Case(qasmgen.loads(f"{header}\nenergy {energy}", beta=beta), sizes, energies, beta)


def _pairs(rng, count, text, value, weights=(-1, -0.5, 0.5, 1)):
    pairs = [
        p for p in itertools.combinations(range(count), 2) if p == (0, 1) or rng.random() < 0.7
    ]
    return [
        (rng.choice(weights).item(), text.format(i, j), lambda x, i=i, j=j: value(x[i], x[j]))
        for i, j in pairs
    ]


def _spin_pairs(rng, count):
    return _pairs(rng, count, "x[{}] * x[{}]", lambda a, b: (1 - 2 * a) * (1 - 2 * b))


def _bit_terms(rng, count):
    return [(0.7, "x[0]", lambda x: x[0]), *_pairs(rng, count, "x[{}] * x[{}]", int.__mul__)]


def spins(rng, beta, count=4):
    terms = [(0.3, "x[0]", lambda x: 1 - 2 * x[0]), *_spin_pairs(rng, count)]
    return _written(f"spins x[{count}]", (2,) * count, terms, beta)


def symmetric(rng, beta, count=4):
    return _written(f"spins x[{count}]", (2,) * count, _spin_pairs(rng, count), beta)


def colours(rng, beta, count=2):
    size = int(rng.integers(3, 6))
    terms = [(-0.4, "x[0]", lambda x: x[0]), *_pairs(rng, count, "x[{}] == x[{}]", int.__eq__)]
    return _written(f"ints x[{count}] mod {size}", (size,) * count, terms, beta)


def ones(rng, beta, count=4):
    k = int(rng.integers(1, count))
    header = f"bits x[{count}] ones {k}"
    return _written(header, (2,) * count, _bit_terms(rng, count), beta, lambda x: sum(x) == k)


def orders(rng, beta, count=3):
    terms = _pairs(rng, count, "x[{}] * x[{}]", int.__mul__, (-0.5, 0.25, 0.5))
    header = f"permutation x[{count}]"
    return _written(header, (count,) * count, terms, beta, lambda x: len(set(x)) == count)


def knapsack(rng, beta, count=4):
    sizes = rng.integers(1, 5, count).tolist()
    room = max(sum(sizes) // 2, *sizes)
    load = " + ".join(f"{size} * x[{i}]" for i, size in enumerate(sizes))
    header, terms = f"bits x[{count}]\nrequire {load} <= {room}", _bit_terms(rng, count)
    return _written(header, (2,) * count, terms, beta, lambda x: np.dot(x, sizes) <= room)


def network(rng, beta, count=3):
    """A Bayesian network with zeros in its tables. One more variable, the last, is observed."""
    sizes, tables = [*rng.integers(2, 4, count).tolist(), 2], []
    lines = ["network n {}"]
    for v, size in enumerate(sizes):
        names = ", ".join(f"v{value}" for value in range(size))
        lines.append(f"variable n{v} {{ type discrete [ {size} ] {{ {names} }}; }}")
    for v, size in enumerate(sizes):
        parents, rows = list(range(max(v - 2, 0), v)), {}
        for key in itertools.product(*(range(sizes[p]) for p in parents)):
            row = rng.integers(1, 9, size)
            row[-1] *= not parents or rng.random() < 0.7
            rows[key] = (row / row.sum()).tolist()
        given = " | " * bool(parents) + ", ".join(f"n{p}" for p in parents)
        lines.append(f"probability ( n{v}{given} ) {{")
        for key, row in rows.items():
            start = f"({', '.join(f'v{value}' for value in key)})" if key else "table"
            lines.append(f"{start} {', '.join(map(repr, row))};")
        lines.append("}")
        tables.append((parents, rows))
    energies = {}
    for x in itertools.product(*map(range, sizes[:-1]), [0]):
        entries = (rows[tuple(x[p] for p in ps)][x[v]] for v, (ps, rows) in enumerate(tables))
        if chance := math.prod(entries):
            energies[x[:-1]] = -math.log(chance)
    chain = qasmgen.loads("\n".join(lines), format="bif", beta=beta, given={f"n{count}": "v0"})
    return Case(chain, tuple(sizes[:-1]), energies, beta)


def matrix(rng, _beta, count=5):
    flows = rng.random((count, count)) ** 3
    flows += flows.T
    totals = flows.sum(axis=0)
    energies = {(state,): -math.log(total) for state, total in enumerate(totals)}
    return Case(qasmgen.load(flows / totals), (count,), energies, 1.0)


KINDS = {
    f.__name__: f for f in (spins, symmetric, colours, ones, orders, knapsack, network, matrix)
}


def case(kind, seed, beta=1.0, **size):
    return KINDS[kind](np.random.default_rng(seed), beta, **size)
