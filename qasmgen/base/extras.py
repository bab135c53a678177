"""Optional dependencies, imported on use."""

import importlib
from types import ModuleType

from qasmgen.base.errors import QasmgenError


class MissingExtra(QasmgenError):
    """An optional dependency is not installed. The hint says which extra provides it."""


def require(module: str, *, extra: str, purpose: str) -> ModuleType:
    """Import `module`, or say which extra provides it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtra(
            f"{purpose} needs {module.partition('.')[0]}, which could not be imported ({error})",
            hint=f'in the qasmgen checkout, run: pip install ".[{extra}]"',
        ) from error
