"""Every method and every program, with what it needs and what it offers.

Entries are plain data, so the checks can read them without importing what builds a circuit, and a
builder is imported only when it is used: most need SciPy, which takes longer than a small job.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

ChainKind: TypeAlias = Literal["moves", "unitary", "matrix", "scan"]

# The keys of the two tables, for a type checker.
MethodName: TypeAlias = Literal[
    "auto", "hadamard", "hadamard-svd", "coin", "szegedy", "spectral", "heat-bath"
]
EmitName: TypeAlias = Literal[
    "block", "walk", "phase", "reflect", "anneal", "search", "sample", "state", "mean", "partition"
]
NO_METHOD = "none"
"""The manifest's `method` for a program that uses no walk."""


@dataclass(frozen=True)
class Method:
    """A way to turn a chain into a block encoding: a value of `--method`."""

    builder: str
    """The module with its `families`, which `methods/selection.py` describes."""
    takes: tuple[ChainKind, ...]
    scale: str = "1"
    """The range of its scale, in words."""
    keeps_gap: bool = True
    """Whether |π⟩ is a fixed point of its walk, with a phase gap of at least √(2Δ⁺)."""
    shift: float = 0.0
    """The block is (Q − shift · I) / scale."""
    is_automatic: bool = False
    """Whether `auto` may take it. Of those that suit a chain, it takes the first."""
    doubles_register: bool = False


METHODS = {
    "hadamard": Method(
        "qasmgen.construct.methods.hadamard.encodings",
        takes=("moves",),
        scale="2 to about 4",
        keeps_gap=False,
        is_automatic=True,
    ),
    "hadamard-svd": Method(
        "qasmgen.construct.methods.hadamard_svd",
        takes=("moves",),
        scale="up to twice the number of energy levels",
        keeps_gap=False,
    ),
    "coin": Method("qasmgen.construct.methods.coin.encodings", takes=("moves",), is_automatic=True),
    "szegedy": Method(
        "qasmgen.construct.methods.szegedy",
        takes=("moves", "unitary", "matrix"),
        is_automatic=True,
        doubles_register=True,
    ),
    "spectral": Method(
        "qasmgen.construct.methods.spectral", takes=("moves", "unitary", "matrix", "scan")
    ),
    "heat-bath": Method(
        "qasmgen.construct.methods.heat_bath.encodings",
        takes=("scan",),
        scale="1/2",
        shift=0.5,
        is_automatic=True,
    ),
}


def shift_of(method: str) -> float:
    """The shift of a method's block, which is 0 for a name that is no method."""
    return METHODS[method].shift if method in METHODS else 0.0


@dataclass(frozen=True)
class Emit:
    """A program: a value of `--emit`."""

    planner: str
    """The function from a chain and its options to a `Plan`, as `module:name`."""
    purpose: str
    """What the program does, for the file's first line. It may name {matrix} and {steps}."""
    options: tuple[str, ...] = ()
    """The options that it takes, among those that only some programs take."""
    needs_gap: bool = False
    """Whether it takes only a method that keeps the quadratic gap."""
    takes_any_chain: bool = False
    """Whether it depends on |π⟩ alone, so that any chain with the same |π⟩ serves."""
    measures: bool = False
    chooses_start: bool = False
    """Whether `--start` is `auto` unless the user says otherwise."""
    may_walk: bool = True
    """Whether its circuit uses a block encoding, unless its start is direct."""


_OF_A_START = ("error", "gap", "schedule", "start", "parents", "couplings")

EMITS = {
    "block": Emit(
        "qasmgen.construct.programs.walk:plan_block",
        "a block encoding, <y,0|U|x,0> = {matrix}[y,x] / scale",
        options=("controlled",),
    ),
    "walk": Emit(
        "qasmgen.construct.programs.walk:plan_walk",
        "a quantum walk, whose block is the Chebyshev polynomial T_{steps}({matrix} / scale)",
        options=("steps", "controlled"),
    ),
    "phase": Emit(
        "qasmgen.construct.programs.walk:plan_phase",
        "phase estimation of the chain's quantum walk, into clock",
        options=("bits",),
        needs_gap=True,
    ),
    "reflect": Emit(
        "qasmgen.construct.programs.reflect:plan",
        "a block encoding of the reflection 2|pi><pi| - I",
        options=("error", "gap", "controlled"),
        needs_gap=True,
        takes_any_chain=True,
    ),
    "anneal": Emit(
        "qasmgen.construct.programs.sampling:plan",
        "Gibbs sampling; a shot counts if every bit of fail is 0",
        options=(*_OF_A_START, "measure"),
        needs_gap=True,
        takes_any_chain=True,
        measures=True,
    ),
    "search": Emit(
        "qasmgen.construct.programs.search:plan",
        "walk search; a shot counts if every bit of fail is 0",
        options=(*_OF_A_START, "measure", "below", "overlap", "marked"),
        needs_gap=True,
        takes_any_chain=True,
        measures=True,
    ),
    "sample": Emit(
        "qasmgen.construct.programs.sampling:plan",
        "a sampler of the model; a shot counts if every bit of fail is 0, or there is no fail",
        options=(*_OF_A_START, "measure"),
        needs_gap=True,
        takes_any_chain=True,
        measures=True,
        chooses_start=True,
    ),
    "state": Emit(
        "qasmgen.construct.programs.sampling:plan",
        "from all zeros, prepares the state |pi> on sys",
        options=_OF_A_START,
        needs_gap=True,
        takes_any_chain=True,
        chooses_start=True,
    ),
    "mean": Emit(
        "qasmgen.construct.programs.mean:plan",
        "amplitude estimation of a mean; `qasmgen decode` turns out into the estimate",
        options=(*_OF_A_START, "measure", "of", "confidence"),
        needs_gap=True,
        takes_any_chain=True,
        measures=True,
        chooses_start=True,
    ),
    "partition": Emit(
        "qasmgen.construct.programs.partition:plan",
        "amplitude estimation of ln Z; `qasmgen decode` turns out into the estimate",
        options=("error", "gap", "start", "parents", "measure", "confidence"),
        may_walk=False,
        needs_gap=True,
        takes_any_chain=True,
        measures=True,
        chooses_start=True,
    ),
}
