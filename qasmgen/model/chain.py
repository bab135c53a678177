"""The two kinds of chain: propose-accept on an energy, and an explicit matrix."""

import math
import pkgutil
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias, cast

from qasmgen.base.arrays import Bits, Complexes, Floats
from qasmgen.base.errors import QasmgenError, printable
from qasmgen.model.acceptance import Acceptance, Metropolis
from qasmgen.model.energy import Energy
from qasmgen.model.enumeration import log2_states
from qasmgen.model.moves import Moves
from qasmgen.model.space import Label, Space

if TYPE_CHECKING:
    from scipy.sparse import csc_array, csr_array


@dataclass(frozen=True)
class Origin:
    """Where a chain came from. Its file paths are never written into an output."""

    name: str = "chain"
    reading: str = "a chain"
    """How the input was understood, such as "Max-Cut, 800 vertices, 19,176 edges, E = −cut"."""
    paths: tuple[str, ...] = ()
    """Every file that was read, so that no output replaces one."""
    named: frozenset[str] = frozenset()
    """Which of "accept", "lazy", "moves", "proposal" and "scan" the user or the file chose."""


@dataclass(frozen=True, eq=False)
class UnitaryProposal:
    """Proposes code y from code x with probability |matrix[y, x]|², which must be symmetric."""

    matrix: Complexes


@dataclass(frozen=True)
class TrotterProposal:
    """The unitary proposal (M C M)^steps, on a space of bits.

    With τ = time / steps: C = exp(−iτE) and M = exp(−i (τ/2) · strength · Σ X).
    """

    strength: float = 1.0
    time: float = 1.0
    steps: int = 2


@dataclass(frozen=True, eq=False)
class MatrixProposal:
    """Proposes state y from state x with probability `chances[x, y]`, under Hastings' rule."""

    chances: Floats

    @property
    def two_way(self) -> Bits:
        """Marks the pairs of states that each propose the other. No other move is accepted."""
        return (self.chances > 0) & (self.chances.T > 0)


@dataclass(frozen=True)
class LaydenProposal:
    """The quantum-enhanced proposal of Layden and others, averaged over its settings."""


@dataclass(frozen=True, eq=False)
class RandomScan:
    """Redraws variable k, with probability `weights[k]`, from its law given the others.

    Q = Σ w_k Π_k, where the projector Π_k is the discriminant of redrawing k.
    """

    weights: Floats


@dataclass(frozen=True)
class SystematicScan:
    """Redraws each class of variables in turn, forward and then back. No term holds two of a class.

    Q = A† A, where A = Π_χ ⋯ Π_1 and Π_c is the product of the projectors of class c.
    """

    classes: tuple[tuple[int, ...], ...]


Scan: TypeAlias = RandomScan | SystematicScan
ListedProposal: TypeAlias = MatrixProposal | LaydenProposal
Proposal: TypeAlias = Moves | UnitaryProposal | TrotterProposal | ListedProposal | Scan


class _Matrices:
    """A chain's matrices. Their rows and columns are its states, in ascending order of code."""

    def transition_matrix(self) -> "csc_array":
        """P as a SciPy array: P[y, x] is the chance of going from x to y, so columns sum to 1.

        It takes up to 2^20 states and 2^26 entries, or 2^12 states for a systematic scan.

        >>> qasmgen.qubo({(0, 0): -1}).transition_matrix().toarray().round(3).tolist()
        [[0.0, 0.368], [1.0, 0.632]]
        """
        return cast("csc_array", self._computed("transition_matrix"))

    def discriminant(self) -> "csr_array":
        """Q as a SciPy array: Q[y, x] = √(P[y, x] P[x, y]). It takes the sizes that P does.

        >>> qasmgen.qubo({(0, 0): -1}).discriminant().toarray().round(3).tolist()
        [[0.0, 0.607], [0.607, 0.632]]
        """
        return cast("csr_array", self._computed("discriminant_matrix"))

    def gibbs_distribution(self) -> Floats:
        """The stationary distribution, which is e^(−βE) / Z for an energy. Up to 2^20 states.

        >>> qasmgen.qubo({(0, 0): -1}).gibbs_distribution().round(3).tolist()
        [0.269, 0.731]
        """
        return cast(Floats, self._computed("gibbs_distribution"))

    def _computed(self, name: str) -> object:
        """Calls a function of `matrices.py` by name, since importing it here would be circular."""
        return pkgutil.resolve_name(f"qasmgen.model.matrices:{name}")(self)


