"""Estimates for a chain whose states cannot be listed, each with its standard error.

`seconds` is a budget of counted work, not clock time, so the same `seed` gives the same numbers.
"""

from qasmgen.analysis.monte_carlo.gaps import estimate_gap, estimate_gaps
from qasmgen.analysis.monte_carlo.statistics import Measured
from qasmgen.analysis.monte_carlo.thermodynamics import Thermodynamics, thermodynamics

__all__ = [
    "Measured",
    "Thermodynamics",
    "estimate_gap",
    "estimate_gaps",
    "thermodynamics",
]
