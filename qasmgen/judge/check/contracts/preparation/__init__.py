"""Conditional preparations: of a start from all zeros, and of one variable given its neighbours."""
