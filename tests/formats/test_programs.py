"""LP files, dimod's richer models and `require`, against a test of every assignment."""

import bz2
import itertools
import math

import dimod
import pytest

from qasmgen.base.errors import QasmgenError, QasmgenWarning
from qasmgen.inputs.formats.loading import load
from tests.formats.samples import NETWORKS, energy_by_values

LP = NETWORKS["lp"]
WORTH = {(x, y): -(2 * x + 3 * y + 2 * x * y) for x in (0, 1) for y in range(3) if x + y <= 2}


@pytest.mark.parametrize(
    "text",
    [
        LP,
        LP.replace("Maximize\n obj:", "max:").replace("Subject To", "s.t.").replace("<=", "=<"),
        LP.replace("Binaries\n x[0]\nGeneral", "x[0] < 1\nGenerals\n x[0]"),
        LP.replace("obj:", "obj: __dummy +").replace("Bounds", "Bounds\n __dummy = 0"),
        LP.replace("End", "semi\nEnd").replace("\\ a comment", "\\* two\nlines *\\"),
        LP.replace("Bounds", " c[M1,L1]: - 3 x[0] + 1 >= -inf\nBounds"),
        LP.replace(
            "x[0] + y#1\n <= 2", "- 0.333333333333 x[0] - .333333333333y#1 > -0.666666666666"
        ),
        bz2.compress(LP.replace("\n", "\r\n").encode()),
    ],
)
def test_the_forms_of_lp(read, text):
    chain = read(text)
    assert chain.variables == ("x[0]", "y#1")
    assert energy_by_values(chain) == WORTH


def test_a_missing_bound_comes_from_the_constraints(read):
    with pytest.warns(QasmgenWarning, match="y#1, for example, runs from 0 to 2"):
        assert energy_by_values(read(LP.replace(" 0 <= y#1 <= 2\n", ""))) == WORTH


@pytest.mark.parametrize(
    ("old", "new", "words", "line"),
    [
        ("General\n y#1\n", "", "y#1 is continuous", None),
        ("0 <= y#1 <= 2", "y#1 free", "y#1 is unbounded", None),
        ("\n <= 2", " >= 9", "no state meets all the constraints", None),
        ("x[0] + y#1", "x[0] y#1", "cannot read the statement at 'c[M1,L1]'", 5),
        ("3 y#1", "3,5 y#1", "at ','", 3),
        ("\n <= 2", " <= y#1", "cannot read the statement", 5),
        ("] / 2", "]", "cannot read the statement", 3),
        ("Bounds", " i: x[0] = 1 -> y#1 = 0\nBounds", "indicator constraint", 7),
        ("End", "SOS\n s: S1 :: x[0]:1\nEnd", "does not read 'SOS'", 13),
        ("End", "General Constraints\n g: y#1 = ABS ( x[0] )\nEnd", "'General Constraints'", 13),
        ("End\n", "", "no line End", 12),
        ("/ 2", "/ 2;", "lp_solve", 3),
    ],
)
def test_a_faulty_lp_file(refusal, old, new, words, line):
    error = refusal(LP.replace(old, new))
    assert words in error.cause
    assert error.line == line


@pytest.mark.parametrize(
    ("name", "count", "ground", "log_partition"),
    [
        ("gurobi_knapsack", 18, -15, 15.676716),
        ("gurobi_assignment", 24, 29, -28.770730),
        ("qoblib_farm", 2380, -10, 13.937795),
    ],
)
@pytest.mark.slow
def test_a_public_lp_file(corpus, name, count, ground, log_partition):
    energies = energy_by_values(load(corpus / "lp" / f"{name}.lp")).values()
    assert (len(energies), min(energies)) == (count, ground)
    assert math.log(sum(math.exp(-e) for e in energies)) == pytest.approx(log_partition, abs=1e-6)


def test_a_constrained_quadratic_model():
    x, s, n = (
        dimod.Binary(("x", 0)),
        dimod.Spin("s"),
        dimod.Integer("n", lower_bound=-2, upper_bound=2),
    )
    model = dimod.ConstrainedQuadraticModel()
    model.set_objective(x * s - n * n + 0.5 * n * s + 3)
    model.add_constraint(n * x + s <= 1, label=("c", 1))
    model.add_constraint(n + 2 * x >= -1)
    chain = load(model)
    values = {("x", 0): (0, 1), "s": (1, -1), "n": range(-2, 3)}
    every = itertools.product(*map(values.get, chain.variables))
    samples = {state: dict(zip(chain.variables, state, strict=True)) for state in every}
    assert energy_by_values(chain) == {
        state: model.objective.energy(sample)
        for state, sample in samples.items()
        if model.check_feasible(sample)
    }
    model.add_constraint(x <= 0, label="wish", weight=2)
    with pytest.raises(QasmgenError, match="wish is soft"):
        load(model)


@pytest.mark.parametrize("kind", [dimod.DiscreteQuadraticModel, dimod.CaseLabelDQM])
def test_a_discrete_quadratic_model(kind):
    model, is_labelled = kind(), kind is dimod.CaseLabelDQM
    us, vs = (("r", "g", "b"), ("on", "off")) if is_labelled else (range(3), range(2))
    for label, cases in (("u", us), (("v", 1), vs)):
        model.add_variable(*((cases, label, True) if is_labelled else (len(cases), label)))
    model.set_linear_case("u", us[2], 1.5)
    model.set_quadratic_case(("v", 1), vs[0], "u", us[1], -4)
    wanted = {(u, v): 1.5 * (u == us[2]) - 4 * (u == us[1] and v == vs[0]) for u in us for v in vs}
    assert (chain := load(model)).variables == ("u", ("v", 1))
    assert energy_by_values(chain) == wanted


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_a_binary_polynomial(vartype):
    model = dimod.BinaryPolynomial({"abc": 2, "ab": -0.5, "c": 1, (): 7}, vartype)
    found = energy_by_values(load(model))
    assert len(found) == 8
    assert all(model.energy(dict(zip("abc", x, strict=True))) == e for x, e in found.items())


@pytest.mark.parametrize(
    "condition",
    [
        "sum(x) <= 3",
        "2 < sum(i * x[i] for i in range(8)) + c < 11",
        "sum(x) == c",
        "sum(x) != 4",
        "x[i] and x[i + 1] or x[i + 2] for i in range(0, 6, 2)",
        "x[i] == x[i + 2] for i in range(5) if i != 1",
        "all(x) or c == i or not any(x) for i in [1]",
    ],
)
@pytest.mark.slow
def test_require_means_what_python_would(read, condition):
    chain = read(f"bits x[8]\nints c mod 3\nrequire {condition}")
    every = itertools.product(*[(0, 1)] * 8, range(3))
    python = compile(f"all([{condition}])", "", "eval")
    wanted = {state for state in every if eval(python, {"x": state[:8], "c": state[8]})}
    assert set(energy_by_values(chain)) == wanted


def test_require_is_no_reserved_word(read, refusal):
    assert set(energy_by_values(read("bits require, b\nrequire require != b"))) == {(0, 1), (1, 0)}
    assert "no state meets" in refusal("bits x[40]\nrequire sum(x) > 40").cause
