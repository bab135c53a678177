"""How an option is declared.

An option is a field of a `Record`, or a keyword of a public function, with an `Option` in its
annotation. Its flag, its line of `--help`, its Python keyword, the check of its value and its entry
in the manifest all follow from that one declaration:

    steps: Annotated[int, Option("how often the walk's step repeats", whole(0), "T")] = 1
"""

import inspect
import reprlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, wraps
from numbers import Integral, Real
from typing import Any, ParamSpec, Protocol, Self, TypeVar, cast, dataclass_transform, get_args

from qasmgen.base.errors import QasmgenError

_LARGEST = 1e308
_Keywords = ParamSpec("_Keywords")
_Record = TypeVar("_Record")
_Given = TypeVar("_Given", contravariant=True)
_Held = TypeVar("_Held", covariant=True)


@dataclass(frozen=True)
class Values:
    """The values that an option takes."""

    wanted: str
    """Describes them in a refusal, after the word "give"."""
    convert: Callable[[Any], Any]
    """Gives a value in its one stored form, or raises `ValueError` or `TypeError`."""
    parse: Callable[[str], Any] = str
    """Reads a word of the command line."""
    words: tuple[str, ...] = ()
    """The values that are fixed words."""

    def checked(self, name: str, value: Any) -> Any:
        try:
            return self.convert(value.item() if _is_numpy_scalar(value) else value)
        except (ValueError, TypeError, ArithmeticError):
            cause = f"{flag(name)} is {reprlib.repr(value)}"
            raise QasmgenError(cause, hint=f"give {self.wanted}") from None


@dataclass(frozen=True)
class Option:
    help: str
    values: Values
    metavar: str | None = None
    """Stands for the value in `--help`. Without it, the fixed words are listed."""
    section: str | None = None
    """The heading in `--help`. Without it, the option stands under that of the one before."""
    format: int = 1
    """The first manifest format whose readers know the option."""


def flag(name: str) -> str:
    return "-D" if name == "define" else "--" + name.replace("_", "-")


def such_that(
    wanted: str, holds: Callable[[Any], object], kind: Callable[[Any], Any] = lambda value: value
) -> Values:
    """The values that pass a test. `kind` converts one, and reads one from the command line."""

    def convert(value: object) -> Any:
        if not holds(value):
            raise ValueError(value)
        return kind(value)

    return Values(wanted, convert, kind)


def whole(least: int, most: float = float("inf")) -> Values:
    span = f"from {least} to {most:,}" if most < _LARGEST else f"of at least {least}"
    return such_that(
        f"a whole number {span}", lambda n: isinstance(n, Integral) and least <= int(n) <= most, int
    )


def real(span: str, holds: Callable[[float], bool]) -> Values:
    """The finite numbers that pass a test, which `span` describes."""
    return such_that(f"a finite number {span}", lambda x: is_finite(x) and holds(x), float)


def one_of(*choices: Any) -> Values:
    """Each choice is a word, or a `Literal` of words."""
    words = tuple(word for choice in choices for word in get_args(choice) or (choice,))
    return or_word(such_that(f"one of {', '.join(words)}", lambda _value: False), *words)


def or_word(values: Values, *words: str) -> Values:
    def unless_word(otherwise: Callable[[Any], Any]) -> Callable[[Any], Any]:
        return lambda x: x if isinstance(x, str) and x in words else otherwise(x)

    return Values(values.wanted, unless_word(values.convert), unless_word(values.parse), words)


SWITCH = such_that("True or False", lambda value: value in (False, True), bool)
ANYTHING = such_that("a value", lambda _value: True)
"""For an option whose value is checked where it is used, such as a path."""


def is_finite(value: Any) -> bool:
    return isinstance(value, Real) and value < _LARGEST and not value < -_LARGEST


def _is_numpy_scalar(value: Any) -> bool:
    return getattr(value, "shape", None) == ()


class Converted(Protocol[_Given, _Held]):
    """Tells a type checker that a field of a `Record` is given as one type and held as another."""

    def __get__(self, record: object, owner: type | None = None) -> _Held: ...
    def __set__(self, record: object, value: _Given) -> None: ...


UNCHOSEN: Any = None
"""The default of a `Converted` field."""


@dataclass_transform(kw_only_default=True)
class Record:
    """A frozen dataclass of options, which checks and converts each value that it is given."""

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, kw_only=True)(cls)

    def __post_init__(self) -> None:
        for name, value in checked(type(self), vars(self)).items():
            object.__setattr__(self, name, value)

    @classmethod
    def among(cls, values: Mapping[str, Any]) -> Self:
        """Takes those of `values` that are options, such as from a function's `locals()`."""
        names = inspect.signature(cls).parameters
        return cls(**{name: values[name] for name in names if name in values})

    def but(self, **changes: Any) -> Self:
        """A copy with other values for some options, which are checked like the first."""
        return replace(self, **changes)  # type: ignore[type-var]

    def is_chosen(self, name: str) -> bool:
        """Whether the option has another value than its default."""
        value, default = getattr(self, name), getattr(type(self), name)
        return value is not None if default is None else bool(value != default)


@cache
def declared(owner: Callable[..., Any]) -> dict[str, tuple[Option, Any]]:
    """The declaration and the default of each option of a record or a function."""
    return {
        name: (mark, parameter.default)
        for name, parameter in inspect.signature(owner).parameters.items()
        for mark in getattr(parameter.annotation, "__metadata__", ())
        if isinstance(mark, Option)
    }


def checked(owner: Callable[..., Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """The options among `values`, each in its stored form, or a refusal of the first bad one."""
    return {
        name: option.values.checked(name, values[name])
        for name, (option, default) in declared(owner).items()
        if name in values and values[name] is not default
    }


class WithKeywords(Protocol[_Given, _Keywords, _Held]):
    def __call__(
        self, source: _Given, *none: _Keywords.args, **keywords: _Keywords.kwargs
    ) -> _Held: ...


def keywords_of(
    record: Callable[_Keywords, _Record],
) -> Callable[[Callable[[_Given, _Record], _Held]], WithKeywords[_Given, _Keywords, _Held]]:
    """Replaces a function's last parameter, which is a record, by that record's keywords.

    A type checker follows this where the function has one other parameter.
    """
    fields = inspect.signature(record).parameters

    def decorate(function: Callable[..., _Held]) -> WithKeywords[_Given, _Keywords, _Held]:
        own = inspect.signature(function)
        *leading, last = own.parameters.values()

        @wraps(function)
        def call(*arguments: Any, **keywords: Any) -> _Held:
            chosen = {name: keywords.pop(name) for name in fields if name in keywords}
            return function(*arguments, **keywords, **{last.name: cast(Any, record)(**chosen)})

        vars(call)["__signature__"] = own.replace(parameters=[*leading, *fields.values()])
        return call

    return decorate
