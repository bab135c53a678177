"""The public instances if they are at hand, and otherwise seeded ones of the same shape."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

import qasmgen

BETA = 0.7
EXAMPLES = Path(__file__).parents[1] / "examples"
FINDINGS = {"HRBP": "HIGH", "BP": "LOW", "SAO2": "LOW", "CVP": "HIGH", "PRESS": "ZERO"}
"""The evidence that the ALARM network is given."""


def random_sat(variables: int, clauses: int) -> str:
    rng = np.random.default_rng(variables)
    drawn = rng.integers(1, variables + 1, size=(2 * clauses, 3))
    distinct = drawn[(drawn != np.roll(drawn, 1, axis=1)).all(axis=1)][:clauses]
    literals = distinct * rng.choice([-1, 1], distinct.shape)
    lines = (f"{a} {b} {c} 0\n" for a, b, c in literals.tolist())
    return f"p cnf {variables} {len(literals)}\n" + "".join(lines)


def random_graph(vertices: int, edges: int) -> str:
    rng = np.random.default_rng(vertices)
    drawn = np.unique(np.sort(rng.integers(vertices, size=(3 * edges, 2)), axis=1), axis=0)
    chosen = rng.permutation(drawn[drawn[:, 0] < drawn[:, 1]])[:edges]
    return _graph(vertices, chosen, np.ones(len(chosen), dtype=int))


def torus(rows: int, columns: int) -> str:
    grid = np.arange(rows * columns).reshape(rows, columns)
    pairs = [np.column_stack([grid.ravel(), np.roll(grid, 1, axis).ravel()]) for axis in (0, 1)]
    return _signed(grid.size, np.vstack(pairs))


def all_to_all(spins: int) -> str:
    return _signed(spins, np.column_stack(np.triu_indices(spins, 1)))


def ferromagnet(shape: tuple[int, ...], **settings: object):
    """E = −Σ s s on a ring or a torus."""
    grid = np.arange(np.prod(shape)).reshape(shape)
    sides = (zip(grid.flat, np.roll(grid, 1, axis).flat, strict=True) for axis in range(grid.ndim))
    return qasmgen.ising({}, {(int(i), int(j)): -1 for side in sides for i, j in side}, **settings)


def _signed(vertices: int, edges: np.ndarray) -> str:
    return _graph(vertices, edges, np.random.default_rng(vertices).choice([-1, 1], len(edges)))


def _graph(vertices: int, edges: np.ndarray, weights: np.ndarray) -> str:
    rows = np.column_stack([edges + 1, weights]).tolist()
    return f"{vertices} {len(rows)}\n" + "".join(f"{a} {b} {w}\n" for a, b, w in rows)


_STANDARD = {
    "uf20-01": ("cnf/uf20-01.cnf", lambda: random_sat(20, 91)),
    "uf250-01": ("cnf/uf250-01.cnf", lambda: random_sat(250, 1065)),
    "g05_60.0": ("maxcut/g05_60.0", lambda: random_graph(60, 885)),
    "G11": ("maxcut/G11.txt", lambda: torus(100, 8)),
    "G1": ("maxcut/G1.txt", lambda: random_graph(800, 19176)),
    "all-to-all 512": (None, lambda: all_to_all(512)),
}
NAMES = tuple(_STANDARD)


@dataclass(frozen=True)
class Instances:
    folder: Path
    """For the files that are made here, and for outputs."""
    corpus: Path | None

    def standard(self, name: str) -> Path:
        public, seeded = _STANDARD[name]
        return self.corpus / public if self.corpus and public else self.saved(name, seeded())

    def saved(self, name: str, text: str) -> Path:
        path = self.folder / f"{name}.{'cnf' if text.startswith('p cnf') else 'txt'}"
        path.write_text(text)
        return path
