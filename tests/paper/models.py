"""Small chains of every kind, each with its matrices worked out from the paper's definitions."""

from dataclasses import replace
from functools import reduce

import numpy as np
from scipy.linalg import expm
from scipy.sparse import csc_array
from scipy.stats import unitary_group

import qasmgen
from qasmgen.inputs.language.reader import read_chain
from qasmgen.model.chain import MatrixChain, TrotterProposal, UnitaryProposal
from tests.analysis.reference import glass, ising, listed

CLAUSES = "bits x[3]\nenergy x[0] * x[1] + 2 * x[1] * (1 - x[2]) - x[0] * x[1] * x[2] + x[2]\n"
FLIPS = "move flip(x[i]) for i in range(3)\n"
TEXTS = {
    "flips": CLAUSES + FLIPS + "beta 0.7",
    "glauber": CLAUSES + FLIPS + "accept glauber",
    "own rule": CLAUSES + FLIPS + "accept exp(-beta * delta / 2 - beta * abs(delta)) / 2",
    "hot": CLAUSES + FLIPS + "beta 0",
    "cold": CLAUSES + FLIPS + "beta 50",
    "no energy": "bits x[3]\n" + FLIPS,
    "one bit": "bits x[1]\nenergy x[0]\nmove flip(x[0])",
    "weighted flips": CLAUSES + "move flip(x[0]) weight 3\nmove flip(x[2])",
    "mixed moves": CLAUSES + FLIPS + "move flip(x[0], x[2]) weight 2\nmove swap(x[0], x[1])",
    "cycle": "ints c[1] mod 5\nenergy c[0]\nmove add(c[0], 1)\nmove add(c[0], 4)",
    "paired and not": (
        "ints c[1] mod 3\nbits x[1]\nenergy c[0] * x[0] - 2 * x[0]\n"
        "move add(c[0], 1)\nmove add(c[0], 2)\nmove flip(x[0]) weight 3"
    ),
}


def weights(size, density, seed):
    """A connected graph with symmetric weights."""
    rng = np.random.default_rng(seed)
    half = rng.random((size, size)) * (rng.random((size, size)) < density) + np.eye(size, k=1)
    return half + half.T + np.diag(np.arange(size) == 0)


def random_walk(size, density, seed=0):
    matrix = weights(size, density, seed)
    return qasmgen.load(matrix / matrix.sum(axis=0))


def _symmetric_unitary(size):
    root = unitary_group.rvs(size, random_state=1)
    return root @ root.T


def _by_birkhoff():
    proposal = np.array([[0, 5, 2, 3], [5, 1, 3, 1], [2, 3, 0, 5], [3, 1, 5, 1]]) / 10
    return qasmgen.load(np.array([0, 1.5, 0.5, 2]), proposal=proposal)


BY_MOVES = {
    **{name: lambda text=text: read_chain(text) for name, text in TEXTS.items()},
    "lazy": lambda: replace(read_chain(TEXTS["flips"]), lazy=True),
    "spin glass": lambda: ising(2, {(0, 1): 0.75}, [0.25, -0.5], beta=1.3),
    "birkhoff": _by_birkhoff,
}
OTHERS = {
    "unitary": lambda: glass(3, 2, proposal=UnitaryProposal(_symmetric_unitary(8))),
    "trotter": lambda: glass(3, 3, proposal=TrotterProposal(0.8, 1.1, 3)),
    "one trotter step": lambda: replace(
        read_chain(CLAUSES + FLIPS), proposal=TrotterProposal(steps=1)
    ),
    "dense matrix": lambda: random_walk(8, 1),
    "five states": lambda: random_walk(5, 0.5),
    "sparse matrix": lambda: random_walk(13, 0),
    "one state": lambda: MatrixChain(csc_array([[1.0]]), (0,)),
}
CHAINS = BY_MOVES | OTHERS


def permutations(chain):
    codes = listed(chain)[0]
    matrices = np.zeros((len(chain.proposal), len(codes), len(codes)))
    for matrix, move in zip(matrices, chain.proposal.moves, strict=True):
        moved = codes.copy()
        moved[:, list(move.bits)] = move.local_image(codes[:, list(move.bits)])
        matrix[moved @ 2 ** np.arange(codes.shape[1]), np.arange(len(codes))] = 1
    return matrices


def proposal(chain):
    """S."""
    given, width = chain.proposal, chain.space.width
    if isinstance(given, UnitaryProposal):
        return np.abs(given.matrix) ** 2
    if isinstance(given, TrotterProposal):
        tau = given.time / given.steps
        mixer = reduce(np.kron, [expm(-0.5j * tau * given.strength * np.eye(2)[::-1])] * width)
        step = mixer @ np.diag(np.exp(-1j * tau * listed(chain)[2])) @ mixer
        return np.abs(np.linalg.matrix_power(step, given.steps)) ** 2
    return np.tensordot(given.weights, permutations(chain), 1)


def acceptance(chain, energies):
    """A, between these energies."""
    steps = chain.beta * (energies[:, None] - energies)
    rules = {
        "metropolis": lambda: np.exp(-np.maximum(steps, 0)),
        "glauber": lambda: 1 / (1 + np.exp(steps)),
        "custom": lambda: np.exp(-steps / 2 - np.abs(steps)) / 2,
    }
    return rules[chain.acceptance.name]() / (2 if chain.lazy else 1)


def states(chain):
    """The codes that are states."""
    if isinstance(chain, MatrixChain):
        return np.arange(len(chain.state_labels))
    return np.flatnonzero(listed(chain)[1])


def transitions(chain):
    """P, over the states."""
    if isinstance(chain, MatrixChain):
        return chain.transitions.toarray()
    moving = proposal(chain) * acceptance(chain, listed(chain)[2])
    moving = moving[np.ix_(states(chain), states(chain))]
    return moving + np.diag(np.maximum(1 - moving.sum(axis=0), 0))


def discriminant(chain):
    """Q, over the states."""
    matrix = transitions(chain)
    return np.sqrt(matrix * matrix.T)
