"""The manifest: what a circuit file encodes, in enough detail to check it."""

from dataclasses import dataclass, field
from typing import Any

from qasmgen.base.options import Options
from qasmgen.model.chain import Chain
from qasmgen.model.energy import Energy
from qasmgen.model.formula import Formula
from qasmgen.model.space import Label

FORMAT = 3
"""The newest format. A manifest states the oldest format whose readers get it right."""


@dataclass(frozen=True, eq=False)
class Manifest:
    model: Chain | Formula
    """What the block encodes, unrounded: a chain's Q, or a matrix of the algebra."""
    options: Options
    """The resolved options: `layout` is set, and `method` is `auto` only if there is no walk."""
    method: str
    """`options.method` for a walk, "none" without one, and "algebra" for a formula."""
    strategy: str
    scale: float
    error: float
    """A bound on scale × block − (Q − shift · I), both for each entry and in norm."""
    is_reflection: bool
    qubits: dict[str, int]
    gates: dict[str, int]
    """The count of each gate, by its name in the text, with every call expanded."""
    depth: int
    variables: tuple[Label, ...]
    algorithm: dict[str, Any] = field(default_factory=dict)
    shift: float = 0.0
    """The block is (Q − shift · I) / scale."""
    observable: Energy | None = None
    """The function whose mean the program estimates."""