@dataclass(frozen=True, eq=False)
class EnergyChain(_Matrices):
    """A chain that proposes a state, and accepts it with a chance set by the change in energy."""

    space: Space
    energy: Energy
    proposal: Proposal
    acceptance: Acceptance = field(default_factory=Metropolis)
    beta: float = 1.0
    lazy: bool = False
    origin: Origin = field(default_factory=Origin)

    def __post_init__(self) -> None:
        if not (math.isfinite(self.beta) and self.beta >= 0):
            raise QasmgenError(f"beta is {self.beta}", hint="give a finite beta ≥ 0")

    def __repr__(self) -> str:
        rule = f"{scan} scan" if (scan := scan_name(self)) else self.acceptance.name
        return (
            f"<EnergyChain {printable(self.origin.name)}: {count_text(self.space)} states, "
            f"{'lazy ' * self.lazy}{rule}, beta {self.beta:g}>"
        )

    @property
    def variables(self) -> tuple[Label, ...]:
        """The input's label for each variable, in the order of the qubits and of a bit string."""
        return self.space.labels

    def accept_chance(self, steps: Floats) -> Floats:
        """The chance f(Δ) of accepting each energy change. The lazy chain (I + P) / 2 halves it."""
        return self.acceptance.chance(steps, self.beta) / (2 if self.lazy else 1)


@dataclass(frozen=True, eq=False)
class MatrixChain(_Matrices):
    """An ergodic, reversible chain. `transitions[y, x]` is the chance of going from x to y.

    Columns sum to 1, and laziness is already in the matrix.
    """

    transitions: "csc_array"
    state_labels: tuple[Label, ...]
    origin: Origin = field(default_factory=Origin)

    def __repr__(self) -> str:
        return f"<MatrixChain {printable(self.origin.name)}: {count_text(self.space)} states>"

    @property
    def variables(self) -> tuple[Label, ...]:
        """The label of each state, in the order of the matrix's rows."""
        return self.state_labels

    @property
    def space(self) -> Space:
        return Space(("state",), (len(self.state_labels),))


Chain: TypeAlias = EnergyChain | MatrixChain


def beta_of(chain: Chain) -> float | None:
    """The inverse temperature. A transition matrix has none."""
    return chain.beta if isinstance(chain, EnergyChain) else None


def moves_of(chain: Chain) -> Moves | None:
    """The chain's moves. A matrix, a unitary proposal and a scan have none."""
    if isinstance(chain, EnergyChain) and isinstance(chain.proposal, Moves):
        return chain.proposal
    return None


def scan_name(chain: Chain) -> str | None:
    """The kind of scan, "random" or "systematic", or None if this is not a heat-bath chain."""
    if isinstance(chain, EnergyChain) and isinstance(chain.proposal, Scan):
        return "random" if isinstance(chain.proposal, RandomScan) else "systematic"
    return None


def rule_text(chain: EnergyChain) -> str:
    """The update rule in words, such as "metropolis" or "heat bath, random scan"."""
    if scan := scan_name(chain):
        return f"heat bath, {scan} scan"
    added = {MatrixProposal: " with Hastings' ratio", LaydenProposal: ", Layden's proposal"}
    return chain.acceptance.name + added.get(type(chain.proposal), "")


def count_text(space: Space) -> str:
    """The number of states: in full while that is short, and otherwise as a power of 2."""
    if space.known_state_count is None:
        return f"at most {count_text(space.relaxed)}"
    size = log2_states(space)
    return f"{space.state_count:,}" if size < math.log2(1e15) else f"2^{size:.6g}"
