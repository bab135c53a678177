"""Faults that hide in rounding, or on one value of the energy step, are not called right."""

import math
import re

import numpy as np
import pytest

from qasmgen.base.options import Options
from qasmgen.driver.compiler.compilation import compile_chain
from qasmgen.inputs.language.reader import read_chain
from qasmgen.judge.check.proof.coins import Angles, CoinChain, Spread
from qasmgen.judge.check.proof.column import Ancillas, Course
from qasmgen.judge.check.proof.logic import FALSE, TRUE, Logic
from qasmgen.judge.check.proof.rises import guess_unit
from qasmgen.judge.check.proof.unproved import Doubt
from qasmgen.judge.check.verification import verify_text
from qasmgen.judge.work import Work
from tests.check.texts import compiled, failed, on_pattern

LARGE = 2.0**20 * math.tau
"""A whole number of turns to `math.remainder`, but 2.6e-10 short of one in truth."""


def test_the_errors_of_large_angles_add_up():
    text, manifest = compiled("two bits", method="coin")
    turned, undone = f"rz({LARGE}) sys[0];\n", f"rz({-LARGE}) sys[0];\n"
    lines = f"{turned}rz({-LARGE}) sys[1];\n" * 200
    assert failed(verify_text(text + lines, manifest)) == ["block"]
    assert verify_text(text + turned + undone, manifest).proved


@pytest.fixture(scope="module")
def star():
    """The energy step of the second move, and not of the first, is a sum of 28 real weights."""
    weights = np.random.default_rng(0).normal(size=28)
    terms = " + ".join(f"{w:.17f} * s[0] * s[{i}]" for i, w in enumerate(weights, 1))
    moves = "move flip(s[1])\nmove flip(s[0])\n"
    chain = read_chain(f"spins s[29]\nenergy {terms}\nbeta 0.1\n{moves}")
    result = compile_chain(chain, Options(method="coin", optimize="gates", precision=1e-6))
    return result.text(), result.stored_manifest()


@pytest.mark.slow
def test_a_prepare_of_one_gate_is_found(star):
    assert verify_text(*star).proved


@pytest.mark.slow
@pytest.mark.parametrize("gate", ["x", "z"])
def test_a_coin_that_is_wrong_on_one_value_of_the_step_fails(star, gate):
    text, manifest = star
    coins = list(re.finditer(r"^ccx anc\[\d+\], (work\[\d+\]), (anc\[\d+\]);\n", text, re.M))
    # The lowest digit is the same for every state, so a pattern on it might never be met.
    digits, last = [coin[1] for coin in coins[1:23]], coins[len(coins) // 2 - 1]
    assert len(set(digits)) == 22
    place = text.index("x work", last.end())
    edit = on_pattern(gate, digits, last[2], "sys[0]")
    assert verify_text(text[:place] + edit + text[place:], manifest, seconds=2).verdict == "failed"


def _never_moving(slope):
    """Compares no coins at all with the rule, where the step is 1 − m units, for m from 1 to 3."""
    logic, one = Logic(3, Work(1e3)), np.ones(1, dtype=complex)
    low, high, _ = logic.variables.tolist()
    start = Ancillas(np.zeros((0, 1), dtype=bool), one, 0.0, one, [])
    course, angles = Course((), (), (), (FALSE,), (TRUE,)), Angles([], np.zeros(1), {})
    chain = CoinChain(logic, start, course, {}, range(3), angles, 1e-15)
    return chain.compare(Spread([low, high, TRUE], logic.either(low, high), 0, -1), slope, 1.0, 1.0)


def test_the_spread_of_the_rule_is_scaled_with_the_rule():
    # At m = 0, which no coin tells from the others, the rule's amplitude is e^(slope / 2).
    assert _never_moving(20.0).rounding == pytest.approx(math.exp(10) / 2)
    with pytest.raises(Doubt, match="temperature"):
        _never_moving(1e4)


def test_a_weight_that_the_model_lacks_gives_no_unit_of_zero():
    assert guess_unit([({2: 0, 4: 0, 6: 3}, {2: 1, 4: 1, 6: 1})], 8, 1) > 0
