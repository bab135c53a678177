"""Gate counts are exact, so they are pinned. Lower a figure here when a circuit gets smaller."""

import pytest

from benchmarks.instances import NAMES, Instances
from benchmarks.sizes import compiled, extra_qubits, narrowest, rotations, toffolis

pytestmark = pytest.mark.slow

# 2⌈log κ⌉ + ⌈log B⌉ + 2; hadamard's CX; coin's Toffolis for few qubits, then for few gates.
PINNED = {
    "uf20-01": (19, 2_908, 2_212, 584),
    "uf250-01": (29, 33_486, 19_464, 5_564),
    "g05_60.0": (24, 6_360, 1_040, 488),
    "G11": (33, 25_626, 10_424, 4_808),
    "G1": (37, 111_866, 13_378, 5_484),
    "all-to-all 512": (37, 550_380, 5_518, 3_086),
}
OTHER_INSTANCES_MAY_TAKE = 1.03


def check(path, name, allowance):
    bound, cx, few_qubits, few_gates = PINNED[name]
    hadamard, narrow = compiled(path, "hadamard"), compiled(path, "coin, qubits")
    wide = compiled(path, "coin, gates")
    assert max(extra_qubits(hadamard), extra_qubits(narrow)) <= bound
    assert hadamard.scale < (4.4 if name.startswith("all") else 3.1)
    assert narrow.scale == wide.scale == 1
    assert hadamard.gates["cx"] <= allowance * cx
    assert toffolis(narrow) <= allowance * few_qubits
    assert toffolis(wide) <= allowance * few_gates
    assert rotations(wide) <= 48


@pytest.mark.parametrize("name", NAMES[:-1])
def test_public_instances(name, corpus, tmp_path):
    check(Instances(tmp_path, corpus).standard(name), name, 1)


@pytest.mark.parametrize("name", NAMES)
def test_seeded_instances_of_the_same_shape(name, tmp_path):
    check(Instances(tmp_path, None).standard(name), name, OTHER_INSTANCES_MAY_TAKE)


@pytest.mark.parametrize(("name", "width"), [("uf20-01", 32), ("G1", 820)])
def test_hadamard_with_one_work_qubit(name, width, tmp_path):
    program = narrowest(Instances(tmp_path, None).standard(name), "hadamard")
    assert (sum(program.qubits.values()), program.qubits["work"]) == (width, 1)
