"""Follows the hints of the driver: the command then succeeds, or gets further."""

import re
import shutil
from pathlib import Path

import pytest

from qasmgen.cli.main import main

pytestmark = pytest.mark.slow
EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    for name in ("small.cnf", "graph.txt", "clinic.bif"):
        shutil.copy(EXAMPLES / name, tmp_path)
    (tmp_path / "p.csv").write_text("0.5,0.5\n0.25,0.75\n")
    (tmp_path / "wide.chain").write_text("bits x[30]\nrequire sum(x) <= 8\nenergy x[0]\n")
    monkeypatch.chdir(tmp_path)


def test_a_constraint_too_wide_for_a_walk_is_sampled_directly(capsys):
    assert main(["compile", "wide.chain"]) == 2
    assert (way_out := "--emit sample --start direct") in capsys.readouterr().err
    assert main(f"compile wide.chain {way_out}".split()) == 0


def followed(words, hint):
    """Each way out that the hint spells: an option with its value, or one to leave out."""
    for flag, value in re.findall(r"(--[a-z-]+) ([\w.+-]*\w)", hint):
        kept = list(words)
        if flag in kept:
            place = kept.index(flag)
            takes_value = place + 1 < len(kept) and not kept[place + 1].startswith("--")
            del kept[place : place + 1 + takes_value]
        yield kept if value == "out" else [*kept, flag, value]


@pytest.mark.parametrize(
    "line",
    [
        "compile small.cnf --steps 2",
        "compile small.cnf --error 0.1",
        "compile small.cnf --emit anneal --controlled",
        "compile small.cnf --max-qubits 2",
        "compile graph.txt --emit anneal --max-qubits 2",
        "compile graph.txt --emit reflect --method hadamard",
        "compile graph.txt --scan systematic --method coin",
        "compile p.csv --method coin",
        "compile clinic.bif --method heat-bath",
        "compile clinic.bif --method hadamard",
        "compile clinic.bif --proposal quantum",
        "compile p.csv --method heat-bath",
        "compile small.cnf --emit walk --steps 1000 --layout flat --max-gates 5000",
        "compile small.cnf --max-gates 50",
        "compile small.cnf --method spectral --max-gates 50",
        "estimate small.cnf --max-qubits 2",
        "compare small.cnf --max-qubits 2 --plot a.png",
    ],
)
def test_every_way_out_of_a_refusal_works(line, capsys):
    assert main(line.split()) == 2
    refusal = capsys.readouterr().err
    retries = list(followed(line.split(), refusal.partition("hint: ")[2]))
    assert retries, refusal
    for words in retries:
        status = main(words)
        assert status == 0 or capsys.readouterr().err != refusal, words
