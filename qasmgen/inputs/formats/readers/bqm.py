"""dimod's binary quadratic models, as the JSON of `to_serializable` (schema 3)."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.formats.problem import Problem
from qasmgen.inputs.formats.readers.entries import Triples
from qasmgen.inputs.parsing.labels import as_labels
from qasmgen.inputs.parsing.limits import MOST_TERMS, MOST_VARIABLES, MOST_WORDS, check_limit
from qasmgen.inputs.parsing.scanning import counted, quoted
from qasmgen.inputs.parsing.source import Source
from qasmgen.model.space import Label, Space
from qasmgen.model.weights import Number, Weights

_HOW_TO_SAVE = "save it with json.dump(bqm.to_serializable(), file)"


def read_bqm(source: Source) -> Problem:
    document = _document(source)
    names = _listed(document, "variable_labels")
    linear = _listed(document, "linear_biases", len(names), (int, float))
    quadratic = _listed(document, "quadratic_biases", None, (int, float))
    check_limit(len(linear) + len(quadratic), MOST_TERMS, "terms")
    ends = [
        _listed(document, key, len(quadratic), (int,))
        for key in ("quadratic_head", "quadratic_tail")
    ]
    for head, tail in zip(*ends, strict=True):
        if head == tail or not (0 <= head < len(names) and 0 <= tail < len(names)):
            raise _malformed(f"an interaction joins variables {quoted(head)} and {quoted(tail)}")
    vartype, offset = str(document.get("variable_type")).upper(), document.get("offset", 0)
    if vartype not in ("SPIN", "BINARY"):
        raise _malformed("'variable_type' is neither SPIN nor BINARY")
    if type(offset) not in (int, float):
        raise _malformed("'offset' is not a number")
    pairs = np.hstack([np.tile(np.arange(len(names)), (2, 1)), np.array(ends, dtype=np.int64)]).T
    entries = Triples(pairs, Weights.of([*linear, *quadratic]))
    return quadratic_problem("dimod BQM", as_labels(names), entries, vartype, offset)


def quadratic_problem(
    title: str, labels: Sequence[Label], entries: Triples, vartype: str, offset: Number = 0
) -> Problem:
    on_spins = vartype == "SPIN"
    interactions = counted(int((~entries.on_diagonal).sum()), "interaction")
    return Problem(
        (Space.of_spins if on_spins else Space.of_bits)(labels),
        entries.on_spins(offset) if on_spins else entries.on_bits(offset),
        f"{title}, {counted(len(labels), 'spin' if on_spins else 'bit')}, {interactions}",
        ("Σ J s s + Σ h s" if on_spins else "Σ Q x x") + (" + offset" if offset else ""),
    )


def _document(source: Source) -> dict[str, Any]:
    check_limit(source.data.count(b","), MOST_WORDS // 2, "JSON values")
    nested = source.data.count(b"[") + source.data.count(b"{")
    check_limit(nested, 2 * MOST_VARIABLES, "JSON lists and objects")
    try:
        document = json.loads(source.text)
    except json.JSONDecodeError as error:
        cause = f"the JSON is truncated or malformed ({error.msg.lower()})"
        raise QasmgenError(cause, hint=_HOW_TO_SAVE, line=error.lineno) from error
    except (ValueError, RecursionError) as error:
        raise _malformed("the JSON nests too deeply, or has too long a number") from error
    if not isinstance(document, dict) or document.get("type") != "BinaryQuadraticModel":
        raise _malformed("this JSON is not a dimod BinaryQuadraticModel")
    version = document.get("version")
    schema = version.get("bqm_schema") if isinstance(version, dict) else None
    if not str(schema).startswith("3."):
        raise _malformed(f"the BQM schema is {quoted(schema)}, and qasmgen reads 3.0.0")
    return document


def _listed(
    document: dict[str, Any], key: str, length: int | None = None, types: tuple[type, ...] = ()
) -> list[Any]:
    items = document.get(key)
    if not isinstance(items, list):
        raise _malformed(f"'{key}' is missing, or is not a list")
    if length not in (None, len(items)):
        raise _malformed(f"'{key}' has {len(items):,} items where {length:,} are needed")
    if types and not set(map(type, items)) <= set(types):
        raise _malformed(f"'{key}' holds something other than {types[-1].__name__} numbers")
    return items


def _malformed(cause: str) -> QasmgenError:
    return QasmgenError(cause, hint=_HOW_TO_SAVE)
