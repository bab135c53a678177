"""U = V† B† F B V, and the strategies for B.

V prepares Σ √w_k |k⟩, B turns a coin to accept with amplitude √f(Δ), and on accept F makes move k
and sends k to its inverse. The strategies differ in how B comes to know Δ: adders sum it in a
register, or a table of angles runs over all the bits that it depends on.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from qasmgen.base.arrays import bits_for
from qasmgen.base.errors import QasmgenError
from qasmgen.construct.circuits.toss import Toss, plan_toss
from qasmgen.construct.methods.coin.dense import SignCount
from qasmgen.construct.methods.coin.field import LocalField, field_of
from qasmgen.construct.methods.coin.gathering import Gatherer, SingleFlips
from qasmgen.construct.methods.coin.local import Local
from qasmgen.construct.methods.coin.narrow import Narrow
from qasmgen.construct.methods.coin.pairs import Pairs, exchanges_bits
from qasmgen.construct.methods.coin.signs import Signs
from qasmgen.construct.methods.coin.strategy import Strategy, families_of
from qasmgen.construct.methods.coin.tables import Neighbourhoods, WholeTable
from qasmgen.construct.methods.coin.tally import WholeEnergy
from qasmgen.construct.methods.coin.touched import touched_terms
from qasmgen.construct.methods.coin.wide import Wide
from qasmgen.construct.methods.encoding import Family, with_moves
from qasmgen.construct.methods.forecast import UNLIMITED
from qasmgen.model.chain import Chain, EnergyChain
from qasmgen.model.moves import Moves

_SMALL_TABLE = 12
_LARGEST_TABLE = 20
_LARGEST_LISTED_TABLE = 24
"""The limit for an energy with a term for most states, where adders can cost more than a table."""
_LARGEST_NEIGHBOURHOOD = 10
_DEAREST_TABLE = 4
"""A large table saves qubits, so it is offered at up to this many times the adders' price."""


def families(
    given: Chain, betas: Sequence[float], precision: float, most_extra: int
) -> list[Family]:
    """Every strategy that applies, at each β. Some that exceed `most_extra` qubits are left out."""
    chain, moves = with_moves(given)
    betas, tables = betas or (chain.beta,), list(_by_tables(chain, moves))
    found: list[Family] = []
    try:
        toss = plan_toss(replace(chain, beta=max(betas)), precision)
    except QasmgenError:
        if not tables:
            raise
    else:
        most_work = most_extra - bits_for(len(moves)) - 1
        for name, strategy, own_toss in _by_adders(toss, moves, most_work):
            found += families_of(name, strategy, moves, own_toss, betas)
        if any(table.bits > _SMALL_TABLE for _, table in tables):
            dearest = _DEAREST_TABLE * min(family[0].forecast(UNLIMITED) for family in found)
            tables = [
                (name, table)
                for name, table in tables
                if table.bits <= _SMALL_TABLE or table.size(UNLIMITED, False).price() < dearest
            ]
    for name, table in tables:
        found += families_of(name, table, moves, Toss(chain, width=0), betas)
    return found


def _by_adders(toss: Toss, moves: Moves, most_work: int) -> Iterator[tuple[str, Strategy, Toss]]:
    energy, width = toss.energy, toss.chain.space.width
    yield "tally", WholeEnergy(energy, moves, toss.width), toss
    field = field_of(energy, moves, width)
    if field and (signed := _signed(toss, field.width, field.stride)).fits:
        for name, flips in _gatherers(field, width, most_work):
            yield name, SingleFlips(flips), signed
        return
    if touched := touched_terms(energy, moves, width):
        yield "local", Local(touched, moves, toss.width), toss
    field = field_of(energy, Moves.single_flips(width), width) if exchanges_bits(moves) else None
    if field and (signed := _signed(toss, field.width + 1, field.stride)).fits:
        for name, flips in _gatherers(field, width, most_work):
            yield f"{name} pairs", Pairs(moves, flips), signed


def _signed(toss: Toss, width: int, stride: int) -> Toss:
    return replace(toss, width=width, stride=stride, is_negatable=True)


def _gatherers(field: LocalField, sys_width: int, most_work: int) -> Iterator[tuple[str, Gatherer]]:
    yield "narrow", Narrow(field)
    if signs := Signs.of(field):
        yield "dense", SignCount(field, signs)
    if most_work > len(field):
        yield "wide", Wide(field, sys_width)


def _by_tables(
    chain: EnergyChain, moves: Moves
) -> Iterator[tuple[str, WholeTable | Neighbourhoods]]:
    width = chain.space.width
    whole = WholeTable(chain.energy, moves, width)
    is_listed = chain.energy.term_count.bit_length() >= width
    if whole.bits <= (_LARGEST_LISTED_TABLE if is_listed else _LARGEST_TABLE):
        yield "table", whole
    if field := field_of(chain.energy, moves, width):
        near = Neighbourhoods(field, width)
        if near.bits <= _LARGEST_TABLE or near.slot_count <= _LARGEST_NEIGHBOURHOOD:
            yield "neighbours", near
