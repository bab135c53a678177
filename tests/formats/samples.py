"""One small file of each energy format, with its energy worked out from the format's definition."""

import io
import json
from fractions import Fraction

import numpy as np

from qasmgen.base.arrays import unpack
from qasmgen.model.enumeration import state_codes


def spin(bit):
    return 1 - 2 * bit


BQM = {
    "type": "BinaryQuadraticModel",
    "version": {"bqm_schema": "3.0.0"},
    "variable_labels": ["z", "a", [0, 1]],
    "variable_type": "SPIN",
    "offset": 1.5,
    "linear_biases": [0.5, 0, -2],
    "quadratic_biases": [3, -0.25],
    "quadratic_head": [0, 2],
    "quadratic_tail": [1, 1],
}

# The text, the settings that it needs, and the energy as a function of the bits.
SAMPLES = {
    "cnf": (
        "c a comment\np cnf 4 5\n1 -2 0\n2 3\n-1 0 -3 0\n1 1 3 0\n2 -2 0\n",
        {},
        lambda a, b, c, _: (1 - a) * b + (1 - b) * (1 - c) * a + c + (1 - a) * (1 - c),
    ),
    "wcnf": (
        "c a comment\np wcnf 3 4 40\n40 1 2 0\n7 -1 0\n12 -2 3 0\n5 -3 0\n",
        {},
        lambda a, b, c: 40 * (1 - a) * (1 - b) + 7 * a + 12 * b * (1 - c) + 5 * c,
    ),
    "maxcut": (
        "4 5\n1 2 1\n3 1 -2\n2 3 0\n3 4 7\n2 4 3\n",
        {},
        lambda a, b, c, d: -((a ^ b) - 2 * (a ^ c) + 7 * (c ^ d) + 3 * (b ^ d)),
    ),
    "ising": (
        "# a comment\n7 2 0.5\n2 2 -0.25\n9 7 1.125\n9 9 2\n2 9 -1\n",
        {},
        lambda a, b, c: (
            Fraction(4 * spin(a ^ b) - 2 * spin(a) + 9 * spin(b ^ c), 8) + 2 * spin(c) - spin(a ^ c)
        ),
    ),
    "coo": (
        "# vartype=BINARY\n0 0 -1.5\n0 4 2.0\n4 8 0.0\n8 8 3.0\n",
        {},
        lambda a, b, c: Fraction(-3, 2) * a + 2 * a * b + 3 * c,
    ),
    "qubo": (
        "c a comment\np qubo 0 3 2 2\n0 0 -1\n1 1 2.5\n0 1 3\n1 2 -4\n",
        {},
        lambda a, b, c: -a + Fraction(5, 2) * b + 3 * a * b - 4 * b * c,
    ),
    "biqmac": (
        "3 3\n1 1 -5\n1 2 3\n2 3 -1\n",
        {},
        lambda a, b, c: -5 * a + 6 * a * b - 2 * b * c,
    ),
    "qs": (
        "# ObjectiveOffset 4.5\n# Vars Non-zeros\n3 3\n1 1 -5\n1 2 3\n2 3 -1\n",
        {},
        lambda a, b, c: 4.5 - 5 * a + 6 * a * b - 2 * b * c,
    ),
    "orlib": (
        "2\n2 1\n1 2 9\n3 3\n1 1 5\n1 3 -3\n2 3 1\n",
        {"instance": 2},
        lambda a, b, c: -(5 * a - 6 * a * c + 2 * b * c),
    ),
    "bqm": (
        json.dumps(BQM, indent=1) + "\n",
        {},
        lambda z, a, t: 1.5 + spin(z) / 2 - 2 * spin(t) + 3 * spin(z ^ a) - spin(t ^ a) / 4,
    ),
    "col": (
        "c a comment\np edge 3 2\ne 1 2\ne 3 2\n",
        {"colors": 4},
        lambda *bits: (bits[0:2] == bits[2:4]) + (bits[2:4] == bits[4:6]),
    ),
    "energies": (
        "0.5\n-1\n2\n7\n0\n0\n3.25\n-8\n",
        {},
        lambda a, b, c: [0.5, -1, 2, 7, 0, 0, 3.25, -8][a + 2 * b + 4 * c],
    ),
}

# The formats that may forbid states. Both networks are P(a) P(b | a), with the same numbers.
NETWORKS = {
    "bif": (
        "network n { }\nvariable a { type discrete [ 2 ] { yes, no }; }\n"
        "variable b { type discrete [ 3 ] { <7.5, 12+, Asy/Patch }; }\n"
        "probability ( a ) { table 0.2, 0.8; }\n"
        "probability ( b | a ) {\n (no) 0.5, 0.25, 2.5e-01;\n (yes) 0.1, 0.0, 0.9;\n}\n"
    ),
    "uai": "BAYES\n2\n2 3\n2\n1 0\n2 0 1\n\n2\n0.2 0.8\n\n6\n0.1 0 0.9\n0.5 0.25 0.25\n",
    "lp": (
        "\\ a comment\nMaximize\n obj: 2 x[0] + 3 y#1 + [ 4 x[0] * y#1 ] / 2\nSubject To\n"
        " c[M1,L1]: x[0] + y#1\n <= 2\n"
        "Bounds\n 0 <= y#1 <= 2\nBinaries\n x[0]\nGeneral\n y#1\nEnd\n"
    ),
}

ROWS = np.array([[0.5, 0.5, 0.0], [0.25, 0.25, 0.5], [0.0, 0.1, 0.9]])
"""A reversible chain whose rows sum to 1."""
CSV = "0.5,0.5,0\n0.25,0.25,0.5\n0,0.1,0.9\n"
MATRIX_MARKET = (
    "%%MatrixMarket matrix coordinate real general\n% a comment\n3 3 7\n"
    "1 1 0.5\n1 2 0.5\n2 1 0.25\n2 2 0.25\n2 3 0.5\n3 2 0.1\n3 3 0.9\n"
)


def states(width):
    return [tuple(code >> bit & 1 for bit in range(width)) for code in range(1 << width)]


def energies(chain, codes=None):
    """The exact energy of each code, or of all of them."""
    bits = np.array(states(chain.space.width) if codes is None else codes, dtype=bool)
    return [chain.energy.value(level) for level in chain.energy.levels(bits)]


def energy_by_values(chain):
    """The energy of each allowed state, by the tuple of its variables' values."""
    codes = unpack(state_codes(chain.space), chain.space.width)
    values = (tuple(chain.space.assignment(code).values()) for code in codes)
    return dict(zip(values, energies(chain, codes), strict=True))


def expected(name, chain):
    return [SAMPLES[name][2](*bits) for bits in states(chain.space.width)]


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()
