"""The options of `compile`. Each is declared here, once, as `declaring.py` describes."""

from collections.abc import Hashable, Iterable
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Annotated, Any, Literal, TypeAlias

from qasmgen.base.catalogue import EMITS, METHODS, EmitName, MethodName
from qasmgen.base.declaring import (
    SWITCH,
    UNCHOSEN,
    Converted,
    Option,
    Record,
    Values,
    declared,
    flag,
    is_finite,
    one_of,
    or_word,
    real,
    such_that,
    whole,
)
from qasmgen.base.errors import QasmgenError
from qasmgen.base.numerals import float_ratio

ESTIMATE = "estimate"
"""In place of a gap, a schedule or an overlap, this word asks for a Monte Carlo estimate."""

Optimize: TypeAlias = Literal["qubits", "gates"]
Basis: TypeAlias = Literal["toffoli", "cx", "clifford+t"]
Target: TypeAlias = Literal["generic", "braket", "braket-service", "pennylane", "qasm2"]
Layout: TypeAlias = Literal["flat", "nested"]
Uncompute: TypeAlias = Literal["gates", "measure"]
StartName: TypeAlias = Literal["auto", "direct", "fitted", "uniform"]
MeasureTime: TypeAlias = Literal["early", "last"]
Estimated: TypeAlias = Literal["estimate"]


def _exact(value: Any) -> Fraction:
    if isinstance(value, float):
        value = Fraction(*float_ratio(value))
    elif not isinstance(value, Rational):
        value = Fraction(value) if "/" in str(value) else Decimal(str(value))
    # An exponent of a billion would take all the memory there is.
    if (isinstance(value, Decimal) and abs(value.adjusted()) >= 400) or not is_finite(
        number := Fraction(value)
    ):
        raise ValueError(value)
    return Fraction(int(number.numerator), int(number.denominator))


def _labels(value: Any) -> tuple[str, ...]:
    labels = value.split(",") if isinstance(value, str) else value
    labels = list(labels) if isinstance(labels, Iterable) else [labels]
    if not labels or not all(isinstance(each, Hashable) and each is not None for each in labels):
        raise ValueError(value)
    return tuple(dict.fromkeys(map(str, labels)))


def _schedule(value: Any) -> int | tuple[float, ...]:
    if not isinstance(value, Iterable):
        return int(whole(1).convert(value))
    betas = tuple(value)
    if not betas or not all(is_finite(beta) and beta >= 0 for beta in betas):
        raise ValueError(value)
    return tuple(map(float, betas))


def _parse_schedule(word: str) -> int | tuple[float, ...]:
    return int(word) if word.isdecimal() else tuple(map(float, word.rstrip(",").split(",")))


def _pairs(value: Any) -> tuple[tuple[int, int], ...]:
    """Takes a Qiskit backend or coupling map, pairs of qubit numbers, or text such as "0-1,1-2"."""
    if isinstance(value, str):
        value = [map(int, pair.split("-")) for pair in value.split(",")]
    edges = getattr(value, "coupling_map", value)
    pairs = {(min(a, b), max(a, b)) for a, b in (map(whole(0).convert, pair) for pair in edges)}
    if not pairs or any(a == b for a, b in pairs):
        raise ValueError(value)
    return tuple(sorted(pairs))


_SHARE = real("above 0 and at most 1", lambda share: 0 < share <= 1)
SEED = Option("the seed of the random numbers", whole(0), "S", format=2)
SECONDS = Option(
    "how much work Monte Carlo may do, in seconds on a typical machine",
    real("of at least 0", lambda seconds: seconds >= 0),
    "S",
    section="Monte Carlo, for a model too large to list",
    format=2,
)
MAX_QUBITS = Option(
    "take the cheapest circuit that has at most N qubits", whole(1), "N", "size and precision"
)
MAX_GATES = Option("refuse a circuit whose text has more than N gates", whole(1), "N")
BASIS = Option("the gate set", one_of(Basis))
UNCOMPUTE = Option(
    "clear each AND's work qubit by gates, or by a measurement that saves a Toffoli",
    one_of(Uncompute),
    format=2,
)
PRECISION = Option("the most that rounding may move an entry of the chain's matrix", _SHARE, "EPS")


