"""Recognises a `.chain` file by its content, without loading the parser."""

import re

_CHARACTERS_READ = 1 << 20
_DECLARATION = re.compile(
    r"^[ \t]*(?:param[ \t]+\w+[ \t]*=|permutation[ \t]+\w+[ \t]*\["
    r"|(?:bits|spins|ints)[ \t]+[^\W\d]\w*[ \t]*(?:[\[,#]|mod\b|$))",
    re.MULTILINE,
)


def looks_like_chain(text: str) -> bool:
    """Whether some line declares a parameter or a variable."""
    return _DECLARATION.search(text, 0, _CHARACTERS_READ) is not None
