"""A user's names for variables and states, as the integers and strings that we keep."""

from collections import Counter
from collections.abc import Collection
from numbers import Integral

from qasmgen.chains.space import Label
from qasmgen.errors import QasmgenError
from qasmgen.parsing.limits import MOST_VARIABLES, check_limit
from qasmgen.parsing.scanning import quoted

_DEEPEST_TUPLE = 8


def as_labels(names: Collection[object]) -> tuple[Label, ...]:
    if not names:
        raise QasmgenError("the model has no variables", hint="a chain needs at least one")
    check_limit(len(names), MOST_VARIABLES, "variables")
    labels = tuple(int(name) if isinstance(name, Integral) else _spelled(name) for name in names)
    label, count = Counter(labels).most_common(1)[0]
    if count > 1:
        raise QasmgenError(f"the label {quoted(label)} is used twice", hint="make labels distinct")
    return labels


def _spelled(name: object, depth: int = 0) -> str:
    """A tuple reads the same whether it comes from Python or, as a list, from JSON."""
    if not isinstance(name, tuple | list):
        return str(name).encode(errors="backslashreplace").decode()
    if depth > _DEEPEST_TUPLE:
        raise QasmgenError("a label nests too deeply", hint="use numbers, strings or flat tuples")
    return f"({', '.join(_spelled(part, depth + 1) for part in name)})"
