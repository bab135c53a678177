"""Synthesises a dense unitary matrix as CX gates and rotations."""
