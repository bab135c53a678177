"""The first and the last turn of a half step keep their sums in `work` across each phase."""

import re

import pytest

import qasmgen
from tests.methods.models import random_formula

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def program():
    chain = random_formula(2, 24, scan="systematic")
    return qasmgen.compile(chain, emit="anneal", optimize="gates", gap=0.5, schedule=1)


def body_of(text, name):
    return re.search(rf"gate {name} [^{{]*{{(.*?)}}", text, re.DOTALL)[1]


def test_a_turn_computes_its_sums_once_and_is_proved_in_parts(program):
    lines = body_of(program.qasm, "last_turn1").split(";")
    toffolis = [line for line in lines if "ccx" in line]
    assert toffolis and len(set(toffolis)) == len(toffolis)
    assert qasmgen.verify(program)["joins"].proved


def test_a_phase_that_takes_a_held_qubit_for_a_clean_one_is_refused(program, tmp_path):
    program.write(path := tmp_path / "anneal.qasm")
    calls = body_of(program.qasm, "filter1")
    flag = re.search(r"rz\(.*\) (work_\d+);", calls)[1]
    held = re.search(r"ccx \w+, \w+, (work_\d+);", body_of(program.qasm, "last_turn1"))[1]
    lines = (
        line if "half_step" in line else re.sub(rf"{flag}\b", held, line)
        for line in calls.split("\n")
    )
    path.write_text(program.qasm.replace(calls, "\n".join(lines)), encoding="utf-8")
    assert f"leaves {held.replace('_', '[')}] at 1" in str(qasmgen.verify(path))
