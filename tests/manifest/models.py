"""One small model of every kind that a manifest can hold."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
from scipy.sparse import csc_array

from qasmgen.base.options import Options
from qasmgen.model.acceptance import Glauber, Tabulated
from qasmgen.model.builder import EnergyBuilder
from qasmgen.model.chain import EnergyChain, MatrixChain, TrotterProposal, UnitaryProposal
from qasmgen.model.formula import Formula
from qasmgen.model.moves import Add, Flip, Moves, Permute, Swap
from qasmgen.model.space import Space
from qasmgen.output.manifest.record import Manifest


def clauses():
    """The clauses (1), (1 2) and (−1 −2), whose states have energies 2, 0, 1 and 1."""
    builder = EnergyBuilder()
    builder.add_cubes([[0]], [[0]], [1])
    builder.add_cubes([[0, 1], [0, 1]], [[0, 0], [1, 1]], [1, 1])
    return EnergyChain(Space.of_bits((1, 2)), builder.build(), Moves.single_flips(2))


def every_move():
    builder = EnergyBuilder()
    builder.add_equalities([[0, 1]], [[2, 3]], [Fraction(1, 3)])
    builder.add_parities([[0, 4]], [Fraction(10**25 + 1, 10**25)])
    builder.add_constant(-0.125)
    cycle = Permute((2, 3, 4), (1, 4, 2, 3, 0, 5, 6, 7))
    moves = [Add((0, 1), 1, 3), Add((0, 1), 2, 3), cycle, cycle.inverse()]
    moves += [Swap((0, 1), (2, 3)), Flip((4,)), Flip(())]
    proposal = Moves.of(zip(moves, (1, 1, 2, 2, 3, 4, 0.5), strict=True))
    space = Space(("a", 'b"\n*/', "σ"), (3, 3, 2))
    return EnergyChain(space, builder.build(), proposal, Glauber(), beta=0.7, lazy=True)


def custom_rule():
    chances = np.array([0.5, 0.75, 0.25, 0.75 * 0.5, 0.5 * 0.25])
    return replace(clauses(), acceptance=Tabulated(np.arange(-2.0, 3), chances), beta=np.log(2))


def unitary():
    root_of_x = np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2
    return replace(clauses(), proposal=UnitaryProposal(np.kron(root_of_x, root_of_x)))


def trotter():
    return replace(clauses(), proposal=TrotterProposal(0.3, 1.7, 3))


def matrix():
    weights = np.array([[1.0, 2, 0], [2, 0, 5], [0, 5, 3]])
    return MatrixChain(csc_array(weights / weights.sum(axis=0)), ("sun", 7, "rain"))


def formula():
    a = Formula("matrix", numbers=np.array([[0.1, 2j], [3, -4]]))
    b = Formula("matrix", numbers=np.array([[1, 0.5], [0.25, 0]], dtype=complex))
    total = Formula(
        "sum", (a, Formula("product", (b, Formula("adjoint", (a,))))), np.array([2, 1j])
    )
    walk = Formula("chebyshev", (Formula("hermitian", (total,)),), np.array([3, 40.0 + 0j]))
    spread = Formula("lookup", (walk,), np.array([0, 1, 1, 0], dtype=complex))
    return Formula("hadamard", (spread, Formula("tensor", (a, b))))


MODELS = {
    make.__name__: make
    for make in (clauses, every_move, custom_rule, unitary, trotter, matrix, formula)
}


def manifest_of(model):
    is_formula = isinstance(model, Formula)
    return Manifest(
        model=model,
        options=Options(
            method="auto" if is_formula else "szegedy",
            emit="anneal",
            schedule=(0.0, 0.5),
            layout="nested",
        ),
        method="algebra" if is_formula else "szegedy",
        strategy="sample",
        scale=1.5,
        error=1e-10,
        is_reflection=True,
        qubits={"sys": 2 if is_formula else model.space.width, "anc": 3},
        gates={"cx": 10**30, "ry": 4},
        depth=9,
        variables=() if is_formula else model.space.labels,
        algorithm={"betas": [0.0, 0.5], "assumed": []},
    )
