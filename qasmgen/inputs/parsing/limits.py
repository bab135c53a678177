"""How large an input may be. Each limit is checked before anything of that size is made."""

from qasmgen.base.errors import QasmgenError

MOST_BYTES = 1 << 26
"""The limit on a file's size, once it is decompressed."""
MOST_ARRAY_BYTES = (1 << 27) + (1 << 12)
"""The limit on a `.npy` file's size. A dense proposal on 12 bits fits, with its header."""
MOST_WORDS = 10_000_000
MOST_VARIABLES = 1_000_000
MOST_TERMS = 5_000_000
"""The limit on the terms of an energy, the lines of a file and the cells of a table."""
MOST_MOVES = 1_000_000
MOST_MATRIX_STATES = 1 << 16
MOST_LISTED_ENERGIES = 1 << 20
MOST_PROPOSAL_BITS = 12
MOST_TROTTER_STEPS = 10_000


def check_limit(count: int, limit: int, things: str, line: int | None = None) -> None:
    if count > limit:
        raise QasmgenError(
            f"{count:,} {things} are more than the limit of {limit:,}",
            hint="check that number, or use a smaller instance",
            line=line,
        )
