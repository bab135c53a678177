"""Variable elimination: exact sums over all states of a model whose graph has a small width."""

from qasmgen.analysis.elimination.order import TooWideError
from qasmgen.analysis.elimination.solver import Elimination, Ground, Moments

__all__ = ["Elimination", "Ground", "Moments", "TooWideError"]
