"""A message suits its reader: Python's spelling in Python, and ASCII on a narrow terminal."""

import ast
import functools
import re
from pathlib import Path

import pytest

import qasmgen
from qasmgen.api.spelling import in_python
from qasmgen.base.display import STAND_INS, narrowed
from qasmgen.cli.main import main

PACKAGE = Path(qasmgen.__file__).parent
EXAMPLES = Path(__file__).parents[2] / "examples"


@functools.cache
def messages():
    return list(_messages())


def _messages():
    """Every string in the source, but for docstrings."""
    for path in PACKAGE.rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        notes = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
        for node in nodes:
            is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
            if is_text and id(node) not in notes:
                yield path.relative_to(PACKAGE), node.value


@pytest.mark.parametrize(
    ("written", "respelled"),
    [
        ("give --max-qubits 12 or more", "give max_qubits=12 or more"),
        ("use --method coin, or leave --method out", 'use method="coin", or leave method out'),
        ("use --method hadamard-svd.", 'use method="hadamard-svd".'),
        ("add --emit anneal or search", 'add emit="anneal" or "search"'),
        ("--basis clifford+t and --precision 1e-06.", 'basis="clifford+t" and precision=1e-06.'),
        ("--lazy removes the period", "lazy=True removes the period"),
        ("give --gap G, or --gap estimate", 'give gap=G, or gap="estimate"'),
        ("give --schedule 0.5,1", "give schedule=[0.5, 1]"),
        ("give --below -2.67129455291697199", 'give below="-2.67129455291697199"'),
        ("give --below -3", "give below=-3"),
        ("give --marked A,B", 'give marked="A,B"'),
        ("set it with -D n=12", 'set it with define={"n": 12}'),
        ("`qasmgen compare` shows it", "qasmgen.compare shows it"),
        ("cannot read --beta.txt or --mine", "cannot read --beta.txt or --mine"),
    ],
)
def test_an_option_becomes_a_keyword(written, respelled):
    assert in_python(written) == respelled


@pytest.mark.slow
def test_every_option_that_a_message_names_has_a_keyword():
    own = ("cli", "api")
    texts = (text for path, text in messages() if path.parts[0] not in own)
    assert [text for text in texts if re.search(r"(?<!-)--[a-z]{2}", in_python(text))] == []


def test_the_same_refusal_in_each_spelling(capsys):
    with pytest.raises(qasmgen.QasmgenError) as refusal:
        qasmgen.compile(qasmgen.load(EXAMPLES / "small.cnf"), steps=2)
    assert refusal.value.hint == 'add emit="walk", or leave steps out'
    assert main(["compile", str(EXAMPLES / "small.cnf"), "--steps", "2"]) == 2
    assert "add --emit walk, or leave --steps out" in capsys.readouterr().err


def test_a_warning_is_respelled_too():
    with pytest.warns(qasmgen.QasmgenWarning, match="lazy=True removes"):
        qasmgen.load(EXAMPLES / "small.cnf", beta=0)


@pytest.mark.slow
def test_every_symbol_in_a_message_has_a_stand_in():
    printed = (text for path, text in messages() if {"plots", "parsing"}.isdisjoint(path.parts))
    symbols = {symbol for text in printed for symbol in text if symbol.isprintable()}
    assert {symbol for symbol in symbols if not symbol.isascii()} - STAND_INS.keys() == set()


def test_only_what_an_encoding_lacks_is_replaced():
    assert narrowed("é ≥ −β 日", "cp1252") == "é >= -beta \\u65e5"
