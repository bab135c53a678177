"""A compiler from Markov chains to verified OpenQASM 3 quantum walks.

The names below are the whole public interface. Every module is internal.
"""

from qasmgen.api.circuits import compile, run, verify
from qasmgen.api.models import encode, ising, load, loads, qubo
from qasmgen.api.program import Program
from qasmgen.api.studies import analyze, compare, estimate
from qasmgen.base.errors import QasmgenError, QasmgenWarning
from qasmgen.base.version import __version__
from qasmgen.construct.blocks.algebra import BlockEncoding

__all__ = [
    "BlockEncoding",
    "Program",
    "QasmgenError",
    "QasmgenWarning",
    "__version__",
    "analyze",
    "compare",
    "compile",
    "encode",
    "estimate",
    "ising",
    "load",
    "loads",
    "qubo",
    "run",
    "verify",
]
