"""Expressions mean what Python makes of them, state by state. Only these tests call `eval`."""

import itertools
import math
import random
import re
from fractions import Fraction

import numpy as np
import pytest

from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.language.reader import read_chain

pytestmark = pytest.mark.filterwarnings("error")

PREAMBLE = """
bits x[3]
spins s[2]
ints c[2] mod 3
ints d mod 4
param table = [[3, -1, 4], [1, 5, -9], [2, 6, 0]]
param ragged = [[], [2], [0, 1]]
"""
FUNCTIONS = {name: getattr(math, name) for name in ("prod", "sqrt", "exp", "log", "tanh", "pi")}
FUNCTIONS |= {"sin": math.sin, "cos": math.cos, "F": Fraction}
FUNCTIONS |= {"table": [[3, -1, 4], [1, 5, -9], [2, 6, 0]], "ragged": [[], [2], [0, 1]]}
STATES = list(itertools.product(*map(range, (2, 2, 2, 2, 2, 3, 3, 4))))
CODES = np.array(
    [[*v[:5], *(n >> k & 1 for n in v[5:] for k in (0, 1))] for v in STATES], dtype=bool
)


def found_and_expected(expression, rows=slice(None)):
    energy = read_chain(f"{PREAMBLE}energy {expression}").energy
    for group in energy.groups:
        assert all(len(set(bits)) == len(bits) for bits in group.supports.tolist())
    exactly = re.sub(r"\b\d+\.\d+|\b\d+e-?\d+", lambda m: f"F('{m[0]}')", expression)
    code = compile(exactly, "", "eval")
    expected = [
        eval(
            code, FUNCTIONS | {"x": v[:3], "s": [1 - 2 * b for b in v[3:5]], "c": v[5:7], "d": v[7]}
        )
        for v in STATES[rows]
    ]
    return [energy.value(level) for level in energy.levels(CODES[rows])], expected


@pytest.mark.parametrize(
    "expression",
    [
        "0.1 + 0.2 - 3e-2 * x[0]",
        "-2**2 + 2**3**2 + -7 // 2 + -7 % 3 + 7 % -3 + 1.5 % 0.4 + 2.0**-3",
        "10**30 * x[0] + 1e-30 * x[1] + (2**62 + 2**62 + 2**62) * s[0] - 3037000500**2 * d",
        "(sum(x) - 1)**2 + (sum(s) + d)**5 + x[0]**0 + s[1]**7",
        "(1 - x[0]) * (1 - x[1]) * (2 - 2 * x[2]) * (1 + x[0])",
        "s[0] * x[1] * (c[0] == c[1]) + (c[0] == c[1]) * (c[1] == d) + (x[0] != x[1])",
        "(x[0] == x[1]) * (x[1] == x[2]) * (x[0] == x[2]) + (c[0] == c[0]) + (s[0] == s[1])",
        "(s[0] == -1) + (s[1] == 0) + (c[0] == 3) + (2 == c[1]) + (d == 1.5) + (d == 10**30)",
        "(s[0] == x[0]) + (c[0] < d <= c[1] + 1) + ((c[0] + 1) % 3 == c[1]) + (sum(x) == 2)",
        "table[c[0]][c[1]] + x[c[0]] * 7 + abs(d - c[0]) + max(c[0], d, 1) + min(s)",
        "2**d + d**c[0] + d // (c[0] + 1) + d / 4.0 + 1.0 / (d + 1)",
        "(x[0] or not x[1] or c[0] == 2) + 3 * (x[0] and not (x[1] or x[2]))",
        "any(x) + 2 * all(v == 1 for v in c) + 4 * any(x[i] for i in []) + 8 * all([]) + prod([])",
        "sum(prod(s[j] for j in row if j < 2) * any(x[j] for j in row) for row in ragged)",
        "sum(x[i + 1] if i + 1 < 3 else d for i in range(3)) + (c[0] if x[0] else -d)",
        "sum(1 for i in range(-2, 3) if i != 0 and 6 // i > 2 or i == 0)",
        "sum(i * j * x[j] for i in range(9, 0, -4) for j in range(i % 3 + 1) if i > j)",
        "sum(w * x[u] * x[v] for u, v, w in [(0, 1, 0.5), (1, 2, -2), (2, 2, 1)])",
        "sum(len(row) * row[0] * d for row in [[1], [2, 3]] if len(row)) + sum(x[9] for i in [])",
        "sum(1.0 / k * x[k % 3] + 0.5**k + 3.0**(2 - k) for k in range(1, 9))",
        "sum(v * v for v in [x[0], s[0], 2, d - 1]) + [[a, a + 1] for a in c][1][1]",
        "sum([1, d,]) + sum((2, 3,)) + sum((4,)) + max(5, 6,)",
        "round(2.7) * x[0] + round(-0.126, 2) + round(d / 3.0, 1)",
    ],
)
def test_an_expression_is_exact(expression):
    found, expected = found_and_expected(expression, slice(None, None, 5))
    assert found == expected


