"""What the reader of an energy format gives."""

from dataclasses import dataclass

from qasmgen.chains.energy import Energy
from qasmgen.chains.moves import Moves
from qasmgen.chains.space import Space


@dataclass(frozen=True, eq=False)
class Problem:
    space: Space
    energy: Energy
    reading: str
    moves: Moves | None = None
    """None for single flips."""


def counted(count: int, thing: str, things: str | None = None) -> str:
    return f"{count:,} {thing if count == 1 else things or thing + 's'}"
