import math
import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from qasmgen.analysis.facts import analyze
from qasmgen.analysis.states import energy_of
from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.formats.loading import load
from qasmgen.inputs.language.reader import read_chain
from qasmgen.inputs.language.sniffing import looks_like_chain
from qasmgen.model.matrices import discriminant
from qasmgen.model.moves import Add, Flip, Permute, Swap

EXAMPLES = Path(__file__).parents[2] / "examples"


def moves_of(text):
    proposal = read_chain(text).proposal
    return dict(zip(proposal.moves, proposal.weights, strict=True))


@pytest.mark.parametrize("n", [3, 6])
def test_the_ring_is_the_chain_that_it_describes(n):
    def energy(x):
        return -sum(1 if (x >> i ^ x >> (i + 1) % n) & 1 == 0 else -1 for i in range(n))

    matrix = np.zeros((2**n, 2**n))
    for x in range(2**n):
        for i, j in ((i, (i + 1) % n) for i in range(n)):
            swapped = x ^ (1 << i | 1 << j) * ((x >> i ^ x >> j) & 1)
            for y, weight in ((x ^ 1 << i, 2), (swapped, 1)):
                accepted = min(1, math.exp(-0.8 * (energy(y) - energy(x))))
                matrix[y, x] += weight / (3 * n) * accepted
                matrix[x, x] += weight / (3 * n) * (1 - accepted)
    chain = load(EXAMPLES / "ring.chain", define={} if n == 6 else {"n": "3"})
    assert np.allclose(discriminant(chain).toarray(), np.sqrt(matrix * matrix.T), atol=1e-14)
    assert chain.space.labels == tuple(f"s[{i}]" for i in range(n))


@pytest.mark.parametrize(
    ("name", "states", "ground"),
    [("ising2d", 512, -22.5), ("potts", 81, -5.5), ("exchange", 64, -2), ("cycle", 7, -1)],
)
def test_each_example_is_ergodic_and_known_by_its_content(name, states, ground):
    text = (EXAMPLES / f"{name}.chain").read_text()
    facts = analyze(read_chain(text)).to_dict()
    assert (facts["states"], facts["ground_energy"], facts["ergodic"]) == (states, ground, True)
    assert looks_like_chain(text)


def test_the_free_walk_on_a_cycle_has_its_known_gap():
    chain = load(EXAMPLES / "cycle.chain", define={"m": 11, "depth": 0})
    assert analyze(chain).one_sided_gap == pytest.approx(1 - math.cos(2 * math.pi / 11))


def test_exchanges_without_a_reservoir_conserve_the_particles():
    facts = analyze(load(EXAMPLES / "exchange.chain", define={"reservoir": 0}))
    assert "7 classes" in facts.notes[0]


def test_a_large_lattice_loads():
    chain = load(EXAMPLES / "ising2d.chain", define={"L": 100})
    assert chain.origin.reading == "chain language, 10,000 spins, 30,000 terms, 10,000 moves"
    assert energy_of(chain, "1" + "0" * 9999) == -25_000 + 8 + 1


@pytest.mark.parametrize("text", ["p cnf 1 1\n1 0", "# bits x\n1 2 3", "bits,spins\n0.5,0.5"])
def test_other_formats_do_not_look_like_a_chain(text):
    assert not looks_like_chain(text)


def test_variables_take_their_bits_in_order_and_may_have_any_name():
    chain = read_chain("bits pi, gate[2][2]\nints σ mod 5\nspins sum\nenergy pi + gate[1, 0] * σ")
    grid = ("gate[0,0]", "gate[0,1]", "gate[1,0]", "gate[1,1]")
    assert chain.space.labels == ("pi", *grid, "σ", "sum")
    assert chain.space.moduli == (2, 2, 2, 2, 2, 5, 2)
    assert energy_of(chain, "1" + "0010" + "110" + "0") == 4


def test_a_statement_may_span_lines():
    text = (
        "\n  # c\r\nbits x[2]  # two\r\n\r\nenergy (x[0] # first\n\n + 2 * x[1]) \\\n + 4\n\n# end"
    )
    assert energy_of(read_chain(text), "01") == 6


def test_a_clause_costs_its_weight_when_violated():
    chain = read_chain("bits x[3]\nclause x[i] or x[i + 1] for i in range(2) weight 1 + i")
    assert [energy_of(chain, bits) for bits in ("000", "100", "001", "010")] == [3, 2, 1, 0]


