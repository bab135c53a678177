"""Half steps, amplified schedules, constrained starts and marked states, small and large."""

from functools import cache

import numpy as np
import pytest

import qasmgen
from tests.check.parts.edits import drop, edited, moved, turn, verify
from tests.programs.models import amplified, ferromagnet

pytestmark = pytest.mark.slow

GIVEN = {"gap": 0.3, "schedule": 2}
SEARCH = {"emit": "search", "below": -3, "overlap": 0.12}


def scan(size, kind="systematic"):
    return ferromagnet(size, 1, 0.2, scan=kind)


def amplifying(chain):
    with amplified():
        return qasmgen.compile(chain, emit="anneal", gap=0.3, schedule="estimate", seconds=0.2)


def walk_on_a_path(size):
    flows = np.eye(size, k=1) + np.eye(size, k=-1) + 2 * np.eye(size)
    return qasmgen.load(flows / flows.sum(axis=0))


def constrained(declaration, moves=""):
    chain = qasmgen.loads(f"{declaration}\nenergy x[0] == 1\n{moves}\nbeta 0.3")
    return qasmgen.compile(chain, emit="anneal", gap=0.2, schedule=1)


NEIGHBOURS = "move swap(x[i], x[i + 1]) for i in range({})".format
KINDS = {
    "anneal": lambda big: qasmgen.compile(scan(25 if big else 5), emit="anneal", **GIVEN),
    "flat": lambda big: qasmgen.compile(
        scan(26 if big else 4), emit="anneal", layout="flat", basis="cx", **GIVEN
    ),
    "reflect": lambda big: qasmgen.compile(scan(25 if big else 5), emit="reflect", gap=0.3),
    "search": lambda big: qasmgen.compile(scan(25 if big else 5), **SEARCH, **GIVEN),
    "phase": lambda big: qasmgen.compile(scan(25 if big else 3), emit="phase", bits=2),
    "random": lambda big: qasmgen.compile(
        scan(23 if big else 3, "random"), emit="reflect", gap=0.1
    ),
    "measure": lambda big: qasmgen.compile(
        scan(25 if big else 5), uncompute="measure", layout="flat", **SEARCH, **GIVEN
    ),
    "amplified": lambda big: amplifying(scan(60 if big else 4)),
    "ones": lambda big: constrained(
        *["bits x[30] ones 19", NEIGHBOURS(29)] if big else ["bits x[4] ones 2"]
    ),
    "permutation": lambda big: constrained(
        *["permutation x[9]", NEIGHBOURS(8)] if big else ["permutation x[3]"]
    ),
    "marked": lambda big: qasmgen.compile(
        walk_on_a_path(40 if big else 5), emit="search", marked=[1, 4]
    ),
}


@cache
def compiled(kind, is_large):
    return KINDS[kind](is_large)


@pytest.mark.parametrize("kind", KINDS)
def test_a_small_program_is_checked_whole_and_proved_in_parts(kind):
    report = verify(compiled(kind, False), seconds=100)
    assert "gates were simulated" in report["program"].detail
    assert {finding.status for finding in report.findings} == {"passed"}
    assert report.proved


@pytest.mark.parametrize("kind", KINDS)
def test_a_large_program_is_proved_in_parts(kind):
    report = verify(compiled(kind, True), seconds=3)
    assert report.proved
    assert not any(each.check == "program" and each.status == "passed" for each in report.findings)


def test_a_proof_says_what_it_takes_on_trust():
    report = verify(compiled("anneal", True), seconds=30)
    assert report.proved
    assert "as assumed by --gap, --schedule" in report.notes[0]


@pytest.mark.parametrize(
    ("kind", "part", "edit"),
    [
        ("anneal", "first_turn1", turn),
        ("anneal", "first_turn2_dg", turn),
        ("anneal", "last_turn1_dg", drop("cx")),
        ("anneal", "half_step1", drop(r"middle\w*")),
        ("anneal", "half_step2_dg", drop(r"middle\w*")),
        ("anneal", "count2_at0", drop("x")),
        ("anneal", "filter2", turn),
        ("anneal", "filter1", moved("half_step1_dg", "half_step1")),
        ("anneal", "find_zero", drop("x")),
        ("anneal", None, drop("fail")),
        ("anneal", None, drop("last_turn2_dg")),
        ("anneal", None, moved("first_turn2", "first_turn1")),
        ("reflect", "flag_first_class", drop("x")),
        ("reflect", "filter_dg", turn),
        ("reflect", None, drop("flag_first_class")),
        ("search", None, lambda line: turn(line) if "work" in line else line),
        ("phase", "controlled_mirror", drop("x")),
        ("random", "lazy_encoding", turn),
        ("amplified", "phase_filter2", drop(r"half_step\w*")),
        ("amplified", None, turn),
        ("amplified", None, moved("phase_filter1 ", "phase_filter2 ")),
        ("ones", "choose1", turn),
        ("ones", "choose1", drop("ccx")),
        ("ones", "choose1", lambda line: line + " z sys_3;" if "x sys_3;" in line else line),
        ("permutation", "uniform", drop("h")),
        ("permutation", "shuffle1", drop("cx")),
        ("permutation", "shuffle1", lambda line: line + " z sys_4;" if "cx" in line else line),
        ("marked", "stationary", turn),
        ("marked", "flag_unmarked", drop("x")),
    ],
)
def test_a_change_to_any_part_is_not_verified(kind, part, edit):
    program = compiled(kind, True)
    assert verify(program, edited(program.qasm, part, edit), seconds=0.2).verdict == "failed"
