"""One step as JSON, written and read by the fields of its class in `ir/steps.py`."""

import math
import re
from collections.abc import Callable
from dataclasses import MISSING, fields, is_dataclass
from fractions import Fraction
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

from qasmgen.ir.steps import Filter, Preparation, Repeated, Step, UnknownStep
from qasmgen.output.manifest.fields import Field

_MOST_DEGREE = 1 << 20
_LARGEST_EXPONENT = 300


class _Unknown(Exception):
    """Raised for an unknown kind or key, which a later release must have added."""


def step_to_json(value: Any) -> Any:
    """A step, or one of its fields, as JSON. Fields that have their default are left out."""
    if is_dataclass(value) and not isinstance(value, type):
        stated = (each.name for each in fields(value) if getattr(value, each.name) != each.default)
        return {"kind": _kind(type(value))} | {n: step_to_json(getattr(value, n)) for n in stated}
    if isinstance(value, tuple):
        return [step_to_json(item) for item in value]
    return str(value) if isinstance(value, Fraction) else value


def step_from_json(entry: Field) -> Step:
    """Reads a stored step. If this release does not know some part, it is an `UnknownStep`."""
    try:
        step: Step = _read(entry, Step)
    except _Unknown:
        return UnknownStep(entry["kind"].text())
    return step


def sound_filter(sieve: Filter, entry: Field) -> Filter:
    """Refuses a stored filter whose polynomial could not be evaluated."""
    entry.require(
        0 < sieve.degree <= _MOST_DEGREE
        and 0 < sieve.width < 1
        and 0 <= sieve.laziness < 1
        and not (sieve.halves and (sieve.laziness or sieve.degree % 2 == 0))
        and (sieve.beta or 0) >= 0
        and sieve.degree * math.atanh(sieve.width) < _LARGEST_EXPONENT,
        "describe a valid filter",
    )
    return sieve


def _kind(cls: type) -> str:
    return re.sub("(?<=.)(?=[A-Z])", "_", cls.__name__).lower()


def _stored_kinds(cls: type) -> list[type]:
    own: list[type] = [] if cls in (Step, Preparation, Repeated, UnknownStep) else [cls]
    children: list[type] = cls.__subclasses__()
    return own + [each for child in children for each in _stored_kinds(child)]


def _read(entry: Field, hint: Any) -> Any:
    choices = get_args(hint) if isinstance(hint, UnionType) else (hint,)
    if entry.value is None and NoneType in choices:
        return None
    if is_dataclass(hint := choices[0]):
        return _read_object(entry, [cls for each in choices for cls in _stored_kinds(each)])
    if get_origin(hint) is tuple:
        items, hints = entry.items(), get_args(hint)
        hints = hints[:1] * len(items) if hints[-1] is ... else hints
        entry.require(len(items) == len(hints), f"have {len(hints)} entries")
        return tuple(map(_read, items, hints))
    readers: dict[type, Callable[[], Any]] = {
        int: entry.whole,
        float: entry.real,
        bool: entry.flag,
        str: entry.text,
        Fraction: entry.fraction,
    }
    return readers[hint]()


def _read_object(entry: Field, classes: list[type]) -> Any:
    cls = {_kind(each): each for each in classes}.get(entry["kind"].text())
    if cls is None or entry.mapping().keys() - {"kind", *(hints := get_type_hints(cls))}:
        raise _Unknown
    names = (
        each.name for each in fields(cls) if each.name in entry.value or each.default is MISSING
    )
    found = cls(**{name: _read(entry[name], hints[name]) for name in names})
    return sound_filter(found, entry) if isinstance(found, Filter) else found
