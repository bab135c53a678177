"""Proofs for every input, by decision diagrams and linear forms.

docs/proof.md gives the argument. A lane is a run for one value of the index of the moves, and the
narrow variables are the few whose values are listed: the other ancillas, and the paths.

The prover never calls a text wrong. Where it stops it raises `Unproved`, perhaps with inputs that
look wrong, and the simulator has the last word on those.
"""
