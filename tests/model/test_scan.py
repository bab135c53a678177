import itertools
import random

import pytest

import qasmgen
from qasmgen.model.scan import colour_classes, fault_in_classes, scanned
from tests.analysis import reference

MODEL = "bits b[3]\nenergy b[0] * b[1] - b[1] * b[2]\n"


@pytest.mark.parametrize("count", range(1, 37, 2))
def test_no_term_holds_two_of_a_class_and_the_dearest_are_at_the_ends(count):
    edges = set(random.Random(count).sample(list(itertools.combinations(range(9), 2)), count))
    chain = reference.ising(9, dict.fromkeys(edges, 1))
    classes = colour_classes(chain.space, chain.energy)
    assert sorted(itertools.chain(*classes)) == list(range(9))
    assert not any(edges & set(itertools.combinations(members, 2)) for members in classes)
    loads = [sum(1 + sum(k in edge for edge in edges) for k in members) for members in classes]
    assert sorted(loads)[-2:] == [loads[-1], loads[0]]
    assert fault_in_classes(chain.space, chain.energy, classes) is None


def test_a_bipartite_model_has_two_classes_in_any_numbering():
    crown = {(2 * a, 2 * b + 1): 1 for a in range(6) for b in range(6) if a != b}
    assert len(scanned(reference.ising(12, crown), systematic=True).proposal.classes) == 2


@pytest.mark.parametrize(
    "classes", [[[0, 2]], [[0, 2], [1], []], [[0, 2], [1, 1]], [[0, 2], [3]], [[0, 1], [2]]]
)
def test_classes_that_are_no_scan_are_found_out(classes):
    chain = qasmgen.loads(MODEL)
    assert fault_in_classes(chain.space, chain.energy, classes)


@pytest.mark.parametrize(
    ("text", "settings", "cause", "way_out"),
    [
        (MODEL, {"accept": "metropolis"}, "Glauber's rule", "coin"),
        (MODEL + "accept metropolis\n", {}, "Glauber's rule", "coin"),
        (MODEL + "move swap(b[0], b[1])\nmove flip(x) for x in b\n", {}, "a flip of each", "coin"),
        (MODEL + "move flip(b[0])\n", {}, "a flip of each", "coin"),
        (MODEL, {"proposal": "quantum"}, "no proposal", "szegedy"),
        ("bits b[4] ones 2\nenergy b[0] * b[1]\n", {}, "constraint", "coin"),
    ],
)
@pytest.mark.slow
def test_what_a_scan_cannot_follow_is_refused(text, settings, cause, way_out):
    chain = qasmgen.loads(text, **settings)
    with pytest.raises(qasmgen.QasmgenError, match=cause) as refusal:
        qasmgen.compile(chain, method="heat-bath")
    assert f"--method {way_out}" in refusal.value.hint
    assert qasmgen.compile(chain, method=way_out).qasm
    with pytest.raises(qasmgen.QasmgenError):
        qasmgen.loads(text, scan="systematic", **settings)


def test_glaubers_rule_may_be_named_in_place_of_the_files():
    assert qasmgen.loads(MODEL + "accept metropolis\n", accept="glauber", scan="systematic")


def test_a_systematic_scan_takes_flips_of_equal_weight_only():
    assert qasmgen.loads(MODEL + "move flip(x) for x in b\n", scan="systematic")
    uneven = MODEL + "move flip(x) for x in b\nmove flip(b[0])\n"
    with pytest.raises(qasmgen.QasmgenError, match="--scan random"):
        qasmgen.loads(uneven, scan="systematic")
    assert qasmgen.compile(qasmgen.loads(uneven, scan="random"), method="heat-bath").qasm
