"""Szegedy's walk for an explicit matrix: T|x⟩ = |x⟩ Σ_y √P[y, x] |y⟩, and U = T† SWAP T.

The second register holds y XOR x and not y. That has few bits set where a chain moves locally,
and the swap becomes one CX for each bit. The unitary is the same.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from qasmgen.base.arrays import Ints
from qasmgen.base.errors import QasmgenError
from qasmgen.construct.circuits.preparation import prepare
from qasmgen.construct.methods.encoding import Encoding
from qasmgen.construct.methods.forecast import Size
from qasmgen.construct.methods.szegedy.sparse import SparseColumns, prepare_by_entries, sparse_size
from qasmgen.ir import gates
from qasmgen.ir.nodes import Node, labelled, seq, within
from qasmgen.ir.scratch import Scratch
from qasmgen.model.chain import MatrixChain

MOST_DENSE_STATES = 4096
MOST_SPARSE_ENTRIES = 1 << 20


def from_matrix(chain: MatrixChain) -> list[Encoding]:
    """The strategies for an explicit matrix: a tree over its entries, or a dense table."""
    states, width = len(chain.state_labels), chain.space.width
    count = int(chain.transitions.count_nonzero())
    if states > MOST_DENSE_STATES and count > MOST_SPARSE_ENTRIES:
        raise QasmgenError(
            f"szegedy takes a matrix of at most {MOST_DENSE_STATES:,} states, or else of at most "
            f"{MOST_SPARSE_ENTRIES:,} entries above 0; this one has {states:,} and {count:,}",
            hint="state the chain by its energy and moves, in a .chain file, and use --method coin",
        )
    entries = _entries(chain)
    offers = []
    if count <= MOST_SPARSE_ENTRIES:
        offers.append(
            Encoding(
                "sparse",
                width,
                width,
                partial(_reflection, partial(prepare_by_entries, entries)),
                least_work=entries.flag_count + 1,
                size=lambda work, _measures: sparse_size(entries, work),
            )
        )
    if states <= MOST_DENSE_STATES:
        build = partial(_reflection, partial(_prepare_by_table, entries))
        size = Size(cx=2 * 4**width, rotations=2 * 4**width)
        offers.append(Encoding("table", width, width, build, size=lambda _work, _measures: size))
    return offers


def _entries(chain: MatrixChain) -> SparseColumns:
    matrix = chain.transitions.tocoo()
    kept = matrix.data > 0
    sources = matrix.col[kept].astype(np.int64)
    changes = matrix.row[kept] ^ sources
    order = np.lexsort((-changes, sources))
    return SparseColumns(
        chain.space.width, sources[order], changes[order], matrix.data[kept][order]
    )


def _reflection(
    prepare_column: Callable[[Ints, Ints, Scratch], Node], sys: Ints, anc: Ints, scratch: Scratch
) -> Node:
    update = labelled("update", prepare_column(sys, anc, scratch))
    return within(update, labelled("exchange", gates.cx(anc, sys)))


def _prepare_by_table(entries: SparseColumns, sys: Ints, anc: Ints, scratch: Scratch) -> Node:
    amplitudes = np.zeros((1 << len(sys), 1 << len(sys)))
    amplitudes[entries.sources, entries.changes] = np.sqrt(entries.chances)
    return seq(prepare(anc, sys, amplitudes))
