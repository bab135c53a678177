"""U = V† B† F B V, and the strategies for B.

V prepares Σ √w_k |k⟩, B turns a coin to accept with amplitude √f(Δ), and on accept F makes move k
and sends k to its inverse. The strategies differ in how B comes to know Δ.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Generic, TypeVar

import numpy as np

from qasmgen.arrays import Ints, bits_for
from qasmgen.chains.chain import Chain, EnergyChain
from qasmgen.chains.moves import Moves
from qasmgen.circuits.moves import gates_in, helpers_needed
from qasmgen.circuits.toss import Toss, plan_toss
from qasmgen.errors import QasmgenError
from qasmgen.ir.nodes import Named, Node, Prepare, within
from qasmgen.ir.scratch import Scratch
from qasmgen.methods.coin import narrow, tally
from qasmgen.methods.coin.field import Field
from qasmgen.methods.coin.gathering import Gathered
from qasmgen.methods.coin.tables import Neighbourhoods, by_whole_table
from qasmgen.methods.coin.wide import Wide
from qasmgen.methods.encoding import Encoding, Family, with_moves
from qasmgen.methods.forecast import UNLIMITED, price, select_toffolis

_SMALL_TABLE = 12
_LARGEST_TABLE = 20
_LARGEST_LISTED_TABLE = 24
"""For an energy with a term for most states, where adders can cost more than the table."""
_LARGEST_NEIGHBOURHOOD = 10
_DEAREST_TABLE = 4
"""A table that is not small may cost so many times what adders do, for the qubits that it saves."""

Frame = TypeVar("Frame")


def families(
    given: Chain, betas: Sequence[float], precision: float, most_extra: int
) -> list[Family]:
    """The strategies that apply, each for every β. Some past `most_extra` qubits are left out."""
    chain, moves = with_moves(given)
    betas = betas or (chain.beta,)
    coldest = replace(chain, beta=max(betas))
    field = Field.of(chain.energy, moves, chain.space.width)
    tables = list(_by_tables(chain, moves, field))
    try:
        toss = plan_toss(coldest, precision)
    except QasmgenError:
        if not tables:
            raise
        return [strategy.family(chain, moves, betas) for _, strategy in tables]
    if toss.energy is not chain.energy:
        field = Field.of(toss.energy, moves, chain.space.width)
    adders = list(_by_adders(toss, moves, field, most_extra))
    dearest = _DEAREST_TABLE * min(strategy.forecast(UNLIMITED) for strategy in adders)
    worthwhile = [
        t for bits, t in tables if bits <= _SMALL_TABLE or t.forecast(UNLIMITED) < dearest
    ]
    return [strategy.family(chain, moves, betas) for strategy in (*adders, *worthwhile)]


@dataclass(frozen=True, eq=False)
class _Strategy(Generic[Frame]):
    name: str
    least_work: int
    forecast: Callable[[int], float]
    frame: Callable[[Ints, Ints, Scratch], Frame]
    """From `sys` and the index, the part that does not depend on β, and so is built once."""
    select: Callable[[Frame, EnergyChain, Ints, Ints], Node]
    """B† F B, from that frame, the chain, the index and the coins."""
    toss: Toss | None = None

    def family(self, chain: EnergyChain, moves: Moves, betas: Sequence[float]) -> Family:
        index_width = bits_for(len(moves))
        frames: dict[tuple[Scratch, bytes], Frame] = {}

        def build(at_beta: EnergyChain, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
            index, coins = anc[:index_width], anc[index_width:]
            if (key := (scratch, np.append(sys, index).tobytes())) not in frames:
                frames[key] = self.frame(sys, index, scratch)
            select = self.select(frames[key], at_beta, index, coins)
            prepare = Prepare(index, np.sqrt(moves.weights))
            return within(Named("prepare", prepare), Named("select", select))

        def encoding(beta: float) -> Encoding:
            toss = self.toss and replace(self.toss, chain=replace(self.toss.chain, beta=beta))
            return Encoding(
                self.name,
                chain.space.width,
                index_width + (toss.coins if toss else 1),
                partial(build, toss.chain if toss else replace(chain, beta=beta)),
                error=toss.error if toss else 0.0,
                least_work=self.least_work,
                forecast=self.forecast,
            )

        return tuple(map(encoding, betas))


def _by_adders(
    toss: Toss, moves: Moves, field: Field | None, most_extra: int
) -> Iterator[_Strategy[Gathered] | _Strategy[tally.Tally]]:
    shape = toss.energy, moves, toss.width
    yield _Strategy(
        "tally",
        tally.least_work(*shape),
        lambda work: tally.forecast(*shape, work) + _toss_price(toss),
        partial(tally.Tally, *shape),
        lambda frame, chain, _index, coins: frame.select(replace(toss, chain=chain), coins),
        toss,
    )
    if field is None:
        return
    signed = replace(toss, width=field.width, stride=field.stride, is_negatable=True)
    if not signed.fits:
        return

    def select(gathered: Gathered, chain: EnergyChain, _index: Ints, coins: Ints) -> Node:
        turn = replace(signed, chain=chain).circuit(gathered.register, coins, gathered.bit)
        return gathered.flip_on(turn, int(coins[-1]))

    yield _Strategy(
        "narrow",
        narrow.least_work(field),
        lambda work: narrow.forecast(field, work) + _toss_price(signed),
        partial(narrow.gather, field),
        select,
        signed,
    )
    most_work = most_extra - bits_for(len(moves)) - signed.coins
    if most_work > len(field):
        wide = Wide.of(field, toss.chain.space.width, most_work)
        cost = wide.forecast() + _toss_price(signed)
        yield _Strategy("wide", wide.work, lambda _work: cost, wide.gather, select, signed)


def _by_tables(
    chain: EnergyChain, moves: Moves, field: Field | None
) -> Iterator[tuple[int, _Strategy[Gathered] | _Strategy[tuple[Ints, Scratch]]]]:
    """Each with the number of bits that its table runs over."""
    index_width, width = bits_for(len(moves)), chain.space.width

    def forecast(bits: int, toffolis: int, work: int) -> float:
        selecting = toffolis + select_toffolis(len(moves), work)
        return 2 * price(cx=1 << bits, toffolis=selecting, rotations=1 << bits)

    is_listed = chain.energy.term_count.bit_length() >= width
    if (bits := width + index_width) <= (_LARGEST_LISTED_TABLE if is_listed else _LARGEST_TABLE):
        yield (
            bits,
            _Strategy(
                "table",
                helpers_needed(moves) + min(index_width, 1),
                partial(forecast, bits, gates_in(moves) - len(moves)),
                lambda sys, _index, scratch: (sys, scratch),
                lambda frame, at_beta, index, coins: by_whole_table(
                    at_beta, moves, frame[0], index, int(coins[0]), frame[1]
                ),
            ),
        )
    if field is None:
        return
    near = Neighbourhoods(field, width)
    if (
        bits := near.size + 1 + index_width
    ) <= _LARGEST_TABLE or near.size <= _LARGEST_NEIGHBOURHOOD:
        yield (
            bits,
            _Strategy(
                "neighbours",
                near.size + 2,
                partial(forecast, bits, len(field) * (near.size + 1)),
                near.gather,
                lambda gathered, at_beta, index, coins: gathered.flip_on(
                    near.toss(at_beta, gathered, index, int(coins[0])), int(coins[0])
                ),
            ),
        )


def _toss_price(toss: Toss) -> float:
    return 2 * price(cx=toss.rotations, rotations=toss.rotations)