def test_every_kind_of_move():
    text = """
    bits x[3]
    ints c[2] mod 3
    move flip(x[2], x[0])
    move flip(x) weight 2
    move flip(x[i] for i in range(3) if i != 1)
    move add(x[1], -1)
    move swap(c[1], c[0]) weight 3
    move add(c[0], k) for k in [4, -1]
    move permute(c[1], [1, 0, 2])
    move flip(x[0]) weight 0
    move stay()
    move swap(x[0], x[0])
    move add(c[0], 3)
    move permute(x[0], [0, 1])
    move flip([])
    """
    expected = {Flip((0, 2)): 2, Flip((0, 1, 2)): 2, Flip((1,)): 1, Swap((3, 4), (5, 6)): 3}
    expected |= {Add((3, 4), 1, 3): 1, Add((3, 4), 2, 3): 1, Permute((5, 6), (1, 0, 2, 3)): 1}
    assert moves_of(text) == pytest.approx(
        {m: w / 16 for m, w in (expected | {Flip(()): 5}).items()}
    )


def test_a_table_numbers_joint_values_with_its_first_variable_lowest():
    # It exchanges (c, x) = (2, 0) and (0, 1): the codes 4 and 1, since x has the lowest bit.
    moves = moves_of("bits x\nints c mod 3\nmove permute(c, x, [0, 1, 3, 2, 4, 5])")
    assert moves == {Permute((0, 1, 2), (0, 4, 2, 3, 1, 5, 6, 7)): 1}


def test_with_no_move_stated_one_variable_takes_another_value():
    assert moves_of("spins s[2]") == {Flip((0,)): 0.5, Flip((1,)): 0.5}
    expected = {Flip((0,)): 0.5, Add((1, 2), 1, 3): 0.25, Add((1, 2), 2, 3): 0.25}
    assert moves_of("bits x\nints c mod 3") == expected


@pytest.mark.parametrize("beta", [0.0, 0.7, 500.0])
@pytest.mark.parametrize(
    ("formula", "rule"),
    [
        ("min(1, exp(-beta * delta))", "metropolis"),
        ("1 if not 0 < delta or 0 and delta else exp(-k[1] * abs(delta))**beta", "metropolis"),
        ("1 / (1 + exp(beta * delta))", "glauber"),
        ("(1 - tanh(beta * delta / sum(k))) / 2", "glauber"),
    ],
)
def test_a_formula_can_restate_a_named_rule(formula, rule, beta):
    text = f"param k = [1, 1]\naccept {formula}\nspins s[3]\nenergy s[0] * s[1] + 0.3 * s[2]"
    own, named = read_chain(text, beta=beta), read_chain(text, beta=beta, accept=rule)
    assert (own.acceptance.name, named.acceptance.name, own.beta) == ("custom", rule, beta)
    assert np.allclose(discriminant(own).toarray(), discriminant(named).toarray(), atol=1e-9)


def test_a_formula_is_never_used_for_a_proposal_that_it_was_not_tabulated_for(tmp_path):
    path = tmp_path / "own.chain"
    path.write_text("bits x[3]\nenergy sum(x)\naccept min(1, exp(-beta * delta))")
    with pytest.raises(QasmgenError, match="--accept"):
        load(path, proposal="quantum")


@pytest.mark.parametrize(
    ("given", "energy"),
    [
        ("2 * n", 6),
        (" -1/4 ", -0.25),
        (0.1, 0.1),
        (1e-7, 1e-7),
        (np.int64(4), 4),
        (True, 1),
        (Fraction(-1, 8), -0.125),
        ("[1, 2]", 3),
        (np.array([[1.5, 2], [3, 4]]), 10.5),
    ],
)
def test_a_param_can_be_set_from_outside(given, energy):
    text = "param n = 3\nparam h = 1 / 0\nbits x\nenergy sum([h]) * x"
    assert energy_of(read_chain(text, define={"h": given}), "1") == energy


@pytest.mark.parametrize(
    ("define", "message"),
    [
        ({"sise": 3}, "no such param\n  hint: did you mean size"),
        ({7: 3}, "its parameters are size"),
        ({"size": ""}, "m.chain:1: in -D size: unexpected end of line"),
        ({"size": "3\nbits y"}, "in -D size: unexpected end of line"),
        ({"size": "open(x)"}, "in -D size: there is no function 'open'"),
        ({"size": math.nan}, "the value is 'nan'"),
        ({"size": None}, "the value is 'None'"),
        ({"size": 10**5000}, "more than 600 digits"),
        ({"size": range(10**30)}, "in -D size"),
        ({"size": 2.5}, "m.chain:2: the size is 2.5"),
    ],
)
def test_a_bad_definition_is_refused(define, message):
    with pytest.raises(QasmgenError, match=message):
        read_chain("param size = 3\nbits x[size]", name="m.chain", define=define)


def test_the_programs_in_the_manual_are_sound():
    manual = (EXAMPLES.parent / "docs" / "language.md").read_text(encoding="utf-8")
    ring, *others = re.findall(r"```chain\n(.*?)```", manual, re.DOTALL)
    assert ring == (EXAMPLES / "ring.chain").read_text()
    rules = [read_chain(text).acceptance.name for text in others]
    assert rules == ["metropolis", "metropolis", "custom"]
