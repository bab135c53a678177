"""U = V† B† F B V, and the strategies for B.

V prepares Σ √w_k |k⟩, B turns a coin to accept with amplitude √f(Δ), and on accept F makes move k
and sends k to its inverse. The strategies differ in how B comes to know Δ: adders sum it in a
register, or a table of angles runs over all the bits that it depends on.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from qasmgen.arrays import Ints, bits_for
from qasmgen.chains.chain import Chain, EnergyChain
from qasmgen.chains.moves import Moves
from qasmgen.circuits.moves import gates_in, helpers_needed
from qasmgen.circuits.toss import Toss, plan_toss
from qasmgen.errors import QasmgenError
from qasmgen.ir.nodes import Node
from qasmgen.methods.coin import narrow, tally
from qasmgen.methods.coin.dense import Dense
from qasmgen.methods.coin.field import field_of
from qasmgen.methods.coin.gathering import Gathered
from qasmgen.methods.coin.signs import Signs
from qasmgen.methods.coin.strategy import Strategy
from qasmgen.methods.coin.tables import Neighbourhoods, by_whole_table
from qasmgen.methods.coin.wide import Wide
from qasmgen.methods.encoding import Family, Size, with_moves
from qasmgen.methods.forecast import UNLIMITED, select_toffolis

_SMALL_TABLE = 12
_LARGEST_TABLE = 20
_LARGEST_LISTED_TABLE = 24
"""For an energy with a term for most states, where adders can cost more than the table."""
_LARGEST_NEIGHBOURHOOD = 10
_DEAREST_TABLE = 4
"""A table that is not small may cost so many times what adders do, for the qubits that it saves."""


def families(
    given: Chain, betas: Sequence[float], precision: float, most_extra: int
) -> list[Family]:
    """The strategies that apply, each for every β. Some past `most_extra` qubits are left out."""
    chain, moves = with_moves(given)
    betas = betas or (chain.beta,)
    tables = list(_by_tables(chain, moves))
    try:
        toss = plan_toss(replace(chain, beta=max(betas)), precision)
    except QasmgenError:
        if not tables:
            raise
        return [family for _, table in tables for family in table.families(moves, betas)]
    adders = list(_by_adders(toss, moves, most_extra))
    found = [family for strategy in adders for family in strategy.families(moves, betas)]
    for bits, table in tables:
        if bits <= _SMALL_TABLE or table.size(UNLIMITED, False).price < _DEAREST_TABLE * min(
            family[0].price(UNLIMITED) for family in found
        ):
            found += table.families(moves, betas)
    return found


def _by_adders(toss: Toss, moves: Moves, most_extra: int) -> Iterator[Strategy[Any]]:
    shape, width = (toss.energy, moves, toss.width), toss.chain.space.width
    yield Strategy(
        "tally",
        tally.least_work(*shape),
        partial(tally.size, *shape),
        partial(tally.Tally, *shape),
        lambda frame, at_beta, _index, coins: frame.select(at_beta, coins),
        toss,
    )
    if (field := field_of(toss.energy, moves, width)) is None:
        return
    signed = replace(toss, width=field.width, stride=field.stride, is_negatable=True)
    if not signed.fits:
        return

    def select(gathered: Gathered, at_beta: Toss, _index: Ints, coins: Ints) -> Node:
        turn = at_beta.circuit(gathered.register, coins, gathered.bit)
        return gathered.flip_on(turn, int(coins[-1]))

    size, gather = partial(narrow.size, field), partial(narrow.gather, field)
    yield Strategy("narrow", narrow.least_work(field), size, gather, select, signed)
    if signs := Signs.of(field):
        dense = Dense(field, signs)
        yield Strategy("dense", dense.least_work, dense.size, dense.gather, select, signed)
    if most_extra - bits_for(len(moves)) - 1 > len(field):
        wide = Wide(field, width)
        yield Strategy("wide", wide.least_work, wide.size, wide.gather, select, signed)


def _by_tables(chain: EnergyChain, moves: Moves) -> Iterator[tuple[int, Strategy[Any]]]:
    """Each with the number of bits that its table runs over."""
    index_width, width, toss = bits_for(len(moves)), chain.space.width, Toss(chain, 1)

    def size(bits: int, held: int, passes: int, toffolis: int) -> Callable[[int, bool], Size]:
        return lambda work, measures: Size(
            min(held + index_width + 1 - passes, work),
            passes * (toffolis + select_toffolis(len(moves), work - held, measures)),
            cx=2 << bits,
            rotations=2 << bits,
        )

    is_listed = chain.energy.term_count.bit_length() >= width
    if (bits := width + index_width) <= (_LARGEST_LISTED_TABLE if is_listed else _LARGEST_TABLE):
        whole = Strategy(
            "table",
            helpers_needed(moves) + min(index_width, 1),
            size(bits, helpers_needed(moves), 1, gates_in(moves) - len(moves)),
            lambda sys, _index, scratch: (sys, scratch),
            lambda frame, at_beta, index, coins: by_whole_table(
                at_beta.chain, moves, frame[0], index, int(coins[0]), frame[1]
            ),
            toss,
            has_own_table=True,
        )
        yield bits, whole
    if (field := field_of(chain.energy, moves, width)) is None:
        return
    near = Neighbourhoods(field, width)
    bits = near.size + 1 + index_width
    if bits <= _LARGEST_TABLE or near.size <= _LARGEST_NEIGHBOURHOOD:
        by_neighbours = Strategy(
            "neighbours",
            near.size + 2,
            size(bits, near.size + 1, 2, len(field) + near.copies),
            near.gather,
            lambda gathered, at_beta, index, coins: gathered.flip_on(
                near.toss(at_beta.chain, gathered, index, int(coins[0])), int(coins[0])
            ),
            toss,
            has_own_table=True,
        )
        yield bits, by_neighbours
