"""Proofs for every input, by decision diagrams. docs/proof.md gives the argument.

The prover never calls a text wrong. Where it stops it raises `Unproved`, perhaps with inputs that
look wrong, and the simulator has the last word on those.
"""
