"""A compiler from Markov chains to verified OpenQASM 3 quantum walks.

The names below are the whole public interface. Every module is internal. Each name is imported
on first use, so that a command loads only what it needs and can be interrupted while it does.
"""

import importlib

from qasmgen.base.version import __version__

TYPE_CHECKING = False  # as in `typing`, whose import would come before Ctrl-C is handled
if TYPE_CHECKING:
    from qasmgen.api.circuits import compile, decode, run, verify
    from qasmgen.api.models import encode, ising, load, loads, qubo
    from qasmgen.api.program import Program
    from qasmgen.api.sampler import Sampler
    from qasmgen.api.studies import analyze, compare, estimate
    from qasmgen.base.errors import QasmgenError, QasmgenWarning
    from qasmgen.construct.blocks.algebra import BlockEncoding

__all__ = [
    "BlockEncoding",
    "Program",
    "QasmgenError",
    "QasmgenWarning",
    "Sampler",
    "__version__",
    "analyze",
    "compare",
    "compile",
    "decode",
    "encode",
    "estimate",
    "ising",
    "load",
    "loads",
    "qubo",
    "run",
    "verify",
]

_MODULES = {
    "api.circuits": ("compile", "decode", "run", "verify"),
    "api.models": ("encode", "ising", "load", "loads", "qubo"),
    "api.program": ("Program",),
    "api.sampler": ("Sampler",),
    "api.studies": ("analyze", "compare", "estimate"),
    "base.errors": ("QasmgenError", "QasmgenWarning"),
    "construct.blocks.algebra": ("BlockEncoding",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                globals()[name] = getattr(importlib.import_module(f"qasmgen.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'qasmgen' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
