"""The options of `load`. Each is declared here, once, as `base/declaring.py` describes."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Annotated, Any

from qasmgen.base.declaring import (
    ANYTHING,
    SWITCH,
    Option,
    Record,
    Values,
    flag,
    one_of,
    or_word,
    real,
    such_that,
    whole,
)
from qasmgen.base.errors import QasmgenError
from qasmgen.inputs.formats.evidence import parse_given
from qasmgen.inputs.formats.registry import FORMATS
from qasmgen.inputs.parsing.limits import MOST_TROTTER_STEPS
from qasmgen.model.acceptance import NAMED_RULES
from qasmgen.model.chain import TrotterProposal

_FOR_MATRICES = ("reversibilize", "normalize")
_FOR_ENERGIES = ("beta", "accept", "proposal", "negate", "scan", "given", "evidence")
_FOR_ONE_FORMAT = ("colors", "instance", "define")
_TROTTER_FIELDS = {"strength": "strength", "time": "time", "trotter_steps": "steps"}


def _definition(word: str) -> dict[str, str]:
    name, value = word.split("=", 1)
    return {name.strip(): value}


_RULE = or_word(such_that(f"one of {', '.join(NAMED_RULES)}", callable), *NAMED_RULES)
_MODERATE = real("of at most 1e100 in size", lambda number: abs(number) <= 1e100)
_DEFINITIONS = replace(
    such_that("NAME=VALUE, or a dict from names to values", lambda x: isinstance(x, Mapping)),
    parse=_definition,
)
_GIVEN = Values(
    "pairs such as xray=yes,dysp=no, each name once",
    lambda given: (
        parse_given(given)
        if isinstance(given, str)
        else dict(given.items() if isinstance(given, Mapping) else given)
    ),
    parse_given,
)
_PATH = such_that("a path", lambda path: isinstance(path, str | os.PathLike))


class ChainSettings(Record):
    """The settings that turn an energy into a chain. `None` means the user did not choose."""

    beta: Annotated[
        float | None,
        Option(
            "the inverse temperature (default: 1)",
            real("of at least 0", lambda beta: beta >= 0),
            "B",
            section="the chain",
        ),
    ] = None
    accept: Annotated[
        str | Callable[..., Any] | None, Option("the acceptance rule (default: metropolis)", _RULE)
    ] = None
    scan: Annotated[
        str | None,
        Option(
            "the order in which a heat-bath chain redraws its variables (default: random)",
            one_of("random", "systematic"),
        ),
    ] = None
    lazy: Annotated[bool, Option("stay put half of the time: the chain (I + P) / 2", SWITCH)] = (
        False
    )
    negate: Annotated[bool, Option("reverse the sign of the input's energy", SWITCH)] = False
    given: Annotated[
        Mapping[Any, Any] | str | None,
        Option("condition on observed values; those take no qubits", _GIVEN, "A=a,B=b"),
    ] = None
    evidence: Annotated[
        Any, Option("a file of observed values: UAI's .evid, or lines of A=a", _PATH, "FILE")
    ] = None
    proposal: Annotated[
        Any,
        Option(
            "what proposes the next state: a stochastic or unitary matrix, one quantum evolution, "
            "Layden's average of such evolutions, or a uniform draw",
            or_word(ANYTHING, "quantum", "layden", "uniform"),
            "FILE|quantum|layden|uniform",
        ),
    ] = None
    strength: Annotated[
        float | None,
        Option("the transverse field of --proposal quantum (default: 1)", _MODERATE, "H"),
    ] = None
    time: Annotated[
        float | None,
        Option("the evolution time of --proposal quantum (default: 1)", _MODERATE, "T"),
    ] = None
    trotter_steps: Annotated[
        int | None,
        Option(
            "the Trotter steps of --proposal quantum (default: 2)",
            whole(1, MOST_TROTTER_STEPS),
            "N",
        ),
    ] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in filter(self.is_chosen, _TROTTER_FIELDS):
            if self.proposal_word != "quantum":
                cause = f"{flag(name)} has no meaning without --proposal quantum"
                raise QasmgenError(cause, hint=f"add --proposal quantum, or leave {flag(name)} out")

    @property
    def proposal_word(self) -> str | None:
        return self.proposal if isinstance(self.proposal, str) else None

    @property
    def named(self) -> frozenset[str]:
        """The names of the settings that the user chose, which `--method auto` must keep."""
        return frozenset(filter(self.is_chosen, ("accept", "lazy", "proposal", "scan")))

    def trotter_proposal(self) -> TrotterProposal:
        chosen = filter(self.is_chosen, _TROTTER_FIELDS)
        return TrotterProposal(**{_TROTTER_FIELDS[name]: getattr(self, name) for name in chosen})


class Settings(ChainSettings):
    """The chain's settings, and those that say how to read the input."""

    format: Annotated[
        str | None,
        Option(
            f"the input's format, where its content does not say: {', '.join(FORMATS)}",
            one_of(*FORMATS),
            "NAME",
            section="how to read INPUT",
        ),
    ] = None
    colors: Annotated[int | None, Option("colour the graph with Q colours", whole(2), "Q")] = None
    instance: Annotated[
        int | None, Option("which problem of an OR-Library file to read, from 1", whole(1), "I")
    ] = None
    normalize: Annotated[
        str | None,
        Option("divide a table of transition counts by these sums", one_of("rows", "columns")),
    ] = None
    reversibilize: Annotated[
        bool, Option("average a transition matrix with its time reversal", SWITCH)
    ] = False
    define: Annotated[
        Mapping[str, Any] | None, Option("set a param of a .chain file", _DEFINITIONS, "NAME=VALUE")
    ] = None

    def check_meaning_for(self, format_name: str) -> None:
        """Refuses a setting that an input of this format has no use for."""
        entry = FORMATS[format_name]
        if entry.is_matrix:
            misplaced = dict.fromkeys(_FOR_ENERGIES, "an energy model")
        else:
            misplaced = dict.fromkeys(_FOR_MATRICES, "a transition matrix")
        for name in set(_FOR_ONE_FORMAT) - set(entry.options):
            misplaced[name] = next(f.content for f in FORMATS.values() if name in f.options)
        for name in sorted(misplaced):
            if self.is_chosen(name) and (name != "define" or self.define):
                raise QasmgenError(
                    f"{flag(name)} has no meaning for an input in the {format_name} format",
                    hint=f"leave it out: it is for {misplaced[name]}",
                )
