"""From an input and the settings of `load` to a chain.

Readers that need SciPy or Lark are imported where they are used, to keep start-up short.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from qasmgen.base.errors import QasmgenError, warn
from qasmgen.inputs.formats.objects import object_format, object_problem
from qasmgen.inputs.formats.problem import Problem, negative
from qasmgen.inputs.formats.readers.biqmac import read_biqmac, read_orlib, read_qs
from qasmgen.inputs.formats.readers.bqm import read_bqm
from qasmgen.inputs.formats.readers.cnf import read_cnf
from qasmgen.inputs.formats.readers.col import read_col
from qasmgen.inputs.formats.readers.energies import read_energies
from qasmgen.inputs.formats.readers.maxcut import read_maxcut
from qasmgen.inputs.formats.readers.quadratic import read_coo, read_ising, read_qubo
from qasmgen.inputs.formats.readers.wcnf import read_wcnf
from qasmgen.inputs.formats.recognition import recognise
from qasmgen.inputs.formats.settings import MATRIX_FORMATS, Settings
from qasmgen.inputs.parsing.source import Source, open_source
from qasmgen.model.acceptance import NAMED_RULES, Metropolis, Tabulated
from qasmgen.model.chain import Chain, EnergyChain, MatrixChain, Origin
from qasmgen.model.custom_rule import tabulate
from qasmgen.model.moves import Flip, Moves
from qasmgen.model.scan import scanned
from qasmgen.model.state_moves import default_moves

_READERS: dict[str, Callable[[Source, Settings], Problem]] = {
    "cnf": lambda source, _: read_cnf(source),
    "wcnf": lambda source, settings: read_wcnf(source, is_chosen=bool(settings.format)),
    "maxcut": lambda source, _: read_maxcut(source),
    "ising": lambda source, settings: read_ising(source, is_chosen=bool(settings.format)),
    "coo": lambda source, _: read_coo(source),
    "qubo": lambda source, _: read_qubo(source),
    "biqmac": lambda source, _: read_biqmac(source),
    "qs": lambda source, _: read_qs(source),
    "orlib": lambda source, settings: read_orlib(source, settings.instance),
    "bqm": lambda source, _: read_bqm(source),
    "col": lambda source, settings: read_col(source, settings.colors),
    "energies": lambda source, _: read_energies(source),
}


def chain_from(source: Any, settings: Settings) -> Chain:
    """`source` is a path, a `Source`, a `Problem`, or an object that `load` takes."""
    with _opened(source) as given:
        chain = _chain_in(given, settings)
    if isinstance(chain, MatrixChain):
        return chain
    origin = replace(chain.origin, named=chain.origin.named | settings.named)
    chain = _with_proposal(replace(chain, lazy=bool(settings.lazy), origin=origin), settings)
    if settings.scan == "systematic":
        return scanned(chain, systematic=True)
    if callable(settings.accept):
        return replace(chain, acceptance=tabulate(settings.accept, chain))
    if _always_changes_parity(chain):
        warn("every move is accepted, so the chain has period 2; --lazy removes the period")
    return chain


@contextmanager
def _opened(source: Any) -> Iterator[Any]:
    """A path as a `Source`, with every refusal naming it. Anything else stays as it is."""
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
    if isinstance(given, Problem):
        return _default_chain(given, settings, Origin())
    is_file = isinstance(given, Source)
    if is_file:
        wants_matrix = bool(settings.normalize or settings.reversibilize)
        name = settings.format or recognise(given, wants_matrix=wants_matrix)
    else:
        name = object_format(given, settings.format)
    settings.check_meaning_for(name)
    origin = Origin(given.name, paths=_paths(given)) if is_file else Origin()
    if name in MATRIX_FORMATS:
        from qasmgen.inputs.formats.readers.matrix import as_matrix, tra_matrix
        from qasmgen.inputs.formats.transitions import matrix_chain

        matrix = tra_matrix(given, settings.normalize) if name == "tra" else as_matrix(given)
        return matrix_chain(matrix, replace(origin, named=settings.named), settings)
    if name == "chain":
        return _stated_chain(given, settings)
    problem = _READERS[name](given, settings) if is_file else object_problem(given, name)
    return _default_chain(problem, settings, origin)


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


def _stated_chain(source: Source, settings: Settings) -> EnergyChain:
    from qasmgen.inputs.language.reader import read_chain

    chain = read_chain(
        source.text,
        name=source.name,
        define=settings.define or {},
        beta=settings.beta,
        accept=settings.accept if isinstance(settings.accept, str) else None,
    )
    origin = replace(chain.origin, paths=_paths(source))
    if settings.negate:
        origin = replace(origin, reading=f"{origin.reading}, E negated")
        chain = replace(chain, energy=negative(chain.energy))
    return replace(chain, origin=origin)


def _with_proposal(chain: EnergyChain, settings: Settings) -> EnergyChain:
    if settings.proposal is None:
        return chain
    if isinstance(chain.acceptance, Tabulated) and not callable(settings.accept):
        raise QasmgenError(
            "the file's acceptance formula is tabulated for its own moves, and not for --proposal",
            hint="add --accept metropolis or --accept glauber, or state the moves in the file",
        )
    if settings.is_quantum:
        if chain.space.has_unused_codes:
            raise QasmgenError(
                "a transverse field would lead from states to codes that are not states",
                hint="leave --proposal out: a quantum one needs free bits, or moduli that are 2^k",
            )
        return replace(chain, proposal=settings.trotter_proposal())

    from qasmgen.inputs.formats.proposal import proposal_from
    from qasmgen.inputs.formats.readers.matrix import as_matrix

    with _opened(settings.proposal) as given:
        proposal = proposal_from(as_matrix(given), chain.space)
    origin = replace(chain.origin, paths=chain.origin.paths + _paths(given))
    return replace(chain, proposal=proposal, origin=origin)


def _always_changes_parity(chain: EnergyChain) -> bool:
    is_flat = chain.beta == 0 or not chain.energy.groups
    if chain.lazy or not (is_flat and isinstance(chain.acceptance, Metropolis)):
        return False
    if not isinstance(moves := chain.proposal, Moves):
        return False
    return moves.flipped_bits is not None or all(
        isinstance(move, Flip) and len(move.bits) % 2 for move in moves.moves
    )


def _paths(given: Any) -> tuple[str, ...]:
    return (given.path,) if isinstance(given, Source) and given.path is not None else ()
