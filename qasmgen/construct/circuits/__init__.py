"""Reusable pieces of circuit: arithmetic, energies, moves and coins."""
