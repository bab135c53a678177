import copy
import json
import random
from dataclasses import fields, is_dataclass, replace
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse import issparse

from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.formats.loading import ising
from qasmgen.model.formula import Formula
from qasmgen.model.matrices import discriminant
from qasmgen.output.manifest.document import manifest_from_text, manifest_to_dict, manifest_to_text
from tests.manifest.models import MODELS, manifest_of

SAMPLES = Path(__file__).parent / "samples"


def contents(value):
    """Nested plain data, so that `==` compares two models to the last bit."""
    if is_dataclass(value):
        return [type(value), *(contents(getattr(value, field.name)) for field in fields(value))]
    if isinstance(value, tuple):
        return [contents(item) for item in value]
    if issparse(value):
        return value.toarray().tolist()
    return value.tolist() if isinstance(value, np.ndarray) else value


def stored(name):
    return (SAMPLES / f"format1_{name}.json").read_text()


def edited(name, place, value):
    top = json.loads(stored(name))
    *parents, last = (int(key) if key.isdigit() else key for key in place.split("."))
    node = top
    for key in parents:
        node = node[key]
    node[last] = value
    return json.dumps(top)


@pytest.mark.parametrize("name", MODELS)
def test_a_round_trip_keeps_every_bit_and_every_byte(name):
    manifest = manifest_of(MODELS[name]())
    text = manifest_to_text(manifest)
    again = manifest_from_text(text, "m.json")
    assert contents(again) == contents(manifest)
    assert manifest_to_text(again) == text
    assert text.isascii()
    assert json.loads(text) == manifest_to_dict(manifest, with_model=True)


@pytest.mark.parametrize("name", MODELS)
def test_files_of_format_1_still_open(name):
    """Never rewrite these samples: they stand for the files that users hold."""
    assert contents(manifest_from_text(stored(name))) == contents(manifest_of(MODELS[name]()))


def test_a_stored_chain_still_means_the_same_matrix():
    expected = [
        [0, 0.183940, 0.303265, 0],
        [0.183940, 0.748393, 0, 0.303265],
        [0.303265, 0, 0.316060, 0.5],
        [0, 0.303265, 0.5, 0],
    ]
    found = discriminant(manifest_from_text(stored("clauses")).model).toarray()
    assert np.allclose(found, expected, atol=1e-6)


def test_the_summary_is_the_manifest_less_its_model():
    manifest = replace(manifest_of(MODELS["clauses"]()), algorithm={"steps": np.arange(2)})
    whole = manifest_to_dict(manifest, with_model=True)
    del whole["model"]
    assert manifest_to_dict(manifest, with_model=False) == whole
    promised = {"format": 1, "method": "szegedy", "emit": "anneal", "beta": 1.0, "scale": 1.5}
    promised |= {"accept": "metropolis", "variables": [1, 2], "algorithm": {"steps": [0, 1]}}
    assert promised.items() <= whole.items()


def test_a_deep_formula_with_shared_parts_stays_small():
    formula = Formula("matrix", numbers=np.eye(4, dtype=complex))
    for _ in range(3000):
        formula = Formula("product", (formula, formula))
    text = manifest_to_text(manifest_of(formula))
    assert len(text) < 200_000
    first, second = manifest_from_text(text).model.parts
    assert first is second


def test_a_newer_format_says_to_upgrade_whatever_else_it_holds():
    with pytest.raises(QasmgenError, match=r"m.json: .*format 99.*\n  hint: upgrade qasmgen"):
        manifest_from_text('{"format": 99, "model": "new"}', "m.json")


def test_unknown_keys_and_a_byte_order_mark_are_passed_over():
    text = "\ufeff" + edited("clauses", "options.colour", "blue")
    assert manifest_from_text(text).options == manifest_of(MODELS["clauses"]()).options


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "m.json:1: not a sound manifest: the JSON is broken"),
        ('{\n"format": 1,\n', "m.json:3: "),
        ("[]", "the top level must be an object"),
        ('{"format": true}', "format must be a whole number"),
        ('{"format": 1}', "must have the key 'model'"),
        ('{"format": NaN}', "NaN is not a JSON number"),
        ('{"format": 1, "format": 1}', "the same key twice"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
        pytest.param("1" * 5000, "too many digits", id="long"),
    ],
)
def test_broken_text_is_refused(text, message):
    with pytest.raises(QasmgenError, match=message):
        manifest_from_text(text, "m.json")


