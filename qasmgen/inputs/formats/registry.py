"""The input formats. To add one, write its reader in `readers/` and give it an entry here.

The reader of the format NAME is the function `read_NAME(source, **options)`. It is imported on
use, so that a CNF file is read without SciPy or Lark.
"""

import importlib
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Format:
    """How one format is recognised and read."""

    module: str
    """The module of `readers` that reads it."""
    content: str
    """What such a file holds, for messages."""
    suffixes: str = ""
    """The file extensions that suggest it, with spaces between them."""
    signature: bytes | None = None
    """A regular expression that only files of this format match."""
    options: tuple[str, ...] = ()
    """The settings of `load` that its reader takes as keywords."""
    is_matrix: bool = False
    """Whether it gives a transition matrix, and not an energy."""

    def matches(self, data: bytes) -> Iterator[re.Match[bytes]]:
        return re.finditer(self.signature, data) if self.signature else iter(())

    def search(self, data: bytes) -> re.Match[bytes] | None:
        return next(self.matches(data), None)


# Storm's first line, PRISM's first comment, MRMC's first line, or the start of PRISM's row form.
_MODEL_CHECKER = (
    rb"(?i)\A\s*(?:(?:#[^\n]*\n\s*)*+(dtmc|ctmc|mdp|ma)[ \t]*\n"
    rb"|#[ \t]*Transitions[ \t]*\((\w+)\)|STATES[ \t]+\d+\s+TRANSITIONS\b"
    rb"|\d+[ \t]+\d+\s+\d+[ \t]+[\d./E+-]+:\d)"
)
_MATRIX_MARKET = rb"(?i)\A\s*%%?MatrixMarket"
_OFFSET = rb"#[ \t]*(?i:ObjectiveOffset)\b[ \t:=]*(\S*)"
_VARTYPE = rb"(?i)#[^\n#]{0,80}?vartype[ \t]*[:=][ \t]*(\w*)"
_BIF = rb"(?im)^[ \t]*(?:network\b[^{}\n]*\s*\{|variable\s[^{}\n]+\s*\{\s*(?:type|property)\b)"
_UAI = rb"(?i)\A\s*(?:#[^\n]*\n\s*)*+(?:BAYES|MARKOV)\s+(?:#[^\n]*\s+)*+\d+\s"
_LP = (
    rb"(?i)\A(?:\s|\\\*(?s:.*?)\*\\|\\[^\n]*)*+m(?:ax|in)(?:imi[sz]e|imum)?[\s:]"
    rb"(?s:.*?)\n\s*(?:subject\s+to|such\s+that|s\.?t\.?|bounds?|gen\w*|bin\w*|end)\b"
)

FORMATS = {
    "cnf": Format("cnf", "clauses", ".cnf"),
    "wcnf": Format("wcnf", "weighted clauses that end in 0", ".wcnf", options=("format",)),
    "maxcut": Format(
        "maxcut", "the edges of a Max-Cut problem", ".maxcut .mc .rudy .edgelist .edges"
    ),
    "ising": Format(
        "quadratic", "the couplings 'i j J' of an Ising model", ".ising", options=("format",)
    ),
    "qubo": Format("quadratic", "the matrix of a QUBO", ".qubo"),
    "biqmac": Format("biqmac", "one triangle of a symmetric QUBO", ".biqmac .sparse"),
    "orlib": Format("biqmac", "OR-Library's numbered instances", options=("instance",)),
    "bqm": Format("bqm", "a dimod model", signature=rb"\A\s*\{"),
    "col": Format("col", "a graph to colour", ".col", options=("colors",)),
    "energies": Format("energies", "a list of energies", ".energies"),
    "matrix": Format(
        "matrix", "a matrix of transition weights", ".csv .tsv .mtx", _MATRIX_MARKET, is_matrix=True
    ),
    "tra": Format(
        "tra", "the transitions of a Markov chain", ".tra", _MODEL_CHECKER, ("normalize",), True
    ),
    "qs": Format("biqmac", "a QUBO of QOBLIB", ".qs", _OFFSET),
    "coo": Format("quadratic", "dimod's list of coefficients", ".coo", _VARTYPE),
    "bif": Format("bif", "a Bayesian network", ".bif", _BIF),
    "uai": Format("uai", "a network in the UAI format", ".uai", _UAI),
    "lp": Format("lp", "an integer program", ".lp", _LP),
    "chain": Format("chain", "a .chain file", options=("define", "beta", "accept")),
}


def reader_of(name: str) -> Callable[..., Any]:
    """The function that turns a `Source` into a `Problem`, a `Matrix` or a whole chain."""
    module = importlib.import_module(f"{__package__}.readers.{FORMATS[name].module}")
    reader: Callable[..., Any] = getattr(module, f"read_{name}")
    return reader
