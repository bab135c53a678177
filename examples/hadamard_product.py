"""Compile the entrywise product of two matrices, in general and compressed, and verify both.

L[y, x] depends only on how many bits x and y have set, so its 16 rows hold 5 distinct ones.
"""

import numpy as np

import qasmgen

energies = np.array([x.bit_count() for x in range(16)])
levels = np.arange(5)
small = np.exp(-np.abs(levels[:, None] - levels) / 2)
large = small[np.ix_(energies, energies)]
m = qasmgen.encode(np.random.default_rng(0).normal(size=(16, 16)))

blocks = {
    "general": m.hadamard(qasmgen.encode(large)),
    "compressed": m.compressed_hadamard(qasmgen.encode(small), energies),
}
for name, block in blocks.items():
    program = qasmgen.compile(block)
    assert qasmgen.verify(program).ok
    print(f"{name:>10}: {block.ancillas} ancillas, scale {block.scale:.1f}, verified")
