"""A compiler from Markov chains to verified OpenQASM 3 quantum walks.

The names below are the whole public interface. Every module is internal.
"""

from qasmgen.api.commands import compile, verify
from qasmgen.api.program import Program
from qasmgen.blocks.algebra import BlockEncoding, encode
from qasmgen.errors import QasmgenError, QasmgenWarning
from qasmgen.formats.loading import load
from qasmgen.version import __version__

__all__ = [
    "BlockEncoding",
    "Program",
    "QasmgenError",
    "QasmgenWarning",
    "__version__",
    "compile",
    "encode",
    "load",
    "verify",
]
