import itertools
import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csc_array

import qasmgen
from qasmgen.analysis.facts import analyze
from qasmgen.analysis.states import energy_of
from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.formats.loading import load
from qasmgen.model.chain import EnergyChain, MatrixChain
from qasmgen.model.energy import Energy
from qasmgen.model.moves import Add, Flip, Moves, Swap
from qasmgen.model.space import Space, state_text
from tests.analysis import reference
from tests.manifest import models

pytestmark = pytest.mark.filterwarnings("error")


def facts_of(chain):
    return json.loads(json.dumps(analyze(chain, seconds=0).to_dict(), allow_nan=False))


@pytest.mark.parametrize(
    "chain", [models.clauses(), models.every_move(), reference.glass(6, 0, beta=50.0)]
)
def test_the_facts_of_a_small_chain(chain):
    facts = facts_of(chain)
    _, is_state, energies = reference.listed(chain)
    assert facts["states"] == is_state.sum()
    assert facts["ground_energy"] == energies[is_state].min()
    assert facts["ground_states"] == (energies[is_state] == facts["ground_energy"]).sum()
    assert {energy_of(chain, bits) for bits in facts["ground_examples"]} == {facts["ground_energy"]}
    partition = np.exp(-chain.beta * energies[is_state]).sum()
    assert facts["log_partition"] == pytest.approx(math.log(partition))
    weights = np.exp(-chain.beta * energies[is_state]) / partition
    assert facts["mean_energy"] == pytest.approx(weights @ energies[is_state])
    assert facts["one_sided_gap"] == pytest.approx(reference.gaps(chain)[0], abs=1e-12)
    assert (facts["ergodic"], facts["notes"]) == (True, [])


@pytest.mark.slow
def test_the_known_values_of_a_chain_of_a_million_states(corpus):
    facts = facts_of(load(corpus / "cnf" / "uf20-01.cnf"))
    assert (facts["ground_energy"], facts["ground_states"]) == (0, 8)
    assert facts["log_partition"] == pytest.approx(6.790121, abs=1e-6)
    assert facts["one_sided_gap"] == pytest.approx(0.0189153, abs=1e-7)


def test_past_the_spectrum_the_states_are_still_summed():
    facts = facts_of(reference.ring(21, beta=0.4))
    exact = (2 * math.cosh(0.4)) ** 21 + (2 * math.sinh(0.4)) ** 21
    assert facts["log_partition"] == pytest.approx(math.log(exact), rel=1e-12)
    assert facts["ground_examples"] == ["0" * 21, "1" * 21]
    assert (facts["one_sided_gap"], facts["ergodic"]) == (None, True)
    assert "more than 2^20 states" in facts["notes"][0]


@pytest.mark.parametrize(("size", "states"), [(800, 2**800), (14_001, None)], ids=["wide", "vast"])
def test_a_wide_chain_gets_what_needs_no_sum_over_states(size, states):
    pairs = [*itertools.combinations(range(40), 2)]
    chain = reference.ising(size, dict.fromkeys(pairs, -1))
    facts = facts_of(chain)
    assert (facts["states"], facts["log2_states"], facts["ground_energy"]) == (states, size, None)
    assert facts["energy_bounds"] == [-780, 780]
    assert len(facts["notes"]) == 2
    assert energy_of(chain, "1" + "0" * (size - 1)) == 78 - 780


@pytest.mark.parametrize(
    ("moves", "irreducible"),
    [
        ([Swap((i,), (i + 1,)) for i in range(39)], False),
        ([Flip((i,)) for i in range(39)], False),
        ([Flip((i, i + 1)) for i in range(39)], False),
        ([Flip((0,)), *(Flip((i, i + 1)) for i in range(39))], True),
        ([Flip((0,)), *(Swap((i,), (i + 1,)) for i in range(39))], True),
        ([Flip((0, 1)), *(Swap((i,), (i + 1,)) for i in range(39))], None),
        ([Flip((i,)) for i in range(40)], True),
    ],
)
def test_a_large_chain_is_called_irreducible_only_on_proof(moves, irreducible):
    facts = facts_of(reference.ring(40, proposal=Moves.of((move, 1) for move in moves)))
    assert facts["irreducible"] is facts["ergodic"] is irreducible


@pytest.mark.parametrize(("amount", "irreducible"), [(1, True), (2, None)])
def test_additions_must_reach_every_value(amount, irreducible):
    space = Space(tuple(range(20)), (6,) * 20)
    adds = [(Add(space.bits_of(v), a, 6), 1) for v in range(20) for a in (amount, 6 - amount)]
    facts = facts_of(EnergyChain(space, Energy(), Moves.of(adds)))
    assert (facts["irreducible"], facts["ergodic"]) == (irreducible, None)


def test_a_chain_that_is_not_ergodic_says_why():
    periodic = facts_of(reference.ring(4, beta=0.0))
    assert (periodic["irreducible"], periodic["ergodic"]) == (True, False)
    assert "period 2" in periodic["notes"][0]
    split = facts_of(reference.ring(4, proposal=Moves.of([(Flip((0,)), 1)])))
    assert (split["irreducible"], split["ergodic"]) == (False, False)
    assert "8 classes" in split["notes"][0]


def test_a_huge_beta_still_gives_json():
    facts = facts_of(replace(reference.ring(4), beta=1e308))
    assert (facts["log_partition"], facts["ground_states"], facts["ergodic"]) == (None, 2, True)


def test_a_matrix_has_gaps_but_no_energy():
    facts = facts_of(MatrixChain(csc_array(np.ones((1, 1))), ("only",)))
    assert (facts["states"], facts["one_sided_gap"], facts["ergodic"]) == (1, 1, True)
    assert "ground_energy" not in facts
    with pytest.raises(QasmgenError, match="no energy"):
        energy_of(models.matrix(), "00")


def test_bit_strings_list_variable_0_first():
    chain = models.clauses()
    assert [state_text(chain.space, code) for code in range(4)] == ["00", "10", "01", "11"]
    assert [energy_of(chain, bits) for bits in ("00", "10", "01", "11")] == [2, 0, 1, 1]


@pytest.mark.parametrize(
    ("bits", "message"),
    [("0000", "length 4"), ("", "length 0"), ("00é00", "'é'"), ("11000", "a holds 3")],
)
def test_a_bad_state_is_refused(bits, message):
    with pytest.raises(QasmgenError, match=message):
        energy_of(models.every_move(), bits)


def test_a_state_may_be_given_by_its_values_or_its_signs():
    chain = qasmgen.ising({"a": 0.5}, {("a", "b"): -1, ("b", "c"): 2})
    for state in ("011", "+−-", [1, -1, -1], np.array([1, -1, -1]), {"c": -1, "a": 1, "b": -1}):
        assert qasmgen.analyze(chain, state=state).to_dict() == {"state": "011", "energy": 3.5}
    assert "1: −−+" in str(qasmgen.analyze(chain))
    for state in ([1, 1], [1, 0, 1], {"a": 1, "b": 1, "d": 1}, [[1], 1, 1], b"011", 3):
        with pytest.raises(QasmgenError):
            qasmgen.analyze(chain, state=state)
