"""Tiny models with their own definitions, and cases that cover every pair of option values."""

import itertools
import random
import re
from ast import literal_eval
from dataclasses import dataclass

import numpy as np

import qasmgen


@dataclass
class Model:
    """A file, and the same chain again as a function of its variables' values."""

    text: str
    moduli: tuple = ()
    energy: object = None
    keeps: object = None
    """The constraint, if the moves are swaps."""
    moves: tuple = ()
    """The stated moves, each a weight and a function of the values."""
    rows: object = None
    """The transition matrix, if that is all there is."""

    @property
    def states(self):
        every = itertools.product(*map(range, self.moduli))
        return list(filter(self.keeps, every)) if self.keeps else list(every)

    @property
    def codes(self):
        shifts = np.cumsum([0, *((q - 1).bit_length() for q in self.moduli[:-1])])
        return (np.array(self.states) << shifts).sum(axis=1)

    @property
    def energies(self):
        return np.array([self.energy(*state) for state in self.states], dtype=float)


def spin(bit):
    return 1 - 2 * bit


def matrix_model(rows):
    text = "\n".join(",".join(map(str, row)) for row in rows)
    return Model(text, (len(rows),), rows=np.array(rows))


LISTED = [0, 1.5, -0.25, 2, 1, 1, 0.5, 3]
MODELS = {
    "clauses": Model(
        "p cnf 3 3\n1 2 -3 0\n-1 2 0\n3 0\n",
        (2, 2, 2),
        lambda a, b, c: (not (a or b or not c)) + (a and not b) + (not c),
    ),
    "symmetric": Model(
        "spins s[4]\nenergy -s[i] * s[(i + 1) % 4] for i in range(4)",
        (2, 2, 2, 2),
        lambda *x: -sum(spin(x[i]) * spin(x[i - 1]) for i in range(4)),
    ),
    "whole": Model(
        "bits a, b, c\nenergy 2 * a * b - b * c + a * c - a",
        (2, 2, 2),
        lambda a, b, c: 2 * a * b - b * c + a * c - a,
    ),
    "real": Model(
        "spins a, b, c\nenergy 0.37 * a * b - 0.81 * b * c + 0.14 * c",
        (2, 2, 2),
        lambda a, b, c: 0.37 * spin(a ^ b) - 0.81 * spin(b ^ c) + 0.14 * spin(c),
    ),
    "colours": Model("ints c[2] mod 3\nclause c[0] != c[1]", (3, 3), lambda a, b: a == b),
    "mixed": Model(
        "ints c mod 3\nbits x\nenergy (c == 2) * x - 0.5 * (c == 0)",
        (3, 2),
        lambda c, x: (c == 2) * x - 0.5 * (c == 0),
    ),
    "ones": Model(
        "bits x[3] ones 1\nenergy x[0] - x[2]",
        (2, 2, 2),
        lambda a, b, c: a - c,
        keeps=lambda x: sum(x) == 1,
    ),
    "permutation": Model(
        "permutation p[3]\nenergy (p[0] == 1) + (p[2] == 0)",
        (3, 3, 3),
        lambda a, b, c: (a == 1) + (c == 0),
        keeps=lambda p: len(set(p)) == 3,
    ),
    "moves": Model(
        "bits a, b\nints c mod 3\nenergy a - b * (c == 1)\n"
        "move flip(a) weight 2\nmove swap(a, b)\nmove add(c, k) for k in [1, -1]",
        (2, 2, 3),
        lambda a, b, c: a - b * (c == 1),
        moves=(
            (2, lambda a, b, c: (1 - a, b, c)),
            (1, lambda a, b, c: (b, a, c)),
            (1, lambda a, b, c: (a, b, (c + 1) % 3)),
            (1, lambda a, b, c: (a, b, (c - 1) % 3)),
        ),
    ),
    "listed": Model(
        "\n".join(map(str, LISTED)), (2, 2, 2), lambda a, b, c: LISTED[a + 2 * b + 4 * c]
    ),
    "single": Model("bits x\nenergy x", (2,), lambda x: x),
    "isolated": Model("bits x[3]\nenergy x[0] * x[2]", (2, 2, 2), lambda a, b, c: a * c),
    "matrix": matrix_model([[0.5, 0.5, 0], [0.25, 0.5, 0.25], [0, 0.125, 0.875]]),
}


def gibbs(model, beta):
    if model.rows is not None:
        return np.linalg.matrix_power(model.rows, 4096)[0]
    weights = np.exp(-beta * model.energies)
    return weights / weights.sum()


def pairs_of(case):
    return set(itertools.combinations(case.items(), 2))


def covering_cases(factors, is_allowed):
    """Cases in which each allowed pair of values occurs. `is_allowed` also takes partial cases."""
    rng = random.Random(0)

    def random_case(given):
        while True:
            case = {key: rng.choice(values) for key, values in factors.items()} | dict(given)
            if is_allowed(case):
                return case

    values = [(key, value) for key, among in factors.items() for value in among]
    left = [(a, b) for a, b in itertools.combinations(values, 2) if a[0] != b[0]]
    left = [pair for pair in left if is_allowed(dict(pair))]
    while left:
        wanted = set(left)
        tries = (random_case(left[0]) for _ in range(12))
        case = max(tries, key=lambda each: len(pairs_of(each) & wanted))
        covered = pairs_of(case)
        left = [pair for pair in left if pair not in covered]
        yield case


def name_of(case):
    return "-".join(map(str, case.values()))


def compiled(chain, options, refusals=3):
    """A refusal must name a setting that leads to a circuit."""
    try:
        return qasmgen.compile(chain, **options), options
    except qasmgen.QasmgenError as refusal:
        hinted = re.search(r"(max_qubits|precision|basis)=([^ ,;]+)", refusal.hint or "")
        if not hinted or not refusals:
            raise
    return compiled(chain, options | {hinted[1]: literal_eval(hinted[2])}, refusals - 1)
