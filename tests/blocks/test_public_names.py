"""Each public name of the algebra has an example that runs, and its results pickle."""

import doctest
import pickle

import numpy as np
import pytest

import qasmgen
from qasmgen.construct.blocks.algebra import BlockEncoding
from qasmgen.construct.blocks.block import Block

METHODS = [
    member
    for name, member in vars(BlockEncoding).items()
    if callable(member) and not name.startswith("_") and not hasattr(Block, name)
]


@pytest.mark.parametrize("member", [qasmgen.encode, BlockEncoding, *METHODS])
def test_the_example_runs(member):
    example = doctest.DocTestParser().get_doctest(member.__doc__, {"qasmgen": qasmgen}, "", "", 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


def test_every_kind_of_block_pickles():
    a, small = qasmgen.encode(np.arange(16).reshape(4, 4)), qasmgen.encode([[1, 2j], [3, 4]])
    for block in (
        (a @ a.adjoint() - a).hadamard(a).hermitian().walk(2).tensor(small),
        a.compressed_hadamard(small, [0, 1, 1, 0]),
        0 * a,
    ):
        copy = pickle.loads(pickle.dumps(block))
        assert repr(copy) == repr(block)
        assert qasmgen.compile(copy).qasm == qasmgen.compile(block).qasm