@pytest.mark.parametrize(
    ("name", "place", "value", "message"),
    [
        ("clauses", "beta", -1, "beta must be a finite number ≥ 0"),
        ("clauses", "scale", 0, "scale must be above 0"),
        ("clauses", "method", "auto", "method must be one of"),
        ("clauses", "qubits.sys", 3, "model's 2 qubits"),
        ("clauses", "options.precision", "fine", "--precision"),
        ("clauses", "variables", [1], "moduli must have 1 entries"),
        ("clauses", "model.moduli", [2, 3], "send states to states"),
        ("clauses", "model.energy.unit", "1e999999999", "must be a fraction"),
        ("clauses", "model.energy.terms.1.factors", 10**12, "at most 2 bits"),
        ("clauses", "model.energy.terms.1.bits.0", 2, r"terms\[1\].bits must lie from 0 to 1"),
        ("clauses", "model.energy.terms.1.bits.0", 1, "not repeat a bit"),
        ("clauses", "model.energy.terms.1.values", "0012", "each 0 or 1"),
        ("clauses", "model.energy.terms.1.weights.0", 0.5, "whole numbers"),
        ("every_move", "model.proposal.moves.0.amount", 2, "not symmetric"),
        ("every_move", "model.proposal.moves.2.images.0", 4, "be a permutation"),
        ("every_move", "model.proposal.moves.2.images", [3, 1, 2, 0, 4, 5, 6, 7], "states to"),
        ("every_move", "model.proposal.moves.4.bits", [0, 4], "states to states"),
        ("every_move", "model.proposal.moves.5.bits", [0], "states to states"),
        ("every_move", "model.proposal.moves.6.bits", [4], "be distinct"),
        ("every_move", "model.proposal.weights.6", 0.5, "sum to 1"),
        ("custom_rule", "beta", 1, r"satisfy f\(Δ\)"),
        ("custom_rule", "model.acceptance.steps.0", -3, "symmetric about 0"),
        ("unitary", "model.proposal.matrix.real.0", 0.5, "be unitary"),
        ("unitary", "model.proposal.matrix.real.1", 0, "be symmetric"),
        ("matrix", "model.chances.0", 0.9, "sum to 1"),
        ("matrix", "model.to.0", 1, "each transition once"),
        ("matrix", "model.to.0", 2, "irreducible and reversible"),
        ("formula", "model.steps.2.parts", [2], "lie from 0 to 1"),
        ("formula", "model.steps.0.numbers", {"real": [1, 2]}, r"4\^n entries"),
        ("formula", "model.steps.0.numbers", {"real": [1]}, "of one size"),
        ("formula", "model.steps.6.numbers.real.0", 0.5, "whole degree"),
        ("formula", "model.steps.7.numbers.real.0", 2, "rows of the part"),
    ],
)
def test_an_unsound_value_is_named(name, place, value, message):
    with pytest.raises(QasmgenError, match=message):
        manifest_from_text(edited(name, place, value))


ODD_VALUES = [None, True, -1, 0, 1, 2, 3, 64, 10**12, 10**400, 0.5, 1e308, -1e308, "", "1/0"]
ODD_VALUES += ["energy", "matrix", "sum", "add", "swap", "permute", "custom", [], [[]], [0], {}]


def slots(node):
    for key in list(node) if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from slots(node[key])


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", MODELS)
def test_any_edit_gives_a_usable_manifest_or_a_refusal(name, rounds=250):
    chance, text, refused = random.Random(name), stored(name), 0
    for _ in range(rounds):
        top = json.loads(text)
        for _ in range(chance.choice((1, 1, 2))):
            node, key = chance.choice(list(slots(top)))
            if chance.random() < 0.15:
                del node[key]
            else:
                node[key] = copy.deepcopy(chance.choice(ODD_VALUES))
        try:
            manifest = manifest_from_text(json.dumps(top))
        except QasmgenError:
            refused += 1
        else:
            assert contents(manifest_from_text(manifest_to_text(manifest))) == contents(manifest)
    assert 0 < refused < rounds


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"classes": [[0, 1], [2]]}, "in different classes"),
        ({"classes": [[0], [1]]}, "each variable once"),
        ({"classes": [[0, 2], [1.0]]}, "whole numbers"),
        ({"kind": "random-scan", "weights": [0.5, 0.5, 0.5]}, "sum to 1"),
        ({"accept": "metropolis"}, "be glauber"),
    ],
)
def test_an_unsound_scan_is_named(edit, message):
    chain = ising(J={(0, 1): 1, (1, 2): 1}, scan="systematic")
    stored = json.loads(manifest_to_text(manifest_of(chain)))
    (stored if "accept" in edit else stored["model"]["proposal"]).update(edit)
    with pytest.raises(QasmgenError, match=message):
        manifest_from_text(json.dumps(stored))
