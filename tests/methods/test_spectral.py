"""All the steps of a `spectral` walk or filter share one change to the eigenbasis."""

import re

import pytest

import qasmgen

pytestmark = pytest.mark.slow

CHAIN = qasmgen.ising({0: 0.5, 2: -0.25}, {(0, 1): 1, (1, 2): -0.5}, beta=0.8)
TASKS = [
    {"emit": "walk", "steps": 3},
    {"emit": "walk", "steps": 3, "controlled": True},
    {"emit": "phase", "bits": 3},
    {"emit": "reflect", "error": 0.3},
    {"emit": "anneal", "error": 0.3, "schedule": 2},
    {"emit": "search", "error": 0.3, "below": -2},
]


@pytest.mark.parametrize("layout", ["nested", "flat"])
@pytest.mark.parametrize("task", TASKS, ids=str)
def test_every_check_passes(task, layout):
    report = qasmgen.verify(qasmgen.compile(CHAIN, method="spectral", layout=layout, **task))
    assert {finding.status for finding in report.findings} == {"passed"}, report


@pytest.mark.parametrize(
    "task",
    [
        {"emit": "walk", "steps": 10**9},
        {"emit": "walk", "steps": 10**9 + 1, "controlled": True},
        {"emit": "phase", "bits": 24},
    ],
    ids=str,
)
@pytest.mark.parametrize("part", ["basis", "basis_dg"])
def test_a_long_program_fails_if_its_basis_is_wrong(task, part, tmp_path):
    program = qasmgen.compile(CHAIN, method="spectral", **task)
    assert len(re.findall(rf"^ *{part} ", program.qasm, re.MULTILINE)) == 1
    program.write(path := tmp_path / "long.qasm")
    assert qasmgen.verify(path).ok
    path.write_text(re.sub(rf"(gate {part} [^(]*\()", r"\g<1>0.01 + ", program.qasm))
    assert qasmgen.verify(path).verdict == "failed"
