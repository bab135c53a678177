"""Builds the chain that an input and the settings of `load` describe."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from qasmgen.base.errors import QasmgenError, warn
from qasmgen.inputs.formats.evidence import merged, numbers_given, read_evidence
from qasmgen.inputs.formats.objects import object_format, read_object
from qasmgen.inputs.formats.problem import Problem, negative
from qasmgen.inputs.formats.recognition import recognise
from qasmgen.inputs.formats.registry import FORMATS, reader_of
from qasmgen.inputs.formats.settings import Settings
from qasmgen.inputs.parsing.limits import MOST_PROPOSAL_BITS
from qasmgen.inputs.parsing.scanning import counted
from qasmgen.inputs.parsing.source import Source, open_source
from qasmgen.model.acceptance import NAMED_RULES, Metropolis, Tabulated
from qasmgen.model.chain import Chain, EnergyChain, ListedProposal, MatrixChain, Origin
from qasmgen.model.conditioning import conditioned
from qasmgen.model.custom_rule import tabulate
from qasmgen.model.moves import Flip, Moves
from qasmgen.model.scan import scanned
from qasmgen.model.state_moves import default_moves
from qasmgen.model.ties import check_satisfiable


def chain_from(source: Any, settings: Settings) -> Chain:
    """Builds the chain for a path, a `Source`, a `Problem` or any object that `load` takes."""
    with _opened(source) as given:
        chain = _chain_in(given, settings)
        if isinstance(chain, EnergyChain):
            check_satisfiable(chain.space)
    if isinstance(chain, MatrixChain):
        return chain
    origin = replace(chain.origin, named=chain.origin.named | settings.named)
    chain = _observed(replace(chain, lazy=settings.lazy, origin=origin), settings)
    chain = _with_proposal(chain, settings)
    if settings.scan == "systematic":
        return scanned(chain, systematic=True)
    if callable(settings.accept):
        if isinstance(chain.proposal, ListedProposal):
            cause = "qasmgen applies only a named acceptance rule to a dense or asymmetric proposal"
            raise QasmgenError(cause, hint="give --accept metropolis or --accept glauber")
        return replace(chain, acceptance=tabulate(settings.accept, chain))
    if _always_changes_parity(chain):
        warn("every move is accepted, so the chain has period 2; --lazy removes the period")
    return chain


@contextmanager
def _opened(source: Any) -> Iterator[Any]:
    """Opens a path as a `Source`, and adds the path to any error. Other objects pass through."""
    if not isinstance(source, str | bytes | os.PathLike):
        yield source
        return
    path = os.fsdecode(source)
    try:
        yield open_source(path)
    except QasmgenError as error:
        error.path = "<stdin>" if path == "-" else path
        raise


def _chain_in(given: Any, settings: Settings) -> Chain:
    content = given if isinstance(given, Problem) else _read(given, settings)
    origin = Origin(given.name, paths=_paths(given)) if isinstance(given, Source) else Origin()
    if isinstance(content, Problem):
        return _default_chain(content, settings, origin)
    if isinstance(content, EnergyChain):
        origin = replace(content.origin, paths=origin.paths)
        if settings.negate:
            origin = replace(origin, reading=f"{origin.reading}, E negated")
            content = replace(content, energy=negative(content.energy))
        return replace(content, origin=origin)

    from qasmgen.inputs.formats.transitions import matrix_chain

    return matrix_chain(content, replace(origin, named=settings.named), settings)


def _read(given: Any, settings: Settings) -> Any:
    """Reads a file or an object as a `Problem`, a `Matrix` or a whole chain."""
    is_file = isinstance(given, Source)
    name = settings.format or recognise(given, settings) if is_file else None
    name = name or object_format(given, settings)
    settings.check_meaning_for(name)
    if not is_file:
        return read_object(given, name, settings.colors)
    return reader_of(name)(given, **{key: getattr(settings, key) for key in FORMATS[name].options})


def _default_chain(problem: Problem, settings: Settings, origin: Origin) -> EnergyChain:
    if settings.negate:
        problem = problem.negated()
    return EnergyChain(
        problem.space,
        problem.energy,
        default_moves(problem.space),
        NAMED_RULES[settings.accept if isinstance(settings.accept, str) else "metropolis"],
        1.0 if settings.beta is None else settings.beta,
        origin=replace(origin, reading=problem.reading),
    )


def _observed(chain: EnergyChain, settings: Settings) -> EnergyChain:
    """Conditions the chain on `--given` and `--evidence`."""
    given, origin = settings.given, chain.origin
    known = numbers_given(chain.space, given) if isinstance(given, Mapping) else {}
    if settings.evidence is not None:
        with _opened(settings.evidence) as source:
            known = merged(chain.space, known, read_evidence(source, chain.space))
        origin = replace(origin, paths=origin.paths + _paths(source))
    if known and isinstance(chain.acceptance, Tabulated) and not callable(settings.accept):
        raise QasmgenError(
            "the file's acceptance formula cannot be combined with --given or --evidence",
            hint="add --accept metropolis or --accept glauber",
        )
    reading = origin.reading + f", given {counted(len(known), 'value')}" * bool(known)
    return conditioned(replace(chain, origin=replace(origin, reading=reading)), known)


def _with_proposal(chain: EnergyChain, settings: Settings) -> EnergyChain:
    if settings.proposal is None:
        return chain
    if isinstance(chain.acceptance, Tabulated) and not callable(settings.accept):
        raise QasmgenError(
            "the file's acceptance formula is tabulated for its own moves, and not for --proposal",
            hint="add --accept metropolis or --accept glauber, or state the moves in the file",
        )
    if settings.proposal_word in ("quantum", "layden"):
        if chain.space.has_unused_codes:
            raise QasmgenError(
                "a transverse field would lead to bit strings that are not states of this model",
                hint="leave --proposal out: a quantum one needs every bit string to be a state",
            )
        if settings.proposal_word == "quantum":
            return replace(chain, proposal=settings.trotter_proposal())

    from qasmgen.inputs.formats.proposal import named_proposal, proposal_from
    from qasmgen.inputs.formats.readers.matrix import read_matrix

    if settings.proposal_word in ("layden", "uniform"):
        return replace(chain, proposal=named_proposal(settings.proposal, chain.space))
    if settings.proposal_word and not os.path.exists(word := settings.proposal) and word.isalpha():
        raise QasmgenError(
            f"--proposal is {word!r}, which is neither a file nor a proposal's name",
            hint="give a file with a matrix, or --proposal quantum, layden or uniform",
        )
    with _opened(settings.proposal) as given:
        proposal = proposal_from(read_matrix(given, 4**MOST_PROPOSAL_BITS), chain.space)
    origin = replace(chain.origin, paths=chain.origin.paths + _paths(given))
    return replace(chain, proposal=proposal, origin=origin)


def _always_changes_parity(chain: EnergyChain) -> bool:
    is_flat = chain.beta == 0 or not chain.energy.groups
    if (
        chain.lazy
        or chain.space.requirements
        or not (is_flat and isinstance(chain.acceptance, Metropolis))
    ):
        return False
    if not isinstance(moves := chain.proposal, Moves):
        return False
    return moves.flipped_bits is not None or all(
        isinstance(move, Flip) and len(move.bits) % 2 for move in moves.moves
    )


def _paths(given: Any) -> tuple[str, ...]:
    return (given.path,) if isinstance(given, Source) and given.path is not None else ()
