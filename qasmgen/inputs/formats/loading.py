"""The public ways to make a chain: from a file or an object, from text, or from coefficients."""

from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any, ParamSpec, Protocol, TypeAlias, cast

from qasmgen.base.declaring import keywords_of
from qasmgen.inputs.formats.assembly import chain_from
from qasmgen.inputs.formats.coefficients import ising_problem, qubo_problem
from qasmgen.inputs.formats.settings import ChainSettings, Settings
from qasmgen.inputs.parsing.source import text_source
from qasmgen.model.chain import Chain, EnergyChain

_Keywords = ParamSpec("_Keywords")
Offset: TypeAlias = float | Fraction | Decimal


class _Ising(Protocol[_Keywords]):
    def __call__(
        self,
        h: Any = ...,
        J: Any = ...,
        offset: Offset = ...,
        *_: _Keywords.args,
        **keywords: _Keywords.kwargs,
    ) -> EnergyChain: ...


class _Qubo(Protocol[_Keywords]):
    def __call__(
        self, Q: Any, offset: Offset = ..., *_: _Keywords.args, **keywords: _Keywords.kwargs
    ) -> EnergyChain: ...


def _typed(
    record: Callable[_Keywords, Any],
) -> tuple[Callable[[Any], _Ising[_Keywords]], Callable[[Any], _Qubo[_Keywords]]]:
    """Returns `keywords_of(record)` twice, typed as the decorator of `ising` and of `qubo`."""
    return cast(Any, keywords_of(record)), cast(Any, keywords_of(record))


_as_ising, _as_qubo = _typed(ChainSettings)


@keywords_of(Settings)
def load(source: Any, settings: Settings) -> Chain:
    """Read a Markov chain. Each keyword means what the option of the same name does.

    `source` is a path, "-" for standard input, a transition matrix (NumPy, SciPy or pandas), a
    vector of 2^n energies, a dimod or pgmpy model, or a NetworkX graph, which is read as Max-Cut.
    `accept` may be a function f(delta) or f(delta, beta). `proposal` is a path, a matrix,
    "quantum", "layden" or "uniform". `given` maps the labels of observed variables to values.

    >>> qasmgen.load([[0.9, 0.1], [0.3, 0.7]]).gibbs_distribution().round(2).tolist()
    [0.75, 0.25]
    """
    return chain_from(source, settings)


@keywords_of(Settings)
def loads(text: str | bytes, settings: Settings) -> Chain:
    """Read a Markov chain from the text that a file would hold. The keywords are those of `load`.

    >>> qasmgen.analyze(qasmgen.loads("p cnf 2 2\\n1 2 0\\n-1 0", beta=0.5)).ground_states
    1
    """
    return chain_from(text_source(text), settings)


@_as_ising
def ising(
    h: Any = None, J: Any = None, offset: Offset = 0, *, settings: ChainSettings
) -> EnergyChain:
    """Make the chain on spins s = 1 − 2·bit with E = Σ h[i] s[i] + Σ J[i, j] s[i] s[j] + offset.

    `h` is a dict from label to field, or a list. `J` is a dict from pairs of labels to couplings,
    or a square matrix. As in dimod, J[i, j] and J[j, i] both count, and a negative J aligns two
    spins. J[i, i] is a field. A dict's labels are sorted if they can be. No number is rounded.
    The keywords are those of `load`.

    >>> chain = qasmgen.ising({"a": 0.5}, {("a", "b"): -1}, beta=0.7)
    >>> float(qasmgen.analyze(chain).ground_energy)
    -1.5
    """
    return cast(EnergyChain, chain_from(ising_problem(h, J, offset), Settings(**vars(settings))))


@_as_qubo
def qubo(Q: Any, offset: Offset = 0, *, settings: ChainSettings) -> EnergyChain:
    """Make the chain on bits with E = xᵀQx + offset, so that Q[i, j] and Q[j, i] both count.

    `Q` is a dict from pairs of labels to weights, or a square matrix (NumPy, SciPy or pandas).
    A dict's labels are sorted if they can be. No number is rounded. The keywords are those
    of `load`.

    >>> qasmgen.analyze(qasmgen.qubo([[-1, 2], [0, -1]])).ground_states
    2
    """
    return cast(EnergyChain, chain_from(qubo_problem(Q, offset), Settings(**vars(settings))))
