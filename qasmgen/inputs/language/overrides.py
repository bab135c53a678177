"""Values given from outside for a file's parameters, as by `-D n=12`."""

import math
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.language.evaluation import evaluate
from qasmgen.inputs.language.limits import MOST_TOKENS, check_nesting
from qasmgen.inputs.language.rationals import check_bits
from qasmgen.inputs.language.scope import Frame
from qasmgen.inputs.language.syntax import parse, suggestion
from qasmgen.inputs.language.values import Value
from qasmgen.inputs.parsing.scanning import quoted


def check_names(define: Mapping[str, Any], parameters: list[str]) -> None:
    for name in define:
        if name not in parameters:
            listed = f"its parameters are {', '.join(parameters[:20])}"
            raise QasmgenError(
                f"-D sets {quoted(name)}, and the file has no such param",
                hint=suggestion(str(name), parameters, listed if parameters else "leave -D out"),
            )


def override(name: str, given: Any, scope: Frame) -> Value:
    """Evaluates a value given for a param. A string is read as an expression."""
    try:
        return evaluate(parse(_as_text(given, 0), "expression"), scope)
    except QasmgenError as error:
        raise QasmgenError(f"in -D {name}: {error.cause}", hint=error.hint) from None


def _as_text(given: Any, depth: int) -> str:
    given = given.tolist() if hasattr(given, "tolist") else given
    if isinstance(given, list | tuple | range):
        check_nesting(depth)
        if given[MOST_TOKENS:]:
            raise QasmgenError(
                f"the list has over {MOST_TOKENS:,} items", hint="give a shorter one"
            )
        return f"[{','.join(_as_text(item, depth + 1) for item in given)}]"
    if isinstance(given, int):
        check_bits(given.bit_length())
        return str(int(given))
    if isinstance(given, str | Fraction | Decimal) or (
        isinstance(given, float) and math.isfinite(given)
    ):
        return str(given).strip()
    raise QasmgenError(f"the value is {quoted(given)}", hint="give a finite number, or a list")
