"""The Lark grammars, wherever this copy of the package keeps them."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]


def grammar_text(name: str) -> str:
    """A wheel holds `grammar/` inside the package, and a checkout beside it."""
    packaged = _PACKAGE / "grammar"
    folder = packaged if packaged.is_dir() else _PACKAGE.parent / "grammar"
    return (folder / f"{name}.lark").read_text(encoding="utf-8")
