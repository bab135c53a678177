"""The public ways to make a chain: from a file or an object, from text, or from coefficients."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, cast

from qasmgen.inputs.formats.assembly import chain_from
from qasmgen.inputs.formats.coefficients import ising_problem, qubo_problem
from qasmgen.inputs.formats.settings import Settings
from qasmgen.inputs.parsing.source import text_source
from qasmgen.model.chain import Chain, EnergyChain


def load(
    source: Any,
    *,
    beta: float | None = None,
    accept: str | Callable[..., Any] | None = None,
    proposal: Any = None,
    lazy: bool = False,
    scan: str | None = None,
    negate: bool = False,
    strength: float | None = None,
    time: float | None = None,
    trotter_steps: int | None = None,
    format: str | None = None,
    colors: int | None = None,
    instance: int | None = None,
    reversibilize: bool = False,
    normalize: str | None = None,
    define: Mapping[str, Any] | None = None,
) -> Chain:
    """Read a Markov chain. Each keyword means what the option of the same name does.

    `source` is a path, "-" for standard input, a transition matrix (NumPy, SciPy or pandas), a
    vector of 2^n energies, a dimod model, or a NetworkX graph, which is read as Max-Cut.
    `accept` may be a function f(delta) or f(delta, beta). `proposal` is a path, a matrix or
    "quantum".

    >>> qasmgen.load([[0.9, 0.1], [0.3, 0.7]]).gibbs_distribution().round(2).tolist()
    [0.75, 0.25]
    """
    return chain_from(source, Settings.among(locals()))


def loads(
    text: str | bytes,
    *,
    beta: float | None = None,
    accept: str | Callable[..., Any] | None = None,
    proposal: Any = None,
    lazy: bool = False,
    scan: str | None = None,
    negate: bool = False,
    strength: float | None = None,
    time: float | None = None,
    trotter_steps: int | None = None,
    format: str | None = None,
    colors: int | None = None,
    instance: int | None = None,
    reversibilize: bool = False,
    normalize: str | None = None,
    define: Mapping[str, Any] | None = None,
) -> Chain:
    """Read a Markov chain from the text that a file would hold. The keywords are those of `load`.

    >>> qasmgen.analyze(qasmgen.loads("p cnf 2 2\\n1 2 0\\n-1 0", beta=0.5)).ground_states
    1
    """
    return chain_from(text_source(text), Settings.among(locals()))


def ising(
    h: Any = None,
    J: Any = None,
    offset: float | Fraction | Decimal = 0,
    *,
    beta: float | None = None,
    accept: str | Callable[..., Any] | None = None,
    proposal: Any = None,
    lazy: bool = False,
    scan: str | None = None,
    negate: bool = False,
    strength: float | None = None,
    time: float | None = None,
    trotter_steps: int | None = None,
) -> EnergyChain:
    """The chain on spins s = 1 − 2·bit with E = Σ h[i] s[i] + Σ J[i, j] s[i] s[j] + offset.

    `h` is a dict from label to field, or a list. `J` is a dict from pairs of labels to couplings,
    or a square matrix. As in dimod, J[i, j] and J[j, i] both count, and a negative J aligns two
    spins. J[i, i] is a field. A dict's labels are sorted, if they compare. No number is rounded.
    The keywords are those of `load`.

    >>> chain = qasmgen.ising({"a": 0.5}, {("a", "b"): -1}, beta=0.7)
    >>> float(qasmgen.analyze(chain).ground_energy)
    -1.5
    """
    settings = Settings.among(locals())
    return cast(EnergyChain, chain_from(ising_problem(h, J, offset), settings))


def qubo(
    Q: Any,
    offset: float | Fraction | Decimal = 0,
    *,
    beta: float | None = None,
    accept: str | Callable[..., Any] | None = None,
    proposal: Any = None,
    lazy: bool = False,
    scan: str | None = None,
    negate: bool = False,
    strength: float | None = None,
    time: float | None = None,
    trotter_steps: int | None = None,
) -> EnergyChain:
    """The chain on bits with E = xᵀQx + offset, so that Q[i, j] and Q[j, i] both count.

    `Q` is a dict from pairs of labels to weights, or a square matrix (NumPy, SciPy or pandas).
    A dict's labels are sorted, if they compare. No number is rounded. The keywords are those
    of `load`.

    >>> qasmgen.analyze(qasmgen.qubo([[-1, 2], [0, -1]])).ground_states
    2
    """
    settings = Settings.among(locals())
    return cast(EnergyChain, chain_from(qubo_problem(Q, offset), settings))