class Options(Record):
    """What to compile, and how. `None` means that the user did not choose."""

    emit: Annotated[
        EmitName,
        Option("the program to write", one_of(*EMITS), section="what to build"),
    ] = "block"
    method: Annotated[
        MethodName,
        Option("the construction of the block encoding", one_of("auto", *METHODS)),
    ] = "auto"
    steps: Annotated[int, Option("how many steps the walk makes", whole(0), "T")] = 1
    controlled: Annotated[
        bool, Option("act only where the control qubit clock[0] is 1", SWITCH, format=2)
    ] = False
    bits: Annotated[int | None, Option("how many bits of the phase to read", whole(1), "B")] = None
    error: Annotated[
        float | None,
        Option(
            "the distance allowed from the exact answer; a larger one needs fewer gates "
            "(default: 0.05)",
            real("above 0", lambda error: error > 0),
            "EPS",
        ),
    ] = None
    below: Annotated[
        Converted[float | Fraction | Decimal | str | None, Fraction | None],
        Option("seek the states of energy at most E", Values("a finite number", _exact), "E"),
    ] = UNCHOSEN
    marked: Annotated[
        Converted[Hashable | Iterable[Hashable], tuple[str, ...] | None],
        Option(
            "seek the states of a transition matrix that have these labels",
            Values("the labels of one or more states", _labels),
            "A,B",
            format=2,
        ),
    ] = UNCHOSEN
    of: Annotated[
        str | None,
        Option(
            'the quantity whose mean is wanted, such as energy or lung == "yes"',
            such_that("an expression, as text", lambda text: isinstance(text, str) and text),
            "EXPRESSION",
            format=3,
        ),
    ] = None
    confidence: Annotated[
        float | None,
        Option(
            "the chance that one shot's estimate is within --error (default: 0.95)",
            real("above 0 and below 1", lambda chance: 0 < chance < 1),
            "C",
            format=3,
        ),
    ] = None
    start: Annotated[
        StartName | None,
        Option(
            "direct: rotations only; fitted: a nearby state, corrected by the walk; uniform: "
            "anneal from the uniform state (default: uniform for anneal and search, else auto)",
            one_of(StartName),
            section="how the program starts",
            format=3,
        ),
    ] = None
    parents: Annotated[
        int | None,
        Option(
            "the most qubits that may control one rotation of the start", whole(0), "K", format=3
        ),
    ] = None
    couplings: Annotated[
        Converted[Any, tuple[tuple[int, int], ...] | None],
        Option(
            "the pairs of qubits that a device couples; the direct start is chosen to suit them",
            Values("pairs of qubits, such as 0-1,1-2, or a Qiskit backend", _pairs),
            "0-1,1-2,…",
            format=3,
        ),
    ] = UNCHOSEN
    gap: Annotated[
        float | Estimated | None,
        Option(
            "a lower bound on the chain's spectral gap",
            or_word(real("above 0 and at most 2", lambda gap: 0 < gap <= 2), ESTIMATE),
            "G|estimate",
            section="values to assume for a model too large to list",
        ),
    ] = None
    schedule: Annotated[
        Converted[
            int | Iterable[float] | Estimated | None, int | tuple[float, ...] | Estimated | None
        ],
        Option(
            "the temperatures of the anneal: N even steps in beta, or the list of betas",
            or_word(
                Values("a number of stages, or a list of betas ≥ 0", _schedule, _parse_schedule),
                ESTIMATE,
            ),
            "N|B1,B2,…|estimate",
        ),
    ] = UNCHOSEN
    overlap: Annotated[
        float | Estimated | None,
        Option(
            "a lower bound on the Gibbs probability of the states sought",
            or_word(_SHARE, ESTIMATE),
            "P|estimate",
        ),
    ] = None
    seconds: Annotated[float, SECONDS] = 10.0
    seed: Annotated[int, SEED] = 0
    max_qubits: Annotated[int | None, MAX_QUBITS] = None
    optimize: Annotated[
        Optimize,
        Option("qubits: use few extra qubits; gates: use as many as save gates", one_of(Optimize)),
    ] = "qubits"
    max_gates: Annotated[int, MAX_GATES] = 100_000_000
    basis: Annotated[Basis, BASIS] = "toffoli"
    uncompute: Annotated[Uncompute, UNCOMPUTE] = "gates"
    precision: Annotated[float, PRECISION] = 1e-9
    target: Annotated[
        Target,
        Option("the dialect of OpenQASM", one_of(Target), section="the OpenQASM text"),
    ] = "generic"
    layout: Annotated[
        Layout | None,
        Option(
            "write every gate out, or define named gates and call them "
            "(default: flat, unless a walk step repeats)",
            one_of(Layout),
        ),
    ] = None
    measure: Annotated[
        MeasureTime,
        Option(
            "early: measure each qubit when it is ready; last: after all gates, on more qubits",
            one_of(MeasureTime),
            format=3,
        ),
    ] = "early"

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in declared(Options):
            if self.is_chosen(name) and (emits := emits_that_take(name)) and self.emit not in emits:
                raise QasmgenError(
                    f"{flag(name)} has no meaning for --emit {self.emit}",
                    hint=f"add --emit {' or '.join(emits)}, or leave {flag(name)} out",
                )
        if self.measure == "last" and self.uncompute == "measure":
            raise QasmgenError(
                "--uncompute measure acts on each measurement at once, so none can come last",
                hint="use --uncompute gates, or leave --measure out",
            )
        # Only the error of an estimate is in the user's own units.
        if self.error and self.emit not in emits_that_take("confidence"):
            _SHARE.checked("error", self.error)


def emits_that_take(name: str) -> list[str]:
    """The programs that take an option, or none if it applies to all of them."""
    return [key for key, emit in EMITS.items() if name in emit.options]


CHOICES = {name: option.values.words for name, (option, _) in declared(Options).items()}
"""The fixed words that each option takes."""
