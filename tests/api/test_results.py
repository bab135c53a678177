"""Each command and its Python function are one thing."""

import doctest
import inspect
import json
import pickle
import re
import shutil
import subprocess
import sys
import typing
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import qasmgen
from qasmgen.base import catalogue
from qasmgen.base.options import CHOICES, Options
from qasmgen.cli.arguments import parse
from qasmgen.cli.main import main

ROOT = Path(__file__).parents[2]
CALLS = {
    "compile small.cnf --emit walk": lambda chain: qasmgen.compile(chain, emit="walk"),
    "analyze small.cnf": qasmgen.analyze,
    "analyze small.cnf --state 01100": lambda chain: qasmgen.analyze(chain, state="01100"),
    "compare small.cnf --max-qubits 16": lambda chain: qasmgen.compare(chain, max_qubits=16),
    "estimate small.cnf --emit walk": lambda chain: qasmgen.estimate(chain, emit="walk"),
    "verify a.qasm": lambda _: qasmgen.verify("a.qasm"),
    "run a.qasm --shots 9": lambda _: qasmgen.run("a.qasm", shots=9),
}


@pytest.fixture
def chain(tmp_path, monkeypatch):
    shutil.copy(ROOT / "examples/small.cnf", tmp_path)
    monkeypatch.chdir(tmp_path)
    pair = qasmgen.ising({"a": 1}, {("a", "b"): -1}, beta=0.5)
    qasmgen.compile(pair, emit="anneal").write("a.qasm")
    return qasmgen.load("small.cnf")


@pytest.mark.parametrize("line", CALLS)
@pytest.mark.slow
def test_a_result_is_what_its_command_prints(chain, line, capsys):
    result = pickle.loads(pickle.dumps(CALLS[line](chain)))
    assert main([*line.split(), "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == result.to_dict()
    assert main(line.split()) == 0
    assert capsys.readouterr().out.startswith(str(result))
    assert "\n" not in repr(result)
    if "--state" not in line:
        assert "<table>" in result._repr_html_()
        assert hasattr(result, "plot") == ("plot" in parse(line.split()))
    if hasattr(result, "plot"):
        assert isinstance(result.plot(), Figure)


@pytest.mark.parametrize("command", ["compile", "verify", "analyze", "compare", "run", "estimate"])
def test_each_option_is_a_keyword_and_each_keyword_an_option(command):
    def keywords(function):
        return list(inspect.signature(function).parameters)[1:]

    of_a_terminal = {"command", "input", "file", "json", "plot", "output", "verify", "dump_after"}
    options = vars(parse([command, "x"])).keys() - of_a_terminal
    reading = keywords(qasmgen.load) if command not in ("verify", "run") else []
    assert options == {*keywords(getattr(qasmgen, command)), *reading} - {"progress"}


@pytest.mark.parametrize("function", [qasmgen.compile, qasmgen.estimate])
def test_the_signature_has_the_defaults_of_the_options(function):
    parameters = inspect.signature(function).parameters
    assert Options(**{each.name: parameters[each.name].default for each in fields(Options)}) == (
        Options()
    )
    assert set(typing.get_args(catalogue.MethodName)) == set(CHOICES["method"])
    assert set(typing.get_args(catalogue.EmitName)) == set(CHOICES["emit"])


@pytest.mark.slow
def test_a_type_checker_sees_mistakes(tmp_path):
    pytest.importorskip("mypy")
    lines = [
        "import qasmgen",
        'chain = qasmgen.load("a.cnf", beta=0.5)',
        "gap: float | None = qasmgen.analyze(chain).one_sided_gap",
        'qasmgen.compile(chain, metod="coin")',
        'qasmgen.compile(chain, method="con")',
        "qasmgen.estimate(chain).tofolis",
    ]
    (tmp_path / "use.py").write_text("\n".join(lines))
    words = [sys.executable, "-m", "mypy", tmp_path / "use.py"]
    found = subprocess.run(words, cwd=ROOT, capture_output=True, text=True).stdout
    assert re.findall(r"use\.py:(\d+): error", found) == ["4", "5", "6"]


def test_an_analysis_says_that_its_chain_is_lazy():
    for lazy in (False, True):
        assert ("lazy" in str(qasmgen.analyze(qasmgen.ising({0: 1}, {}, lazy=lazy)))) == lazy


def test_a_label_stays_text_in_a_notebook():
    chain = qasmgen.ising({"<b>$x$": 1}, {}, beta=0.5)
    page = qasmgen.run(qasmgen.compile(chain, emit="anneal"))._repr_html_()
    assert "&lt;b&gt;$x$" in page
    assert "<b>" not in page
    assert "mathjax_ignore" in page


@pytest.mark.parametrize(
    "make",
    [
        lambda: qasmgen.load(ROOT / "examples/potts.chain"),
        lambda: qasmgen.load(ROOT / "examples/graph.txt", scan="systematic"),
        lambda: qasmgen.load(ROOT / "examples/small.cnf", accept=lambda d: 1 / (1 + np.exp(d))),
        lambda: qasmgen.load(np.array([[0.5, 0.25], [0.5, 0.75]])),
        lambda: qasmgen.encode(np.diag([1, 0.5])) @ qasmgen.encode(np.eye(2)[::-1]),
    ],
)
def test_a_model_and_its_program_pickle(make):
    model = make()
    program = qasmgen.compile(model)
    copy = pickle.loads(pickle.dumps(program))
    assert copy.qasm == program.qasm == qasmgen.compile(pickle.loads(pickle.dumps(model))).qasm
    assert len(repr(model)) < 200
    assert "\n" not in repr(model)


def test_a_refusal_pickles_whole():
    refusal = pickle.loads(pickle.dumps(qasmgen.QasmgenError("a", hint="b", path="c", line=4)))
    assert str(refusal) == "c:4: a\n  hint: b"


def test_the_manifest_is_what_the_file_holds(chain):
    program = qasmgen.compile(chain)
    program.write("b.qasm")
    assert program.manifest == json.loads(Path("b.qasm.json").read_text())
    assert program.manifest.keys() - program.to_dict().keys() == {"model"}


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(set(qasmgen.__all__) - {"__version__"}))
def test_each_public_name_has_an_example_that_runs(name, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    names = {"qasmgen": qasmgen, "np": np}
    for test in doctest.DocTestFinder().find(getattr(qasmgen, name), name, False, names):
        runner.run(test)
    assert (runner.failures, runner.tries > 0) == (0, True)
    assert f"`{name}" in (ROOT / "docs/python.md").read_text(encoding="utf-8")
