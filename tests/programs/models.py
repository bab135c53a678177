"""Small models with no symmetry, and their matrices from the definition, in plain loops."""

import itertools
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import numpy as np

import qasmgen
from qasmgen.construct.programs import cooling
from qasmgen.inputs.language.reader import read_chain
from qasmgen.judge.execution.running import run_text
from qasmgen.output.qasm.expansion import flat_table
from qasmgen.output.qasm.reader import read_qasm
from tests.dense import apply_table

EXAMPLES = Path(__file__).parents[2] / "examples"


@dataclass(frozen=True)
class Model:
    """E(x) = Σ weight × the product of a term's bits, with single flips."""

    bits: int
    terms: tuple
    beta: float
    accept: str = "metropolis"

    @classmethod
    def random(cls, seed, bits, beta, accept="metropolis", weights=(-2, -1, 1, 2)):
        rng = np.random.default_rng(seed)
        supports = [(i,) for i in range(bits)] + list(itertools.pairwise(range(bits)))
        return cls(bits, tuple((rng.choice(weights).item(), s) for s in supports), beta, accept)

    @property
    def text(self):
        products = (" * ".join([f"({w})", *(f"x[{i}]" for i in s)]) for w, s in self.terms)
        return f"bits x[{self.bits}]\nenergy {' + '.join(products) or 0}\nbeta {self.beta}\n"

    def chain(self):
        moves = f"move flip(x[i]) for i in range({self.bits})\naccept {self.accept}\n"
        return read_chain(self.text + moves, name="model")

    def scanned(self, scan, **options):
        return qasmgen.compile(qasmgen.loads(self.text, scan=scan), method="heat-bath", **options)

    def compile(self, **options):
        return qasmgen.compile(self.chain(), **options)

    def energies(self):
        return np.array(
            [
                sum(w * all(x >> i & 1 for i in support) for w, support in self.terms)
                for x in range(1 << self.bits)
            ]
        )

    def gibbs(self):
        weights = np.exp(-self.beta * (self.energies() - self.energies().min()))
        return weights / weights.sum()

    def discriminant(self):
        energies, moves = self.energies(), np.zeros((1 << self.bits,) * 2)
        for x, i in itertools.product(range(1 << self.bits), range(self.bits)):
            ratio = np.exp(-self.beta * (energies[x ^ 1 << i] - energies[x]))
            chance = min(ratio, 1) if self.accept == "metropolis" else ratio / (1 + ratio)
            moves[x ^ 1 << i, x] += chance / self.bits
            moves[x, x] += (1 - chance) / self.bits
        return np.sqrt(moves * moves.T)


SMALL = Model(3, ((1, (0,)), (-1, (1,)), (2, (0, 1)), (-1, (1, 2))), 0.9)


def ring(bits):
    bonds = tuple((1, (i, (i + 1) % bits)) for i in range(bits))
    return Model(bits, (*bonds, *((-1, (i,)) for i in range(0, bits, 3))), 0.5)


def ferromagnet(rows, columns, beta, **settings):
    """E = −Σ s s on a torus, or with one column on a ring."""
    sites = np.arange(rows * columns).reshape(rows, columns)
    bonds = [
        zip(sites.flat, np.roll(sites, 1, axis).flat, strict=True)
        for axis in range(1 + (columns > 1))
    ]
    couplings = {(int(i), int(j)): -1 for i, j in itertools.chain(*bonds)}
    return qasmgen.ising({}, couplings, beta=beta, **settings)


def labelled_matrix(folder):
    """A walk on a weighted path of the states a to e, and its stationary distribution."""
    flows = np.diag([1.0, 3, 8, 20], 1) + np.diag([1.0, 3, 8, 20], -1) + np.eye(5)
    rows = [
        ",".join([s, *map(repr, (row / row.sum()).tolist())])
        for s, row in zip("abcde", flows, strict=True)
    ]
    (path := folder / "p.csv").write_text("\n".join([",a,b,c,d,e", *rows]))
    return qasmgen.load(path), dict(zip("abcde", flows.sum(axis=1) / flows.sum(), strict=True))


def amplified():
    """Amplification seldom wins on a small chain, so this rules projection out."""
    return mock.patch.multiple(cooling, _LONGEST_PROJECTED=0, _SHORTEST_AMPLIFIED=0)


def manifest_of(program):
    return program._compiled.stored_manifest()


def run(program, **options):
    return run_text(program.qasm, manifest_of(program), **options)


def sampled(program):
    """The chance that a shot counts, and among those the chance of each code of `sys`."""
    samples, chances = qasmgen.run(program), np.zeros(1 << program.qubits["sys"])
    for bits, chance in samples.distribution.items():
        chances[int(bits[::-1], 2)] = chance
    return SimpleNamespace(success=samples.success, chances=chances)


def columns(program):
    """What the text does to each state of `sys`: [clock, work, anc, sys, input]."""
    sizes = [1 << program.qubits.get(name, 0) for name in ("clock", "work", "anc", "sys")]
    inputs = np.eye(np.prod(sizes), sizes[-1])
    return apply_table(flat_table(read_qasm(program.qasm)), inputs).reshape(*sizes, -1)


def final_state(program):
    """What a text that measures nothing makes of all zeros. `sys` has the lowest bits."""
    zeros = np.eye(1 << sum(program.qubits.values()), 1)
    return apply_table(flat_table(read_qasm(program.qasm)), zeros).ravel()


def distance(first, second):
    return np.abs(first - second).sum() / 2
