"""A file means the same however it was saved."""

import bz2
import gzip
import io
import lzma
import re
import sys

import numpy as np
import pytest

from qasmgen.inputs.formats.loading import load
from tests.formats.samples import CSV, MATRIX_MARKET, ROWS, SAMPLES, energies, expected, npy

SAVINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Latin-1": lambda text: text.replace("a comment", "by Erdös").encode("latin-1"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "tabs": lambda text: text.replace(" ", "\t"),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n \n"),
    "margins": lambda text: " " + text.replace("\n", "  \n "),
    "no final newline": str.rstrip,
    "end-of-file mark": lambda text: text + "\x1a",
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode(), preset=0),
}
SPELLINGS = {
    "upper case": str.upper,
    "plus signs": lambda text: re.sub(r"(?<=\s)(?=[1-9])", "+", text),
    "exponents": lambda text: re.sub(r"(?<=\d)(?=\s)", "e0", text),
    "typeset minus": lambda text: text.replace("-", "\u2212"),
}
CHANGES = SAVINGS | SPELLINGS


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.slow
def test_energy_formats(read, change):
    for name, (text, settings, _) in SAMPLES.items():
        if name != "bqm" or change in SAVINGS:
            chain = read(CHANGES[change](text), **settings)
            assert energies(chain) == expected(name, chain), name


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("text", [CSV, CSV.replace(",", " "), MATRIX_MARKET], ids=range(3))
def test_matrices(read, text, change):
    assert np.array_equal(read(CHANGES[change](text)).transitions.toarray(), ROWS.T)


NAMED = "from,a,b,c\na,0.5,0.5,0\nb,0.25,0.25,0.5\nc,0,0.1,0.9\n"
NUMBERED = NAMED.replace("from", "").replace("a", "1").replace("b", "2").replace("c", "3")
TABLES = {
    "bare": (CSV, (0, 1, 2)),
    "header": ("a,b,c\n" + CSV, ("a", "b", "c")),
    "numeric header": ("0,1,2\n" + CSV, (0, 1, 2)),
    "header and labels": (NAMED, ("a", "b", "c")),
    "empty corner": (NAMED.replace("from", ""), ("a", "b", "c")),
    "no corner": (NAMED.replace("from,", ""), ("a", "b", "c")),
    "labels alone": (NAMED.partition("\n")[2], ("a", "b", "c")),
    "numeric labels alone": (NUMBERED.partition("\n")[2].replace("\n3", "\n30"), (1, 2, 30)),
    "numeric labels": (NUMBERED, (1, 2, 3)),
    "numeric labels and a corner": ("state" + NUMBERED, (1, 2, 3)),
    "numeric labels and no corner": (NUMBERED[1:], (1, 2, 3)),
    "columns in another order": (
        ",c,a,b\na,0,0.5,0.5\nb,0.5,0.25,0.25\nc,0.9,0,0.1\n",
        ("a", "b", "c"),
    ),
}
EXPORTS = {
    "plain": str,
    "tabs": lambda text: text.replace(",", "\t"),
    "semicolons": lambda text: text.replace(",", ";"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quoted decimal commas": lambda text: re.sub(r"(\d)\.(\d+)", r'"\1,\2"', text),
    "spaces after commas": lambda text: text.replace(",", ", "),
    "quoted cells": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    "title": lambda text: "Transitions in 2024\n\n" + text,
    "title with separators": lambda text: "Transitions,,,\n" + text,
    "separator line": lambda text: "sep=;\n" + text.replace(",", ";"),
    "empty rows": lambda text: ",,\n" + text.replace("\n", "\n,,\n"),
    "trailing separators": lambda text: text.replace("\n", ",,\n"),
    "empty first column": lambda text: re.sub(r"(?m)^(?=.)", ",", text),
    "empty second column": lambda text: re.sub(r"(?m)^([^,\n]*),", r"\1,,", text),
    "comment": lambda text: "# measured, by us\n" + text,
}


@pytest.mark.parametrize("export", EXPORTS)
@pytest.mark.slow
def test_tables(read, export):
    for layout, (text, labels) in TABLES.items():
        chain = read(EXPORTS[export](text))
        assert np.array_equal(chain.transitions.toarray(), ROWS.T), layout
        assert chain.state_labels == labels, layout


def test_a_title_does_not_turn_separators_into_decimal_commas(read):
    assert read("Moves in 2024\na,b\n0,1\n1,0\n", lazy=True).state_labels == ("a", "b")


def test_labels_survive_a_legacy_code_page(read):
    assert read(("été,b,c\n" + CSV).encode("cp1252")).state_labels == ("été", "b", "c")


@pytest.mark.parametrize("array", [ROWS, ROWS.T, np.asfortranarray(ROWS), ROWS.astype(">f8")])
def test_npy_in_any_order(read, array):
    assert np.array_equal(read(gzip.compress(npy(array))).transitions.toarray(), ROWS.T)


@pytest.mark.parametrize("name", SAMPLES)
def test_standard_input(monkeypatch, name):
    text, settings, _ = SAMPLES[name]
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(text.encode()))))
    chain = load("-", **settings)
    assert energies(chain) == expected(name, chain)
    assert chain.origin.paths == ()


def test_the_name_loses_its_suffix_of_compression(read):
    assert read(gzip.compress(b"p cnf 1 1\n1 0"), "a.cnf.gz").origin.name == "a.cnf"
