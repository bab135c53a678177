"""Any input gives a chain or a QasmgenError. QASMGEN_FUZZ_ROUNDS makes the search longer."""

import gzip
import os
import random
import re
import warnings

import numpy as np
import pytest

from qasmgen.base.errors import QasmgenError, QasmgenWarning
from qasmgen.inputs.formats.loading import load
from qasmgen.inputs.formats.registry import FORMATS
from qasmgen.model.chain import MatrixChain
from tests.formats.samples import CSV, MATRIX_MARKET, NETWORKS, ROWS, SAMPLES, npy

pytestmark = pytest.mark.slow
ROUNDS = int(os.environ.get("QASMGEN_FUZZ_ROUNDS", "60"))
SEEDS = {name: (text.encode(), settings) for name, (text, settings, _) in SAMPLES.items()} | {
    **{name: (text.encode(), {}) for name, text in NETWORKS.items()},
    "long form": (b"From,To,Prob\na,a,0.9\na,b,0.1\nb,a,0.5\nb,b,0.5\n", {}),
    "row form": (b"2 4\n0 0.5:0 0.5:1\n1 0.25:0 0.75:1\n", {}),
    "hashes": (b",#1,#2\n#1,0.5,0.5\n#2,0.25,0.75\n", {}),
    "wcnf 2022": (b"h 1 2 0\n4 -2 0\n0.5 -1 3 0\n", {}),
    "edges": (b"a b {}\nb (0, 1) {'weight': 2.5}\nc a {'weight': np.int64(3)}\n", {}),
    "bare edges": (b"4 4\n1 2\n2 3\n3 4\n4 1\n", {}),
    "tra": (b"dtmc\n0 0 0.5\n0 1 1/2\n1 0 0.25\n1 1 0.75\n", {}),
    "margins": (b",a,b,Total,note\na,8,2,10,x\nb,2,5,7\nTotal,10,7,17\n", {}),
    "brackets": (b"P = np.array([[0.9, 0.1],\n [0.5, 0.5]])\n", {}),
    "csv": (CSV.encode(), {}),
    "labelled": (b'Title\n;"a";"b"\n"a";0,5;0,5;\n"b";0,1;0,9;\n', {"reversibilize": True}),
    "numbered": (b"0,1,2,3\n1,0,1,2\n2,1,0,3\n3,2,3,0\n", {}),
    "row": (b'Energies\n"1",2,3.5,4,\n', {}),
    "coordinates": (MATRIX_MARKET.encode(), {}),
    "array": (b"%%MatrixMarket matrix array complex hermitian\n2 2\n1 0\n2 0\n0 0\n", {}),
    "npy matrix": (npy(ROWS), {}),
    "npy vector": (npy(np.arange(4.0)), {}),
    "gzip": (gzip.compress(SAMPLES["cnf"][0].encode("utf-16"), mtime=0), {}),
    "proposal": (b"0.6,0.8j\n0.8j,0.6\n", {}),
    "stochastic proposal": (b"0.25 0.75\n0.75 0.25\n", {}),
}
PIECES = [
    *(b"0 1 -1 2 7 0.5 -0 1e-99 9e99 1e400 1e-320 nan inf 2j 1/0 5% 99999999999".split()),
    *(b'9223372036854775808 . - + e p c h % # " , ; [ ] { } null true []'.split()),
    *(b"", b" ", b"\n", b"\r", b"\t", b"\0", b"\x1f", b"\xff", b"\xef\xbb\xbf", "²\u2028".encode()),
]


def mutated(data, rng):
    for _ in range(rng.randint(1, 3)):
        pattern = rng.choice([rb"[\w.+-]+|\W", rb"[\w.+-]+|\W", rb"[^\n]*\n?", rb"[\s\S]"])
        parts = re.findall(pattern, data) or [b""]
        at, other = rng.randrange(len(parts)), rng.choice(parts)
        piece = rng.choice(PIECES)
        replacements = [[piece], [piece], [piece, parts[at]], [other], [other, parts[at]], []]
        parts[at : at + 1] = rng.choice(replacements)
        data = b"".join(parts[: at + 1] if rng.random() < 0.1 else parts)
    return data


def assert_is_sound(chain):
    if isinstance(chain, MatrixChain):
        assert np.allclose(chain.transitions.sum(axis=0), 1, rtol=0, atol=1e-9)
        assert len(set(chain.state_labels)) == chain.transitions.shape[0]
    else:
        assert len(set(chain.space.labels)) == len(chain.space.labels) > 0
        for group in chain.energy.groups:
            assert 0 <= group.bits.min() <= group.bits.max() < chain.space.width


@pytest.mark.parametrize("name", SEEDS)
def test_a_mutated_file(saved, name):
    warnings.simplefilter("ignore", QasmgenWarning)
    rng, (seed, settings), loaded = random.Random(name), SEEDS[name], 0
    for data in [seed, *(mutated(seed, rng) for _ in range(ROUNDS))]:
        print(data)
        path = saved(data, "input" + rng.choice(["", "", "", ".csv", ".cnf", ".mc", ".qubo"]))
        forced = rng.choice(list(FORMATS)[:-1]) if data != seed and rng.random() < 0.2 else None
        try:
            if name.endswith("proposal"):
                chain = load([0, 1], proposal=path)
            else:
                chain = load(path, format=forced, **settings)
        except QasmgenError as error:
            assert error.hint
            assert error.path == str(path)
        else:
            assert_is_sound(chain)
            loaded += 1
    assert loaded