@pytest.mark.parametrize(
    "expression",
    [
        "cos(2 * pi * (c[0] - c[1]) / 3) + sin(d)",
        "sqrt(2) * s[0] + exp(-d) + log(c[0] + 1) + tanh(s[1]) + 2**0.5",
        "sum(x[k % 3] / k**2 + 0.9**k * s[0] for k in range(1, 200))",
    ],
)
def test_a_real_function_has_double_precision(expression):
    found, expected = found_and_expected(expression, slice(None, None, 47))
    assert np.allclose(np.array(found, float), np.array(expected, float), rtol=0, atol=1e-13)


class Writer:
    """Random expressions, typed so that Python's `and` and `or` give 0 or 1."""

    def __init__(self, seed):
        self.chance, self.loops = random.Random(seed), 0

    def fill(self, forms, depth, indices):
        self.loops += 1
        form, index = self.chance.choice(forms), f"i{self.loops}"
        inside = [*indices, index] if "@" in form else indices
        parts = {
            "V": lambda: self.value(depth - 1, inside),
            "C": lambda: self.condition(depth - 1, inside),
            "I": lambda: self.chance.choice(["0", "1", *inside, *inside]),
            "R": lambda: self.chance.choice(["0", "2", "3", *indices]),
            "@": lambda: index,
        }
        return f"({re.sub('[VCIR@]', lambda match: parts[match[0]](), form)})"

    def value(self, depth, indices):
        forms = ["x[I]", "s[I % 2]", "c[I % 2]", "d", "I", "-1.5", "2", "table[I][I]"]
        if depth > 0:
            forms = ["V + V", "V - V", "V * V", "V * V", "-V", "V**2", "V**I", "V / 2.5", "C"]
            forms += ["V % 3", "abs(V)", "min(V, V)", "V if C else V", "[V, V, V][I]"]
            forms += ["sum(V for @ in range(R))", "prod(V for @ in range(R) if @ != I)"] * 2
        return self.fill(forms, depth, indices)

    def condition(self, depth, indices):
        forms = ["x[I]", "x[I] == x[I]", "c[I % 2] == c[I % 2]", "c[0] != I", "s[0] == 1", "I < I"]
        if depth > 0:
            forms += ["C and C", "C or C or C", "not C", "V == V", "V >= V", "C if C else C"] * 2
            forms += ["any(C for @ in range(R))", "all(C for @ in ragged[R % 3])"] * 2
        return self.fill(forms, depth, indices)


@pytest.mark.parametrize("batch", range(4))
@pytest.mark.slow
def test_random_expressions_are_exact(batch, count=40):
    for seed in range(batch * count, (batch + 1) * count):
        expression = Writer(seed).value(2 + seed % 3, [])
        try:
            found, expected = found_and_expected(expression, slice(seed % 19, None, 19))
        except QasmgenError as error:
            raise AssertionError(expression) from error
        assert found == expected, expression


@pytest.mark.parametrize(
    ("statement", "shape"),
    [
        ("clause x[0] or not x[1] or x[2] or not x[3]", (1, 4, 1)),
        ("clause any(x)", (1, 40, 1)),
        ("clause not all(x) weight 0.5", (1, 40, 1)),
        ("energy prod(1 - v for v in x)", (1, 40, 1)),
        ("energy prod(s)", (1, 1, 40)),
        ("energy x[0] != x[1]", (1, 1, 2)),
        ("energy c[0] == c[1]", (1, 40, 2)),
        ("clause c[0] != c[1]", (1, 40, 2)),
        ("clause c[0] != 5 or x[0]", (1, 41, 1)),
    ],
)
def test_a_clause_a_product_or_an_equality_stays_one_term(statement, shape):
    text = f"bits x[40]\nspins s[40]\nints c[2] mod 10**12\nmove flip(x)\n{statement}"
    assert [group.bits.shape for group in read_chain(text).energy.groups] == [shape]


def test_a_clock_model_of_six_states_has_narrow_weights():
    energy = read_chain("ints a, b mod 6\nenergy -cos(2 * pi * (a - b) / 6)").energy
    assert energy.unit == Fraction(1, 2)


@pytest.mark.parametrize(
    ("declaration", "formula"),
    [
        ("ints k mod 1024", "-log(exp(-(k/256-1)**2) + exp(-(k/256-3)**2))"),
        ("ints k, j mod 100", "log(exp(k/50) + exp(-j/50))"),
    ],
)
def test_a_function_of_tables_is_evaluated_once_for_each_state(declaration, formula):
    chain = read_chain(f"{declaration}\nenergy {formula}\nmove add(k, s) for s in [1, -1]")
    codes = chain.space.random_states(50, np.random.default_rng(0))
    values = {name: chain.space.values_of(i, codes) for i, name in enumerate(chain.space.labels)}
    found = [float(chain.energy.value(level)) for level in chain.energy.levels(codes)]
    assert found == pytest.approx(eval(formula, {"log": np.log, "exp": np.exp}, values))
